"""Reads one direction of a .dix file into plain lists, which are quick to store as JSON and to load.

An entry becomes a list of *spans* of text, with a *call* between each span and the next:

    [left, right, call, left, right, call, ..., left, right]

`left` is what the span reads and `right` what it writes. `GAP` pads them to the same length, and each tag in
them is one private-use character. A call is the number of a paradigm, a regular expression, or a float that is
the weight of the entry. So
`<e><p><l>mice</l><r>mouse</r></p><par n="plural"/></e>` is `["mice" + GAP, "mouse", 0, "", ""]`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import Element, XmlFile
from mtpos.pairs.from_source.regex import Regex

Entry = list[Any]
# These are offsets from the place in an entry at which a span starts.
LEFT, RIGHT, CALL, NEXT_SPAN = range(4)

GAP = "\0"
# A dictionary's tags take the code points from this one on.
FIRST_TAG = 0xF0000
MAX_NESTING = 50

# Each empty element stands for this text in a stream.
_MARKS = {"b": " ", "j": "+", "a": "~", "m": ""}
_SECTION_TYPES = ("standard", "inconditional", "postblank", "preblank")


class Selection(NamedTuple):
    """The choice of entries that lt-comp's direction (`LR` or `RL`) and its options -a, -v, -l and -r make."""

    direction: str
    alt: str = ""
    variant: str = ""
    variant_left: str = ""
    variant_right: str = ""

    def keeps(self, entry: Element) -> bool:
        """Return whether an <e> is for this direction, alternative and variant, and is not marked as ignored."""
        wanted = {"r": self.direction, "alt": self.alt}
        # With no variant chosen, all are kept.
        if self.variant:
            wanted["v"] = self.variant
        if self.direction == "RL":
            wanted["vl"] = self.variant_left
        else:
            wanted["vr"] = self.variant_right
        is_ignored = entry.get("i") == "yes"
        # An attribute may list several values.
        listed = ((entry.get(name, "").split(), value) for name, value in wanted.items())
        return not is_ignored and all(not values or value in values for values, value in listed)


class Dix(NamedTuple):
    """The content of a dictionary. The cache stores it under these field names.

    Attributes:
        alphabet: Characters that count as letters, besides those of Unicode.
        tags: Tag i is written `chr(FIRST_TAG + i)` in the entries.
        paradigms: The entries of each paradigm, by its number.
        sections: The type and the entries of each section, sorted by the sections' names.
        pairs: Each distinct pair of a character read and one written, in order of first use, run together.
    """

    alphabet: str
    tags: list[str]
    paradigms: list[list[Entry]]
    sections: list[tuple[str, list[Entry]]]
    pairs: str


def read_dix(path: FilePath, selection: Selection, encoding: str | None = None) -> Dix:
    """Parse a .dix file, and return the entries that `selection` keeps, read in its direction."""
    return _DixReader(XmlFile(path, ["dictionary"], encoding), selection).read()


class _DixReader:
    """A reader of a .dix file.

    It makes one pass, so a tag or paradigm must be defined before use, as for lt-comp.
    """

    def __init__(self, xml: XmlFile, selection: Selection) -> None:
        self._xml = xml
        self._selection = selection
        self._tag_symbols: dict[str, str] = {}
        self._paradigms: list[list[Entry]] = []
        self._paradigm_numbers: dict[str, int] = {}
        self._paradigm_depths: list[int] = []
        self._sections: dict[tuple[str, str], list[Entry]] = {}
        # This dict serves as an ordered set.
        self._character_pairs: dict[tuple[str, str], None] = {}

    def read(self) -> Dix:
        """Return the whole dictionary as a `Dix`. Refuse a faulty one, or one whose type is not `standard`."""
        xml = self._xml
        if (kind := xml.root.get("type", "standard")) != "standard":
            cure = "Compile the pair with Apertium, and give its mode as --pair."
            raise xml.fault(xml.root, f"a dictionary of the type {kind} does not run from source", cure)
        alphabet = ""
        for part in xml.children(xml.root, "alphabet", "sdefs", "pardefs", "section"):
            if part.tag == "alphabet":
                alphabet = "".join((part.text or "").split())
            elif part.tag == "sdefs":
                for tag in xml.children(part, "sdef"):
                    symbol = chr(FIRST_TAG + len(self._tag_symbols))
                    self._tag_symbols.setdefault(xml.attribute(tag, "n"), symbol)
            elif part.tag == "pardefs":
                for paradigm in xml.children(part, "pardef"):
                    self._add_paradigm(paradigm)
            else:
                self._add_section(part)
        return Dix(
            alphabet=alphabet,
            tags=list(self._tag_symbols),
            paradigms=self._paradigms,
            sections=[(kind, entries) for (_, kind), entries in sorted(self._sections.items())],
            pairs="".join(left + right for left, right in self._character_pairs),
        )

    def _add_section(self, section: Element) -> None:
        """Add a <section>'s entries to any with the same id and type. Refuse an unknown type."""
        kind = section.get("type", "standard")
        if kind not in _SECTION_TYPES:
            cure = f"Use {', '.join(_SECTION_TYPES)}."
            raise self._xml.fault(section, f"there is no section type {kind}", cure)
        self._sections.setdefault((section.get("id", ""), kind), []).extend(self._read_entries(section))

    def _add_paradigm(self, paradigm: Element) -> None:
        """Read and number a <pardef>, which extends any earlier one of its name. Refuse too deep nesting."""
        name = self._xml.attribute(paradigm, "n")
        entries = self._read_entries(paradigm)
        called = [call for entry in entries for call in entry[CALL::NEXT_SPAN] if isinstance(call, int)]
        depth = 1 + max((self._paradigm_depths[number] for number in called), default=0)
        if depth > MAX_NESTING:
            cause = f"paradigms are nested more than {MAX_NESTING} deep"
            raise self._xml.fault(paradigm, cause, "Flatten them.")
        if name in self._paradigm_numbers:
            # A second definition adds to the first, for the entries that follow it.
            earlier = self._paradigm_numbers[name]
            entries = self._paradigms[earlier] + entries
            depth = max(depth, self._paradigm_depths[earlier])
        self._paradigm_numbers[name] = len(self._paradigms)
        self._paradigms.append(entries)
        self._paradigm_depths.append(depth)

    def _read_entries(self, parent: Element) -> list[Entry]:
        """Return the entries of a section or paradigm that the selection keeps."""
        return [
            self._read_entry(element)
            for element in self._xml.children(parent, "e")
            if not element.attrib or self._selection.keeps(element)
        ]

    def _read_entry(self, element: Element) -> Entry:
        """Return an <e> as the list [left, right, call, ..., left, right]."""
        entry: Entry = []
        left = right = ""
        for item in self._xml.children(element, "i", "ig", "p", "par", "re"):
            if item.tag in ("par", "re"):
                call = self._paradigm_number(item) if item.tag == "par" else self._checked_regex(item)
                entry += [left, right, call]
                left = right = ""
            else:
                more_left, more_right = self._aligned_sides(item)
                left += more_left
                right += more_right
        weight = self._weight(element)
        return [*entry, left, right, weight, "", ""] if weight else [*entry, left, right]

    def _weight(self, element: Element) -> float:
        """Return the entry's attribute `w`, or 0 if it has none. Refuse one that is not a number."""
        try:
            return float(element.get("w") or 0)
        except ValueError:
            raise self._xml.fault(element, f"the weight must be a number, not {element.get('w')!r}") from None

    def _paradigm_number(self, item: Element) -> int:
        """Return the number of the paradigm that a <par> names, and refuse one that is not yet defined."""
        name = self._xml.attribute(item, "n")
        if name not in self._paradigm_numbers:
            cause = f"the paradigm {name} is not defined before this"
            raise self._xml.fault(item, cause, "Define it further up.")
        return self._paradigm_numbers[name]

    def _checked_regex(self, item: Element) -> str:
        """Check an <re>, record the characters that it names, and return its source."""
        source = item.text or ""
        try:
            regex = Regex(source)
        except ValueError as error:
            raise self._xml.fault(item, f"the regular expression is faulty: {error}") from None
        for character in regex.latin_characters():
            self._character_pairs[character, character] = None
        return source

    def _aligned_sides(self, item: Element) -> tuple[str, str]:
        """Return what an <i>, <ig> or <p> reads and writes in the chosen direction, padded to the same length.

        Record their pairs of characters. Refuse a <p> that is not an <l> and an <r>.
        """
        if item.tag == "p":
            if [side.tag for side in item] != ["l", "r"]:
                raise self._xml.fault(item, "<p> needs one <l> and then one <r>")
            left, right = map(self._read_text, item)
        else:
            left = self._read_text(item)
            right = "#" + left if item.tag == "ig" else left
        if self._selection.direction != "LR":
            left, right = right, left
        left, right = left.ljust(len(right), GAP), right.ljust(len(left), GAP)
        self._character_pairs.update(dict.fromkeys(zip(left, right, strict=True)))
        return left, right

    def _read_text(self, element: Element) -> str:
        """Return the text of an element such as <l>, with each tag as one character, and marks as in a stream."""
        text = element.text or ""
        for child in self._xml.children(element, "s", "g", *_MARKS):
            if child.tag == "s":
                text += self._tag_symbol(child)
            elif child.tag == "g":
                text += "#" + self._read_text(child)
            else:
                text += _MARKS[child.tag]
            text += child.tail or ""
        return text

    def _tag_symbol(self, element: Element) -> str:
        """Return the private-use character that stands for the tag of an <s>. Refuse an undefined tag."""
        name = self._xml.attribute(element, "n")
        if name not in self._tag_symbols:
            raise self._xml.fault(element, f"the tag {name} is not defined", "Add it to <sdefs>.")
        return self._tag_symbols[name]
