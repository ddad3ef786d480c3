"""Training with a TSX file."""

import pytest

import mtpos as api
from support.helpers import refusal
from support.tagsets import NO_NOUN, ONLY_VERB, TSX

BOOKS = "^books/book<n><pl>/book<vblex><sg>$"


@pytest.mark.parametrize("hmm", ["plain", "factored"])
@pytest.mark.parametrize(
    ("rules", "stream", "chosen"),
    [
        ("", "^My/My<det>$" + BOOKS, "book<n><pl>"),
        (NO_NOUN, "^My/My<det>$" + BOOKS, "book<vblex><sg>"),
        (NO_NOUN, "^the/the<det>$" + BOOKS, "book<n><pl>"),
        (ONLY_VERB, "^my/my<det>$" + BOOKS, "book<vblex><sg>"),
        ('<preferences><prefer tags="n.du"/></preferences>', "^x/x<n><pl>/x<n><du>$", "x<n><du>"),
        (
            '<discard-on-ambiguity><discard tags="n.*"/></discard-on-ambiguity>',
            "^the/the<det>$" + BOOKS,
            "book<vblex><sg>",
        ),
    ],
    ids=range(6),
)
def test_the_rules_of_a_tagset(toy, tmp_path, hmm, rules, stream, chosen):
    (tmp_path / "t.tsx").write_text(TSX.format(rules=rules))
    api.train(tmp_path / "m", analysed=toy.analysed, tsx=tmp_path / "t.tsx", trainer="baum-welch", hmm=hmm)
    assert api.load_tagger(tmp_path / "m").tag(stream).endswith(f"^{chosen}$")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name="DET"', 'name="MY"', "line 4: the label MY is defined twice"),
        ("</tagset>", "", "not well-formed"),
        ('<tags-item tags="det"/>', "<tag-item/>", "line 4: <tag-item> cannot stand in <def-label>"),
    ],
)
def test_faulty_tagsets(toy, tmp_path, old, new, message):
    (tmp_path / "t.tsx").write_text(TSX.format(rules="").replace(old, new))
    assert message in refusal(*toy.training(), "--tsx", tmp_path / "t.tsx", "-o", tmp_path / "m")
