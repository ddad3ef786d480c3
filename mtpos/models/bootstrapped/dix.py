"""Writes a bootstrapped lexicon as an Apertium dictionary."""

from __future__ import annotations

from collections import defaultdict
from itertools import takewhile

from lxml import etree

from mtpos.files.xml_files import Element
from mtpos.models.bootstrapped.apertium_tags import apertium_tags
from mtpos.models.bootstrapped.model import Lexicon
from mtpos.models.bootstrapped.sources import Tag
from mtpos.text.sentences import FULL_STOPS

_MARKS = sorted([*FULL_STOPS, *",();:"])


def _write(parent: Element, name: str, text: str, tags: tuple[str, ...] = ()) -> None:
    first, *words = text.split(" ")
    element = etree.SubElement(parent, name)
    element.text = first
    for word in words:
        etree.SubElement(element, "b").tail = word
    element.extend(etree.Element("s", n=tag) for tag in tags)


def _pair(entry: Element, form: str, lemma: str, tags: tuple[str, ...]) -> None:
    pair = etree.SubElement(entry, "p")
    _write(pair, "l", form)
    _write(pair, "r", lemma, tags)


def to_dix(lexicon: Lexicon) -> bytes:
    """Lemmas that inflect alike share a paradigm. Of several forms with one analysis, the likeliest is generated."""
    forms: dict[tuple[str, str], list[tuple[tuple[str, ...], float, str]]] = defaultdict(list)
    symbols = [tuple(apertium_tags("", tag)) for tag in lexicon.tags]
    for form, entries in lexicon.words.items():
        for lemma, tag, weight in entries if form.isprintable() and form[:1].isalpha() else ():
            forms[lemma, symbols[tag][0]].append((symbols[tag], -weight, form))

    root = etree.Element("dictionary")
    etree.SubElement(root, "alphabet").text = "".join(
        sorted({c for w in lexicon.words for c in w + w.upper() if c.isalpha()})
    )
    definitions, paradigms = etree.SubElement(root, "sdefs"), etree.SubElement(root, "pardefs")
    main = etree.SubElement(root, "section", id="main", type="standard")
    names: dict[object, str] = {}
    for (lemma, category), listed in sorted(forms.items()):
        spellings = zip(lemma, *(form for *_, form in listed), strict=False)
        size = len(list(takewhile(lambda letters: len(set(letters)) == 1, spellings)))
        endings = tuple((tags, form[size:]) for tags, _, form in sorted(listed))
        if (key := (lemma[size:], endings)) not in names:
            names[key] = f"{lemma[:size]}/{lemma[size:]}__{category}".replace(" ", "_")
            paradigm = etree.SubElement(paradigms, "pardef", n=names[key])
            for i, (tags, ending) in enumerate(endings):
                entry = etree.SubElement(
                    paradigm, "e", {"r": "LR"} if i and endings[i - 1][0] == tags else {}
                )
                _pair(entry, ending, lemma[size:], tags)
        entry = etree.SubElement(main, "e", lm=lemma)
        _write(entry, "i", lemma[:size])
        etree.SubElement(entry, "par", n=names[key])

    final = etree.SubElement(root, "section", id="final", type="inconditional")
    for mark in _MARKS:
        _pair(etree.SubElement(final, "e"), mark, mark, tuple(apertium_tags(mark, Tag("PUNCT", "_"))))
    number = etree.SubElement(final, "e")
    etree.SubElement(number, "re").text = "[0-9]+([.,][0-9]+)*"
    _pair(number, "", "", ("num",))
    definitions.extend(
        etree.Element("sdef", n=name) for name in sorted({str(s.get("n")) for s in root.iter("s")})
    )
    for parent in (root, definitions, paradigms, *paradigms, main, final):
        parent.text = "\n"
        for child in parent:
            child.tail = "\n"
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)
