"""The units met so far, each with its candidates and what to print for them."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from mtpos.decoding.decoder import Candidate, Decoder
from mtpos.text.stream import check_unit_size
from mtpos.text.words import parse_word

_MAX_CANDIDATES = 250_000
_MAX_TEXT_BYTES = 24 << 20
_MAX_SIMPLE_BYTES = 1000


class Style(NamedTuple):
    """The flags -p, -f and -m, and who hears what -d has to say."""

    surface: bool = False
    all_analyses: bool = False
    mark: bool = False
    remark: Callable[[str], object] | None = None


class UnitTable:
    """Flat arrays in the form that `viterbi` takes. A unit has a number in each context that it is met in.

    Attributes:
        numbers: By context, the number of each unit.
        first, enter, leave, weights: As in `Trellis`, with units for its types.
        keys, key_ends: Unit n is `keys[key_ends[n]:key_ends[n + 1]]`.
        texts, text_ends: What each candidate prints, laid out likewise.
        contexts, next_contexts: (units,) the context that each is met in, and the one that it leaves.
    """

    def __init__(self, decoder: Decoder, style: Style) -> None:
        self.decoder = decoder
        self._style = style
        self._shows_surface = style.surface or style.all_analyses
        self.clear()

    def clear(self) -> None:
        self.numbers: dict[int, dict[bytes, int]] = defaultdict(dict)
        self._shapes: dict[tuple[Hashable, int], tuple[list[Candidate], int]] = {}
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
        """Enters a unit that is new in this context, and returns its number."""
        candidates, printed, next_context = self._resolve_by_shape(unit, context)
        for (enter, leave, weight, _), output in zip(candidates, printed):  # noqa: B905
            self.enter.append(enter)
            self.leave.append(leave)
            self.weights.append(weight)
            self.texts += output.encode()
            self.text_ends.append(len(self.texts))
        self.first.append(len(self.enter))
        self.keys += unit
        self.key_ends.append(len(self.keys))
        self.contexts.append(context)
        self.next_contexts.append(next_context)
        number = self.numbers[context][unit] = len(self.contexts) - 1
        return number

    def _resolve_by_shape(self, unit: bytes, context: int) -> tuple[list[Candidate], list[str], int]:
        """As `_resolve`. Most new words have one analysis, and behave like some word met before."""
        text = unit.decode()
        surface, _, analysis = text.partition("/")
        is_simple = analysis and "/" not in analysis and "\\" not in text and len(unit) < _MAX_SIMPLE_BYTES
        shape = self.decoder.shape(surface, analysis) if is_simple and not self._style.remark else None
        if shape is not None and (alike := self._shapes.get((shape, context))):
            candidates, next_context = alike
            analysis = "*" + surface if analysis[0] == "*" else analysis
            printed = f"^{surface}/{analysis}$" if self._shows_surface else f"^{analysis}$"
            return candidates, [printed] * len(candidates), next_context
        check_unit_size(len(unit))
        candidates, texts, next_context = self._resolve(text, context)
        if shape is not None:
            self._shapes[shape, context] = candidates, next_context
        return candidates, texts, next_context

    def _resolve(self, text: str, context: int) -> tuple[list[Candidate], list[str], int]:
        """The unit's candidates, what each prints, and the next context."""
        word = parse_word(text)
        candidates, listed, contested, next_context = self.decoder.choices(word, context)
        if self._style.remark:
            for line in self.decoder.remarks(word, context):
                self._style.remark(line)
        if text == word.surface:
            return candidates, [f"^{text}$"] * len(candidates), next_context
        opening = "^=" if self._style.mark and contested else "^"
        if self._shows_surface:
            opening += word.surface + "/"
        chosen = [analysis for *_, analysis in candidates]
        if self._style.all_analyses:
            chosen = ["/".join([first, *[other for other in listed if other != first]]) for first in chosen]
        return candidates, [f"{opening}{analysis}$" for analysis in chosen], next_context
