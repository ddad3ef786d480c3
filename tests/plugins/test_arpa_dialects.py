"""ARPA files that SRILM or IRSTLM accept are accepted, and mean the same."""

import bz2
import gzip
import lzma
import math
import random
import re
from contextlib import suppress
from itertools import product
from unicodedata import normalize

import kenlm
import pytest

import mtpos as api
from mtpos.models.lm.arpa import write_arpa
from mtpos_kenlm import loading
from mtpos_kenlm.scorer import load_scorer
from support.helpers import mtpos, refusal

# Log probabilities and back-off weights.
NGRAMS = {
    "<unk>": (-2.0, 0),
    "<s>": (-99, -0.5),
    "</s>": (-0.9, 0),
    "a": (-0.5, -0.25),
    "b": (-0.6, -0.125),
    "7": (-0.7, -0.3),
    "<s> a": (-0.2, -0.1),
    "a b": (-0.3, -0.15),
    "b 7": (-0.4, 0),
    "<s> a b": (0.0, 0),
    "a b 7": (-0.05, 0),
}
SENTENCES = [list(words) for words in product(["a", "b", "7", "x"], repeat=4)]


def arpa(ngrams):
    sections = {}
    for words, (probability, backoff) in ngrams.items():
        line = f"{probability}\t{words}" + (f"\t{backoff}" if backoff else "")
        sections.setdefault(words.count(" ") + 1, []).append(line + "\n")
    counts = "".join(f"ngram {n}={len(lines)}\n" for n, lines in sorted(sections.items()))
    body = "".join(f"\n\\{n}-grams:\n{''.join(lines)}" for n, lines in sorted(sections.items()))
    return f"\\data\\\n{counts}{body}\n\\end\\\n"


def without(*unwanted):
    return {words: numbers for words, numbers in NGRAMS.items() if words not in unwanted}


def backed_off(ngrams, words):
    """The definition of a back-off model."""
    if " ".join(words) in ngrams:
        return ngrams[" ".join(words)][0]
    return ngrams.get(" ".join(words[:-1]), (0, 0))[1] + backed_off(ngrams, words[1:])


def check_scores(data, ngrams, folder):
    (folder / "m").write_bytes(data.encode() if isinstance(data, str) else data)
    scorer = load_scorer(str(folder / "m"), ["a b"], "keep", "spaces")
    for sentence in SENTENCES:
        words = ["<s>", *(word if word in ngrams else "<unk>" for word in sentence)]
        expected = sum(backed_off(ngrams, words[:end]) for end in range(2, len(words) + 1))
        assert scorer.score(" ".join(sentence), True)[0] == pytest.approx(expected, abs=1e-4), sentence


CLEAN = arpa(NGRAMS)
SPACED = CLEAN.replace("\t", " ")
LAYOUTS = {
    "clean": CLEAN,
    "preamble and spaces": "A model.\n\n" + SPACED,
    "CMU's preamble": "Beginning of data mark: \\data\\\nngram 1=nr\n\\1-grams:\np_1 wd_1\n\\end\\\n\n"
    + CLEAN,
    "padded counts": "\n\n" + re.sub(r"ngram (\d)=", r"ngram  \1 =     ", CLEAN),
    "tabs between words": re.sub(r"(?<!ngram) ", "\t", CLEAN),
    "padded lines": SPACED.replace("\n", " \n  "),
    "no blank lines": CLEAN.replace("\n\n", "\n"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Latin-1": SPACED.replace("\n-0.9", "\n-3 \xe9\xa0\n-0.9").replace("1=6", "1=7").encode("latin-1"),
    "<UNK>": CLEAN.replace("<unk>", "<UNK>"),
    "upper-case marks": SPACED.replace("<unk>", "<UNK>").replace("s>", "S>"),
    "no </s>": arpa(without("</s>")),
    "-inf": SPACED.replace("-99", "-inf"),
    "positive": CLEAN.replace("0.0\t", "3.1e-07\t"),
    "needless back-offs": arpa(NGRAMS | {"a b 7": (-0.05, -0.5), "</s>": (-0.9, -2.5)}),
    "word without a unigram": arpa(NGRAMS | {"a x": (-0.1, 0)}),
    "wrong counts": CLEAN.replace("2=3", "2=5").replace("3=2", "3=1"),
    "empty order": CLEAN.replace("3=2\n", "3=2\nngram 4=0\n").replace("\\end", "\\4-grams:\n\n\\end"),
    "text after the end": CLEAN + "Done.\n",
    "no end mark": CLEAN.replace("\\end\\\n", ""),
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
    **{f"spaced {module.__name__}": module.compress(SPACED.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_score_as_the_clean_model(tmp_path, name):
    check_scores(LAYOUTS[name], NGRAMS, tmp_path)


SPARSE_MODELS = {
    "unigrams": {words: (p, 0) for words, (p, _) in NGRAMS.items() if " " not in words},
    "no <s>": without("<s>", "<s> a", "<s> a b"),
    "missing context": without("a b", "<s> a") | {"7 7 a b": (-0.01, 0)},
    "missing endings": NGRAMS | {" ".join(w): (-0.01, 0) for w in product("ab7", repeat=4)},
}


@pytest.mark.parametrize("name", SPARSE_MODELS)
def test_sparse_models(tmp_path, name):
    check_scores(arpa(SPARSE_MODELS[name]), SPARSE_MODELS[name], tmp_path)


@pytest.mark.parametrize("separator", ["\t", " "])
def test_no_unknown_word(tmp_path, separator):
    check_scores(arpa(without("<unk>")).replace("\t", separator), NGRAMS | {"<unk>": (-100, 0)}, tmp_path)


@pytest.mark.parametrize("separator", ["\t", " "])
def test_an_impossible_word_has_a_finite_score(tmp_path, separator):
    (tmp_path / "m").write_text(CLEAN.replace("-0.7", "-inf").replace("\t", separator))
    assert load_scorer(str(tmp_path / "m"), ["a 7"], "auto", "auto").score("7", False) == (-99, 1)


def test_intermediate_arpa(tmp_path):
    full = {}
    listed = {words: (p - 1, backoff) for words, (p, backoff) in NGRAMS.items()}
    for words, (probability, backoff) in listed.items():
        lower_share = 10 ** backed_off(full, words.split()) if " " in words else 0
        full[words] = math.log10(10**probability + lower_share), backoff
    check_scores("iARPA\n\n" + arpa(listed), full, tmp_path)


def test_quantised_arpa(tmp_path):
    text = "qARPA 3 6 3 2\n\n\\data\\\nngram 1= 6\nngram 2= 3\nngram 3= 2\n"
    for order in (1, 2, 3):
        rows = {words: numbers for words, numbers in NGRAMS.items() if words.count(" ") == order - 1}
        text += f"\n\\{order}-grams:\n{len(rows)}\n"
        text += "".join(f"{p} {b}\n" if order < 3 else f"{p}\n" for p, b in reversed(rows.values()))
        for code, words in enumerate(reversed(rows)):
            text += "\t".join([str(code), *words.split(), *[str(code)] * (order < 3)]) + "\n"
    check_scores(text + "\\end\\\n", NGRAMS, tmp_path)


def test_a_clean_model_is_not_rewritten(tmp_path, monkeypatch):
    monkeypatch.delattr(loading, "rewrite")
    check_scores(CLEAN, NGRAMS, tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not an ARPA"),
        (b"Some raw text.\n", "--target-text"),
        (CLEAN[: CLEAN.index("-0.4")].encode(), "line 16: the model is cut short"),
        (gzip.compress(CLEAN.encode())[:-30], "cannot read it"),
        (CLEAN.replace("-0.6", "-0,6").encode(), "line 11: expected a number, and found `-0,6`"),
        (CLEAN.replace("-0.6", "60").encode(), "line 11: 60 is not the logarithm"),
        (CLEAN.replace("\tb 7", "\tb").encode(), "line 17: expected a number, 2 words"),
        (CLEAN.replace("\\3-", "\\1-").encode(), "line 19: .* is out of order"),
        (b"blmt 3 6 3 2\n\0\1", "compile-lm"),
        (b"SRILM_BINARY_NGRAM_002\n\0\1", "-write-lm"),
        (b"mmap lm http://kheafield.com/code format version 1\n" + bytes(200), "this binary model"),
        (arpa({" ".join("a" * n): (-1, 0) for n in range(1, 40)}).encode(), "has order 39"),
    ],
    ids=range(12),
)
def test_models_that_stay_refused(tmp_path, data, message):
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(api.UserError, match=message) as caught:
        load_scorer(str(tmp_path / "m"), ["a"], "auto", "auto")
    assert caught.value.file == str(tmp_path / "m") and caught.value.cure


@pytest.mark.parametrize("header", ["", "iARPA\n", "qARPA\n"])
def test_damaged_models_give_a_score_or_a_message(tmp_path, header):
    for seed in range(100):
        pick, pieces = random.Random(seed), re.findall(r"\S+|\s", header + SPACED)
        for _ in range(pick.randint(1, 3)):
            pieces[pick.randrange(len(pieces))] = pick.choice(["", "1e400", "-1e300", pick.choice(pieces)])
        (tmp_path / "m").write_text("".join(pieces))
        with suppress(api.UserError):
            assert math.isfinite(
                load_scorer(str(tmp_path / "m"), ["a"], "keep", "spaces").score("a b 7", True)[0]
            )


def test_training_with_a_dialect(toy, tmp_path):
    mtpos("lm", toy.target, "-o", tmp_path / "clean")
    (tmp_path / "spaced").write_bytes(
        b"A model.\n\n" + (tmp_path / "clean").read_bytes().replace(b"\t", b" ")
    )
    arguments = list(toy.training())
    place = arguments.index("--target-text")
    tagged = []
    for name in ("clean", "spaced"):
        arguments[place : place + 2] = ["--lm", tmp_path / name]
        mtpos(*arguments, "-o", tmp_path / "m")
        tagged.append(mtpos("tag", tmp_path / "m", toy.untagged).out)
    assert tagged[0] == tagged[1]
    arguments[place + 1] = toy.target
    assert "For raw text" in refusal(*arguments, "-o", tmp_path / "m")


@pytest.mark.parametrize(("model_form", "text_form"), list(product(["NFC", "NFD"], repeat=2)))
def test_the_unicode_form_is_detected(tmp_path, model_form, text_form):
    text = ["él comió aquí , según maría .", "el niño está allí ."] * 3
    write_arpa([normalize(model_form, line).split() for line in text], tmp_path / "m")
    scorer = load_scorer(str(tmp_path / "m"), [normalize(text_form, line) for line in text], "auto", "auto")
    expected = kenlm.Model(str(tmp_path / "m")).score(normalize(model_form, text[0]), eos=False)
    assert scorer.score(normalize(text_form, text[0]), True) == (expected, 7)
