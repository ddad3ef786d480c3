"""Keeps the units met so far, each with its candidates and what to print for them."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from mtpos.algorithms.context import WordArrays
from mtpos.decoding.decoder import Choices, ContextDecoder, Decoder, DecoderWithMemory
from mtpos.text.stream import MAX_ANALYSES, check_unit_size
from mtpos.text.words import parse_word

_MAX_CANDIDATES = 250_000
_MAX_TEXT_BYTES = 24 << 20
_MAX_SIMPLE_BYTES = 1000


class Style(NamedTuple):
    """The output flags -p, -f and -m. With -d, `remark` is called with each line of diagnostics."""

    surface: bool = False
    all_analyses: bool = False
    mark: bool = False
    remark: Callable[[str], object] | None = None


class Position(NamedTuple):
    """All that tagging carries from one word to the next: the last state, and a `DecoderWithMemory`'s memory."""

    state: int
    memory: int = 0


class _Entry(NamedTuple):
    """The part of `Choices` that units of one shape share, ready to be appended to the table.

    If the unit has several analyses, `places` tells which of them each candidate prints.
    """

    enter: array[int]
    leave: array[int]
    weights: array[float]
    tag_features: array[int]
    properties: Sequence[int]
    next_memory: int
    places: list[int]


class UnitTable:
    """The distinct units met so far, as the flat arrays that `viterbi` takes.

    A unit has a number in each memory that it is met in. The memory stays 0 except with a `DecoderWithMemory`.

    Attributes:
        start: The position at the start of a request.
        numbers: By memory, the number of each unit.
        context: The decoder's context model, if it has one.
        first, enter, leave, weights, properties, tag_features: As in `WordArrays`, with units for its words.
        keys, key_ends: Unit n is `keys[key_ends[n]:key_ends[n + 1]]`.
        texts, text_spans: Candidate c prints `texts[text_spans[2 * c]:text_spans[2 * c + 1]]`.
        memories, next_memories: (units,) the memory that each is met in, and the one that it leaves.
    """

    def __init__(self, decoder: Decoder, style: Style) -> None:
        self.decoder = decoder
        self.start = Position(decoder.start)
        self._with_memory = decoder if isinstance(decoder, DecoderWithMemory) else None
        self._with_context = decoder if isinstance(decoder, ContextDecoder) else None
        self.context = self._with_context.context if self._with_context else None
        self._style = style
        self._shows_surface = style.surface or style.all_analyses
        # Some flags print more of a word than its shape tells.
        lists_rivals = style.mark or style.all_analyses
        self._most_analyses_in_a_shape = 0 if style.remark else 1 if lists_rivals else MAX_ANALYSES
        self.clear()

    def clear(self) -> None:
        """Forget all units."""
        self.numbers: dict[int, dict[bytes, int]] = defaultdict(dict)
        self._shapes: dict[tuple[Hashable, int], _Entry] = {}
        self.first = array("q", [0])
        self.keys, self.key_ends = bytearray(), array("q", [0])
        self.memories, self.next_memories = array("q"), array("q")
        self.enter = array("q")
        self.leave = array("q")
        self.weights = array("d")
        self.properties, self.tag_features = array("q"), array("q")
        self.texts, self.text_spans = bytearray(), array("q")

    @property
    def words(self) -> WordArrays:
        """Return the table's arrays as `WordArrays`, without copying them."""
        return WordArrays(
            self.first, self.enter, self.leave, self.weights, self.properties, self.tag_features
        )

    @property
    def is_full(self) -> bool:
        """Return whether the table has reached its size limit, and should be cleared."""
        return len(self.enter) > _MAX_CANDIDATES or len(self.texts) + len(self.keys) > _MAX_TEXT_BYTES

    def position_after(self, unit: int, candidate: int) -> Position:
        """Return the position once `candidate` is chosen for the unit with this number."""
        return Position(self.leave[candidate], self.next_memories[unit])

    def add(self, unit: bytes, memory: int) -> int:
        """Enter a unit that is new in this memory, and return its number.

        Most new words have the *shape* of a word met before, and take its candidates without the decoder's help. Raise
        `UserError` if the unit is too large.
        """
        text = unit.decode()
        surface, *analyses = text.split("/")
        is_simple = analyses and all(analyses) and "\\" not in text and len(unit) < _MAX_SIMPLE_BYTES
        takes_short_cut = is_simple and len(analyses) <= self._most_analyses_in_a_shape
        shape = self.decoder.shape(surface, analyses) if takes_short_cut else None
        if shape is not None and (entry := self._shapes.get((shape, memory))):
            if self._with_context:
                self.properties.extend(
                    self._with_context.properties_like(entry.properties, surface, analyses[0])
                )
            opening = f"^{surface}/" if self._shows_surface else "^"
            if len(analyses) > 1:
                for place in entry.places:
                    self._add_text(f"{opening}{analyses[place]}$", 1)
            elif analyses[0][0] == "*":
                self._add_text(f"{opening}*{surface}$", len(entry.enter))
            else:
                self._add_text(f"{opening}{analyses[0]}$", len(entry.enter))
        else:
            check_unit_size(len(unit))
            entry = self._ask_decoder(text, memory, analyses if shape is not None else ())
            if shape is not None:
                self._shapes[shape, memory] = entry
        self.enter += entry.enter
        self.leave += entry.leave
        self.weights += entry.weights
        self.tag_features += entry.tag_features
        self.first.append(len(self.enter))
        self.keys += unit
        self.key_ends.append(len(self.keys))
        self.memories.append(memory)
        self.next_memories.append(entry.next_memory)
        number = self.numbers[memory][unit] = len(self.memories) - 1
        return number

    def _add_text(self, text: str, candidates: int) -> None:
        """Record `text` as what the next `candidates` candidates print."""
        begin = len(self.texts)
        self.texts += text.encode()
        self.text_spans.extend((begin, len(self.texts)) * candidates)

    def _ask_decoder(self, text: str, memory: int, analyses: Sequence[str]) -> _Entry:
        """Return the decoder's candidates for the unit `text`, and enter its word properties and what it prints.

        `analyses` are given if the unit has a shape. With -d, the decoder's remarks on the unit are also passed to the
        style's `remark`.
        """
        word = parse_word(text)
        if self._with_memory:
            choices, memory = self._with_memory.choices_with_memory(word, memory)
        else:
            choices = self.decoder.choices(word)
        if self._style.remark:
            for line in self.decoder.remarks(word):
                self._style.remark(line)
        if text == word.surface:
            self._add_text(f"^{text}$", len(choices.candidates))
        else:
            for output in self._output_units(word.surface, choices):
                self._add_text(output, 1)
        self.properties.extend(choices.properties)
        enter, leave, weights, printed = zip(*choices.candidates, strict=True)
        columns = array("q", enter), array("q", leave), array("d", weights), array("q", choices.tag_features)
        places = list(map(analyses.index, printed)) if len(analyses) > 1 else []
        return _Entry(*columns, choices.properties, memory, places)

    def _output_units(self, surface: str, choices: Choices) -> list[str]:
        """Return the unit to print for each candidate, in the table's style."""
        opening = "^=" if self._style.mark and choices.is_contested else "^"
        if self._shows_surface:
            opening += surface + "/"
        chosen = [candidate.analysis for candidate in choices.candidates]
        if self._style.all_analyses:
            chosen = [
                "/".join([first, *[other for other in choices.listed if other != first]]) for first in chosen
            ]
        return [f"{opening}{analysis}$" for analysis in chosen]
