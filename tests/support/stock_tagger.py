"""A tiny tagset and text, and apertium-tagger trained on them."""

import subprocess

STREAM = (
    "^a/a<det>$ ^cat/cat<n><sg>$ ^naps/nap<v>/nap<n><pl>$^./.<sent>$ ^a/a<det>$ ^nap/nap<n><sg>/nap<v>$ "
    "^ends/end<v>$ ^zz/*zz$^./.<sent>$\n"
)
LABELS = (
    '<def-label name="D" closed="true"><tags-item tags="det"/></def-label>'
    '<def-label name="N"><tags-item tags="n.*"/></def-label>'
    '<def-label name="V"><tags-item tags="v"/></def-label>'
)


def tsx(labels="", rules="", prolog=""):
    return f'{prolog}<tagger name="t"><tagset>{LABELS}{labels}</tagset>{rules}</tagger>'


def stock(*arguments, stdin=""):
    command = ["apertium-tagger", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True, encoding="utf-8").stdout


def train_stock(folder, tagset):
    """Writes t.tsx, and returns the bytes of the model that stock trains from it."""
    (folder / "t.tsx").write_text(tagset)
    # Without open labels stock cannot train on unknown words.
    (folder / "text").write_text(STREAM.replace(" ^zz/*zz$", "") * 5)
    stock("-t", 1, folder / "text", folder / "text", folder / "t.tsx", folder / "t.prob")
    return (folder / "t.prob").read_bytes()
