"""The units met so far, each with its candidates and what to print for them."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from mtpos.algorithms.context import Words
from mtpos.decoding.decoder import Choices, ContextDecoder, Decoder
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
    """Flat arrays in the form that `viterbi` takes. A unit has a number in each memory that it is met in.

    Attributes:
        numbers: By memory, the number of each unit.
        context: The decoder's context model, if it has one.
        first, enter, leave, weights, traits, facets: As in `Words`, with units for its words.
        keys, key_ends: Unit n is `keys[key_ends[n]:key_ends[n + 1]]`.
        texts, text_ends: What each candidate prints, laid out likewise.
        memories, next_memories: (units,) the memory that each is met in, and the one that it leaves.
    """

    def __init__(self, decoder: Decoder, style: Style) -> None:
        self.decoder = decoder
        self._with_context = decoder if isinstance(decoder, ContextDecoder) else None
        self.context = self._with_context.context if self._with_context else None
        self._style = style
        self._shows_surface = style.surface or style.all_analyses
        self.clear()

    def clear(self) -> None:
        self.numbers: dict[int, dict[bytes, int]] = defaultdict(dict)
        self._shapes: dict[tuple[Hashable, int], Choices] = {}
        self.first = array("q", [0])
        self.keys, self.key_ends = bytearray(), array("q", [0])
        self.memories, self.next_memories = array("q"), array("q")
        self.enter = array("q")
        self.leave = array("q")
        self.weights = array("d")
        self.traits, self.facets = array("q"), array("q")
        self.texts, self.text_ends = bytearray(), array("q", [0])

    @property
    def words(self) -> Words:
        return Words(self.first, self.enter, self.leave, self.weights, self.traits, self.facets)

    @property
    def is_full(self) -> bool:
        return len(self.enter) > _MAX_CANDIDATES or len(self.texts) + len(self.keys) > _MAX_TEXT_BYTES

    def add(self, unit: bytes, memory: int) -> int:
        """Enters a unit that is new in this memory, and returns its number."""
        choices, traits, printed = self._resolve_by_shape(unit, memory)
        for (enter, leave, weight, _), output in zip(choices.candidates, printed):  # noqa: B905
            self.enter.append(enter)
            self.leave.append(leave)
            self.weights.append(weight)
            self.texts += output.encode()
            self.text_ends.append(len(self.texts))
        self.first.append(len(self.enter))
        if self.context:
            self.traits.extend(traits)
            self.facets.extend(choices.facets)
        self.keys += unit
        self.key_ends.append(len(self.keys))
        self.memories.append(memory)
        self.next_memories.append(choices.next_memory)
        number = self.numbers[memory][unit] = len(self.memories) - 1
        return number

    def _resolve_by_shape(self, unit: bytes, memory: int) -> tuple[Choices, Sequence[int], list[str]]:
        """The unit's choices, its traits, and what each candidate prints.

        Most new words have one analysis, and behave like some word met before.
        """
        text = unit.decode()
        surface, _, analysis = text.partition("/")
        is_simple = analysis and "/" not in analysis and "\\" not in text and len(unit) < _MAX_SIMPLE_BYTES
        shape = self.decoder.shape(surface, analysis) if is_simple and not self._style.remark else None
        if shape is not None and (alike := self._shapes.get((shape, memory))):
            traits = (
                self._with_context.traits_like(alike.traits, surface, analysis) if self._with_context else ()
            )
            analysis = "*" + surface if analysis[0] == "*" else analysis
            output = f"^{surface}/{analysis}$" if self._shows_surface else f"^{analysis}$"
            return alike, traits, [output] * len(alike.candidates)
        check_unit_size(len(unit))
        word = parse_word(text)
        choices = self.decoder.choices(word, memory)
        if self._style.remark:
            for line in self.decoder.remarks(word, memory):
                self._style.remark(line)
        if shape is not None:
            self._shapes[shape, memory] = choices
        is_bare = text == word.surface
        printed = [f"^{text}$"] * len(choices.candidates) if is_bare else self._printed(word.surface, choices)
        return choices, choices.traits, printed

    def _printed(self, surface: str, choices: Choices) -> list[str]:
        opening = "^=" if self._style.mark and choices.is_contested else "^"
        if self._shows_surface:
            opening += surface + "/"
        chosen = [candidate.analysis for candidate in choices.candidates]
        if self._style.all_analyses:
            chosen = [
                "/".join([first, *[other for other in choices.listed if other != first]]) for first in chosen
            ]
        return [f"{opening}{analysis}$" for analysis in chosen]
