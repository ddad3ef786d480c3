"""Odd TSX files that stock Apertium accepts are accepted, and mean the same."""

from unicodedata import normalize

import pytest

import mtpos as api
from mtpos.files.xml_files import XmlFile
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.models.prob.file import Reader, read_prob
from mtpos.models.prob.matcher import Matcher
from mtpos.text.words import parse_analysis
from support.stock_tagger import LABELS, STREAM, train_stock, tsx


def items(*names):
    return "".join(f'<label-item label="{name}"/>' for name in names)


def mult(parts, name="M"):
    return f'<def-mult name="{name}"><sequence>{parts}</sequence></def-mult>'


def forbid(parts):
    return f"<forbid><label-sequence>{parts}</label-sequence></forbid>"


def enforce(parts, before=""):
    return f'<enforce-rules>{before}<enforce-after label="D">{parts}</enforce-after></enforce-rules>'


def label(contents, name="Z"):
    return f'<def-label name="{name}">{contents}</def-label>'


Z_ITEM = '<tags-item tags="z"/>'
PREFER = '<preferences><prefer tags="n.pl"/></preferences>'
ENTITY = '<!DOCTYPE tagger [<!ENTITY e "z">]>'
MANY = label("".join(f'<tags-item tags="b{i}"/>' for i in range(22)), "B")
# Each with a part of its warning.
TAGSETS = {
    "no tags": (tsx(label('<tags-item lemma="z"/>')), "lacks the attribute tags"),
    "no name": (tsx(f"<def-label>{Z_ITEM}</def-label>"), "lacks the attribute name"),
    "no preferred tags": (tsx(rules="<preferences><prefer/></preferences>"), "lacks the attribute tags"),
    "no label": (tsx(rules=forbid("<label-item/>" + items("V"))), "lacks the attribute label"),
    "no labels": (tsx().replace(LABELS, ""), "defines no label"),
    "empty label": (tsx(label("") + mult(items("V", "Z"))), "Z is empty"),
    "empty sequence": (tsx(mult("")), ""),
    "undefined last": (tsx(mult(items("V", "Q"))), "Q is not defined"),
    "undefined first": (tsx(mult(items("Q") + Z_ITEM)), "Q is not defined"),
    "undefined between": (tsx(mult(items("D", "Q", "V", "D"))), "Q is not defined"),
    "built-in part": (tsx(mult(items("V", "CM"))), "built in"),
    "its own part": (tsx(mult(items("V", "D") + "</sequence><sequence>" + items("M", "D"))), ""),
    "markup in a sequence": (tsx(mult(f"<x>{items('V', 'D')}</x>&e;"), prolog=ENTITY), "other markup"),
    "wrapped def-mults": (tsx(f"<def-mult>{mult(items('V', 'D'))}{mult(Z_ITEM, 'O')}</def-mult>"), "inside"),
    "many combinations": (tsx(MANY + mult(items("B", "B", "B"))), ""),
    "long sequence": (tsx(mult(items(*"V" * 101))), ""),
    "star in a tag": (tsx(label('<tags-item tags="z*"/>')), ""),
    "named like ours": (tsx(label(Z_ITEM, "*.lower") + label("", "kMOT") + label("", "sent")), ""),
    "late section": (tsx(rules=PREFER + forbid(items("D", "V", "N"))), "the rest is ignored"),
    "repeated section": (tsx(rules=forbid(items("D", "V")) + forbid(items("V", "D")) + PREFER), "the rest"),
    "second tagset": (tsx(rules=f"<tagset>{LABELS}</tagset>"), "the rest is ignored"),
    "unknown section": (tsx(rules="<notes/>" + PREFER), "the rest is ignored"),
    "one forbidden label": (tsx(rules=forbid('<label-item label="D"></label-item>')), "one label"),
    "no label-set": (tsx(rules=enforce(items("N"))), ""),
    "items before a rule": (tsx(rules=enforce(items("N"), before=items("V"))), ""),
    "empty rule": (tsx(rules='<enforce-rules><enforce-after label="D"/></enforce-rules>'), "is empty"),
    "entities": (tsx(label('<tags-item tags="&e;"/>'), PREFER + "&e;", ENTITY), "the rest is ignored"),
    "external DTD": (tsx(prolog='<!DOCTYPE tagger SYSTEM "tagger.dtd">'), ""),
    "namespaces": (tsx().replace('name="t"', 'xmlns="urn:x" a:b="c"'), ""),
}
ANALYSES = [
    *["a<det>", "z<z>", "z<zz>", "z<z*>", "z<q>", "a<v>+b<det>", "a<v>+b<cm>", "a<v>+b<det>+c<det>"],
    *["a<b3>+b<b21>+c<b0>", "+".join(["a<v>"] * 101)],
]


def forbidden_by_stock(data, size):
    reader = Reader(data)
    reader.numbers()
    # Stock's mistake of reading an undefined label as state 0 is not copied.
    pairs = {pair for pair in reader.items(reader.pair) if 0 not in pair}
    reader.items(reader.string)
    reader.items(lambda: (reader.string(), reader.number()))
    for first, allowed in reader.items(lambda: (reader.number(), reader.numbers())):
        pairs |= {(first, second) for second in range(size) if second not in allowed}
    return pairs


@pytest.mark.parametrize("name", TAGSETS)
def test_tagsets_mean_what_they_mean_to_stock(apertium, tmp_path, monkeypatch, name):
    text, warning = TAGSETS[name]
    data = train_stock(tmp_path, text)
    warnings = []
    monkeypatch.setattr(
        "mtpos.base.messages.log.warning", lambda form, *values: warnings.append(form % values)
    )
    ours, theirs = read_tsx(tmp_path / "t.tsx"), read_prob(data, "m")
    assert warning in " ".join(warnings) and bool(warning) == bool(warnings)
    labels = list(ours.as_json()["labels"])
    assert labels[7:] == theirs.names[7:-7]
    assert ours.as_json()["prefer"] == theirs.preferences
    assert set(ours.forbidden()) == forbidden_by_stock(data, len(labels))
    matcher = Matcher(theirs.automaton, theirs.state("kUNDEF"))
    for analysis in ANALYSES:
        if not isinstance(pieces := matcher.pieces(analysis), int):
            assert ours.states(parse_analysis(analysis)) == [state for state, _ in pieces], analysis


@pytest.mark.parametrize("hmm", ["plain", "factored"])
@pytest.mark.parametrize("name", ["no name", "no labels", "named like ours"])
def test_training_from_odd_tagsets(tmp_path, name, hmm):
    (tmp_path / "t.tsx").write_text(TAGSETS[name][0])
    (tmp_path / "text").write_text((STREAM + "^z/z<z>$") * 20)
    api.train(
        tmp_path / "m", analysed=tmp_path / "text", tsx=tmp_path / "t.tsx", trainer="baum-welch", hmm=hmm
    )
    assert api.load_tagger(tmp_path / "m").tag(STREAM).count("^") == STREAM.count("^")


BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tsx(rules=forbid(items("D", "V", "N"))), "this has 3"),
        (tsx(label(Z_ITEM, "SENT")), "defined twice"),
        (tsx("<x/>"), "cannot stand in <tagset>"),
        ("<tagger/>", "no <tagset>"),
        (tsx("&e;", prolog=ENTITY), "&e; is not expanded"),
        (tsx(label("", "&e9;"), prolog=f'<!DOCTYPE tagger [<!ENTITY e0 "z">{BOMB}]>'), "not well-formed"),
        (tsx().replace('name="t"', 'a:b="c"')[:-3], "not well-formed"),
        (tsx(MANY + mult(items(*"B" * 9))), "parts in all"),
    ],
    ids=range(8),
)
def test_tagsets_that_stay_refused(tmp_path, text, message):
    (tmp_path / "t.tsx").write_text(text)
    with pytest.raises(api.UserError, match=message):
        read_tsx(tmp_path / "t.tsx")


def test_only_the_lemmas_of_a_tagset_are_composed(tmp_path):
    decomposed = normalize("NFD", "él")
    (tmp_path / "t.tsx").write_text(tsx(label(f'<tags-item lemma="{decomposed}" tags="z"/>')), "utf-8")
    assert XmlFile(tmp_path / "t.tsx", ["tagger"]).root[0][-1][0].get("lemma") == decomposed
    assert read_tsx(tmp_path / "t.tsx").covers(parse_analysis("él<z>"))
