"""Reads one direction of a .dix file into plain lists, which are quick to store and to load.

An entry is a list: left, right, call, left, right, call, ..., left, right. Each left and right have the same
length, padded with `GAP`, and a tag in them is one private-use character. A call is a paradigm's number, or
a regular expression.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import Element, XmlFile
from mtpos.pairs.from_source.regex import Regex

GAP = "\0"
FIRST_TAG = 0xF0000
MAX_NESTING = 50
_MARKS = {"b": " ", "j": "+", "a": "~", "m": ""}
_SECTION_TYPES = ("standard", "inconditional", "postblank", "preblank")
Entry = list[Any]


class Selection(NamedTuple):
    """What lt-comp's direction and its options -a, -v, -l and -r select."""

    direction: str
    alt: str = ""
    variant: str = ""
    variant_left: str = ""
    variant_right: str = ""

    def keeps(self, entry: Element) -> bool:
        side = {"vl": self.variant_left} if self.direction == "RL" else {"vr": self.variant_right}
        # With no variant chosen, all are kept.
        wanted = {"r": self.direction, "alt": self.alt, "v": self.variant or entry.get("v"), **side}
        return entry.get("i") != "yes" and all(
            entry.get(name, "") in ("", value) for name, value in wanted.items()
        )


def read_dix(path: FilePath, selection: Selection, encoding: str | None = None) -> dict[str, Any]:
    return _Compiler(XmlFile(path, ["dictionary"], encoding), selection).compile()


class _Compiler:
    def __init__(self, xml: XmlFile, selection: Selection) -> None:
        self._xml, self._selection = xml, selection
        self._tags: dict[str, str] = {}
        self._paradigms: list[list[Entry]] = []
        self._numbers: dict[str, int] = {}
        self._depths: list[int] = []
        self._pairs: dict[tuple[str, str], None] = {}

    def compile(self) -> dict[str, Any]:
        xml, alphabet = self._xml, ""
        sections: dict[tuple[str, str], list[Entry]] = {}
        for part in xml.children(xml.root, "alphabet", "sdefs", "pardefs", "section"):
            if part.tag == "alphabet":
                alphabet = "".join((part.text or "").split())
            elif part.tag == "sdefs":
                for symbol in xml.children(part, "sdef"):
                    self._tags.setdefault(xml.attribute(symbol, "n"), chr(FIRST_TAG + len(self._tags)))
            elif part.tag == "pardefs":
                for paradigm in xml.children(part, "pardef"):
                    self._define(paradigm)
            elif (kind := part.get("type", "standard")) in _SECTION_TYPES:
                sections.setdefault((part.get("id", ""), kind), []).extend(self._entries(part))
            else:
                raise xml.fault(part, f"there is no section type {kind}", f"Use {', '.join(_SECTION_TYPES)}.")
        return {
            "alphabet": alphabet,
            "tags": list(self._tags),
            "paradigms": self._paradigms,
            "sections": [[kind, entries] for (_, kind), entries in sorted(sections.items())],
            "pairs": "".join(left + right for left, right in self._pairs),
        }

    def _define(self, paradigm: Element) -> None:
        name, entries = self._xml.attribute(paradigm, "n"), self._entries(paradigm)
        calls = [call for entry in entries for call in entry[2::3] if isinstance(call, int)]
        depth = 1 + max((self._depths[call] for call in calls), default=0)
        if depth > MAX_NESTING:
            raise self._xml.fault(
                paradigm, f"paradigms are nested more than {MAX_NESTING} deep", "Flatten them."
            )
        if name in self._numbers:
            # A second definition adds to the first, for the entries that follow it.
            entries = self._paradigms[self._numbers[name]] + entries
            depth = max(depth, self._depths[self._numbers[name]])
        self._numbers[name] = len(self._paradigms)
        self._paradigms.append(entries)
        self._depths.append(depth)

    def _entries(self, parent: Element) -> list[Entry]:
        return [
            self._entry(e)
            for e in self._xml.children(parent, "e")
            if not e.attrib or self._selection.keeps(e)
        ]

    def _entry(self, element: Element) -> Entry:
        xml = self._xml
        entry: Entry = ["", ""]
        for item in xml.children(element, "i", "ig", "p", "par", "re"):
            if item.tag == "par":
                if (name := xml.attribute(item, "n")) not in self._numbers:
                    raise xml.fault(
                        item, f"the paradigm {name} is not defined before this", "Define it further up."
                    )
                entry += [self._numbers[name], "", ""]
            elif item.tag == "re":
                try:
                    self._pairs.update(((c, c), None) for c in Regex(item.text or "").characters())
                except ValueError as error:
                    raise xml.fault(item, f"the regular expression is faulty: {error}") from None
                entry += [item.text or "", "", ""]
            else:
                left, right = self._sides(item)[:: 1 if self._selection.direction == "LR" else -1]
                left, right = left.ljust(len(right), GAP), right.ljust(len(left), GAP)
                self._pairs.update(dict.fromkeys(zip(left, right, strict=True)))
                entry[-2:] = entry[-2] + left, entry[-1] + right
        return entry

    def _sides(self, item: Element) -> list[str]:
        if item.tag != "p":
            text = self._text(item)
            return [text, "#" * (item.tag == "ig") + text]
        if [side.tag for side in item] != ["l", "r"]:
            raise self._xml.fault(item, "<p> needs one <l> and then one <r>")
        return [self._text(side) for side in item]

    def _text(self, element: Element) -> str:
        text = element.text or ""
        for child in self._xml.children(element, "s", "g", *_MARKS):
            if child.tag == "s":
                if (name := self._xml.attribute(child, "n")) not in self._tags:
                    raise self._xml.fault(child, f"the tag {name} is not defined", "Add it to <sdefs>.")
                text += self._tags[name]
            else:
                text += "#" + self._text(child) if child.tag == "g" else _MARKS[child.tag]
            text += child.tail or ""
        return text
