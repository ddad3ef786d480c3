"""The units met so far, each with its candidates and what to print for them."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import NamedTuple

from mtpos.stream import check_unit_size
from mtpos.tagging.decoder import Decoder
from mtpos.words import parse_word

_MAX_CANDIDATES = 250_000
_MAX_TEXT_BYTES = 24 << 20


class Style(NamedTuple):
    """The flags -p, -f and -m, and who hears what -d has to say."""

    surface: bool = False
    all_analyses: bool = False
    mark: bool = False
    remark: Callable[[str], object] | None = None


class UnitTable:
    """Flat arrays in the form that `viterbi` takes. A unit has a number in each context that it is met in.

    Unit n is `keys[key_ends[n]:key_ends[n + 1]]`; the candidates' texts are laid out likewise.
    """

    def __init__(self, decoder: Decoder, style: Style) -> None:
        self.decoder = decoder
        self._style = style
        self.clear()

    def clear(self) -> None:
        self.numbers: dict[int, dict[bytes, int]] = {}
        self.first = array("q", [0])
        self.keys, self.key_ends = bytearray(), array("q", [0])
        self.contexts, self.next_contexts = array("q"), array("q")
        self.enter = array("q")
        self.leave = array("q")
        self.weights = array("d")
        self.texts, self.text_ends = bytearray(), array("q", [0])

    @property
    def is_full(self) -> bool:
        return len(self.enter) > _MAX_CANDIDATES or len(self.texts) + len(self.keys) > _MAX_TEXT_BYTES

    def add(self, unit: bytes, context: int) -> int:
        check_unit_size(len(unit))
        text = unit.decode()
        word = parse_word(text)
        candidates, listed, contested, next_context = self.decoder.choices(word, context)
        surface, all_analyses, mark, remark = self._style
        if remark:
            for line in self.decoder.remarks(word, context):
                remark(line)
        opening = "^=" if mark and contested else "^"
        if surface or all_analyses:
            opening += word.surface + "/"
        for enter, leave, weight, analysis in candidates:
            if all_analyses:
                analysis = "/".join([analysis, *[other for other in listed if other != analysis]])
            self.texts += (f"^{text}$" if text == word.surface else f"{opening}{analysis}$").encode()
            self.enter.append(enter)
            self.leave.append(leave)
            self.weights.append(weight)
            self.text_ends.append(len(self.texts))
        self.first.append(len(self.enter))
        self.keys += unit
        self.key_ends.append(len(self.keys))
        self.contexts.append(context)
        self.next_contexts.append(next_context)
        number = self.numbers.setdefault(context, {})[unit] = len(self.contexts) - 1
        return number
