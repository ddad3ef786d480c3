"""Writes a bootstrapped lexicon as an Apertium dictionary."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from lxml import etree

from mtpos.files.xml_files import Element
from mtpos.models.bootstrapped.apertium_tags import apertium_tags
from mtpos.models.bootstrapped.lexicon import Lexicon
from mtpos.models.bootstrapped.sources import Tag
from mtpos.text.letters import fits_in_word
from mtpos.text.sentences import FULL_STOPS

_PUNCTUATION = sorted([*FULL_STOPS, *",();:"])
_NUMBER_PATTERN = "[0-9]+([.,][0-9]+)*"

# Apertium's tags, such as ("n", "f", "pl"). The first is the category.
Symbols = tuple[str, ...]


class _InflectedForm(NamedTuple):
    symbols: Symbols
    weight: float
    spelling: str


class _Paradigm(NamedTuple):
    """The endings after the stem in a lemma and in its forms. Of forms with equal tags, the likeliest is first."""

    lemma_ending: str
    endings: tuple[tuple[Symbols, str], ...]


def to_dix(lexicon: Lexicon) -> bytes:
    """Return the lexicon as the XML of an Apertium monolingual dictionary.

    Lemmas that inflect alike share a paradigm. Of several forms with one analysis, the likeliest is generated. Entries
    for punctuation and numbers are added. Words that do not start with a letter are left out.
    """
    root = etree.Element("dictionary")
    etree.SubElement(root, "alphabet").text = _alphabet_of(lexicon)
    sdefs = etree.SubElement(root, "sdefs")
    pardefs = etree.SubElement(root, "pardefs")
    main = etree.SubElement(root, "section", id="main", type="standard")
    final = etree.SubElement(root, "section", id="final", type="inconditional")

    _add_words(main, pardefs, lexicon)
    _add_punctuation_and_numbers(final)
    for symbol in sorted({str(element.get("n")) for element in root.iter("s")}):
        etree.SubElement(sdefs, "sdef", n=symbol)

    for parent in (root, sdefs, pardefs, *pardefs, main, final):
        _put_children_on_own_lines(parent)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)


def _alphabet_of(lexicon: Lexicon) -> str:
    """Return the letters of the lexicon's words, in both cases, sorted."""
    characters = {character for word in lexicon.words for character in word + word.upper()}
    return "".join(sorted(filter(fits_in_word, characters)))


def _add_words(section: Element, pardefs: Element, lexicon: Lexicon) -> None:
    """Add an entry to `section` for each lemma and category, and each distinct paradigm to `pardefs`.

    A paradigm is named after its first lemma, as is usual in Apertium: `cant/ar__vblex`.
    """
    names: dict[_Paradigm, str] = {}
    for (lemma, category), forms in sorted(_forms_by_lemma_and_category(lexicon).items()):
        stem, paradigm = _split_off_stem(lemma, forms)
        if paradigm not in names:
            names[paradigm] = f"{stem}/{paradigm.lemma_ending}__{category}".replace(" ", "_")
            _add_paradigm(pardefs, names[paradigm], paradigm)
        entry = etree.SubElement(section, "e", lm=lemma)
        _add_text(entry, "i", stem)
        etree.SubElement(entry, "par", n=names[paradigm])


def _forms_by_lemma_and_category(lexicon: Lexicon) -> dict[tuple[str, str], list[_InflectedForm]]:
    """Return the lexicon's forms, grouped by lemma and Apertium category, with the capitals that they take.

    Forms that are unprintable, or do not start with a letter, are left out.
    """
    symbols_of_tag = [tuple(apertium_tags("", tag)) for tag in lexicon.tags]
    forms = defaultdict(list)
    for spelling, entries in lexicon.words.items():
        if spelling.isprintable() and spelling[:1].isalpha():
            for lemma, tag, weight in entries:
                symbols = symbols_of_tag[tag]
                upos = lexicon.tags[tag].upos
                forms[lexicon.as_written(lemma, upos), symbols[0]].append(
                    _InflectedForm(symbols, weight, lexicon.as_written(spelling, upos))
                )
    return forms


def _split_off_stem(lemma: str, forms: list[_InflectedForm]) -> tuple[str, _Paradigm]:
    """Return the prefix that the lemma and all its forms share, and the paradigm of what follows it."""
    stem = _common_start([lemma, *(form.spelling for form in forms)])
    in_order = sorted(forms, key=lambda form: (form.symbols, -form.weight, form.spelling))
    endings = tuple((form.symbols, form.spelling.removeprefix(stem)) for form in in_order)
    return stem, _Paradigm(lemma.removeprefix(stem), endings)


def _common_start(words: list[str]) -> str:
    """Return the longest prefix that all the words share."""
    start = words[0]
    for word in words:
        while not word.startswith(start):
            start = start[:-1]
    return start


def _add_paradigm(pardefs: Element, name: str, paradigm: _Paradigm) -> None:
    """Add a <pardef> with an entry for each ending. Only the first ending with given tags is generated."""
    pardef = etree.SubElement(pardefs, "pardef", n=name)
    generated = set()
    for symbols, ending in paradigm.endings:
        entry = etree.SubElement(pardef, "e")
        if symbols in generated:
            entry.set("r", "LR")  # For analysis only.
        generated.add(symbols)
        _add_pair(entry, ending, paradigm.lemma_ending, symbols)


def _add_punctuation_and_numbers(section: Element) -> None:
    """Add to `section` an entry for each common punctuation mark, and one whose regular expression matches numbers."""
    for mark in _PUNCTUATION:
        symbols = tuple(apertium_tags(mark, Tag("PUNCT", "_")))
        _add_pair(etree.SubElement(section, "e"), mark, mark, symbols)
    number = etree.SubElement(section, "e")
    etree.SubElement(number, "re").text = _NUMBER_PATTERN
    _add_pair(number, "", "", ("num",))


def _add_pair(entry: Element, surface: str, lemma: str, symbols: Symbols) -> None:
    """Add to `entry` a <p> with `surface` on the left, and `lemma` with its tags on the right."""
    pair = etree.SubElement(entry, "p")
    _add_text(pair, "l", surface)
    _add_text(pair, "r", lemma, symbols)


def _add_text(parent: Element, name: str, text: str, symbols: Symbols = ()) -> None:
    """Add to `parent` an element `name` that holds the text and then the tags. A space is written <b/>."""
    first_word, *other_words = text.split(" ")
    element = etree.SubElement(parent, name)
    element.text = first_word
    for word in other_words:
        etree.SubElement(element, "b").tail = word
    for symbol in symbols:
        etree.SubElement(element, "s", n=symbol)


def _put_children_on_own_lines(parent: Element) -> None:
    parent.text = "\n"
    for child in parent:
        child.tail = "\n"
