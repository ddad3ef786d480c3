"""An Apertium HMM as the tag filter needs it.

Stock's HMM does not emit words but their *ambiguity classes*, the sets of states that their analyses have.
So a word has one candidate for each state s of its class k, with the weight P(k | s).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from math import isqrt

from mtpos.decoding.decoder import Candidate, Choices
from mtpos.models.prob.file import ProbFile
from mtpos.models.prob.matcher import Matcher, Piece, first_state
from mtpos.text.wildcards import after_discards, rule_test
from mtpos.text.words import Word

# Stock's value for a cell that the file does not list.
_UNLISTED_EMISSION = 1e-10
_NO_CLASS = -1
# The shape of a word with one analysis is its state. No state has this number.
_UNKNOWN_WORD_SHAPE = -1
_MAX_REMEMBERED_CLASSES = 50_000

# What a word offers at one step of the HMM: for each state, (the text of a piece, the analysis it is from).
# A word takes one step, unless the matcher cuts a join into pieces.
_Column = dict[int, tuple[str, str]]
# The best way through a word's columns so far: for each (first state, last state), its (weight, text).
_Routes = dict[tuple[int, int], tuple[float, str]]


class ProbDecoder:
    """A `Decoder` that chooses as apertium-tagger does.

    Its memory copies a fault of stock, without which up to 3 % of words differ. When a word's class is not
    listed, the smallest listed class that holds it stands in for it, and from then on is the open class too.
    The memory is the number of that class plus 1, or 0 while the open class is still the file's own.
    """

    pair = ""

    def __init__(self, model: ProbFile) -> None:
        self._model = model
        self.size = isqrt(len(model.transitions))
        self.start = model.state("SENT")
        self.transitions = model.transitions
        # The column of transitions into the end of the input.
        self.endings = model.transitions[model.state("kEOF") :: self.size]
        self._undefined = model.state("kUNDEF")
        self._matcher = Matcher(model.automaton, self._undefined)
        self._is_preferred = rule_test(model.preferences)
        self._is_discarded = rule_test(model.discards)
        self._class_numbers: dict[tuple[int, ...], int] = {}
        for number, states in enumerate(model.classes):
            self._class_numbers.setdefault(states, number)
        self._emissions = lru_cache(maxsize=_MAX_REMEMBERED_CLASSES)(self._find_emissions)

    def choices(self, word: Word, memory: int) -> Choices:
        columns = self._columns(word)
        if not columns:
            return self._choices_for_unknown(word, memory)
        states = tuple(sorted(columns[0]))
        is_contested = len(states) > 1
        if len(columns) > 1:
            candidates, next_memory = self._candidates_for_pieces(word, columns, memory)
            analyses = [analysis for column in columns for analysis in _analyses_by_state(column)]
            listed = list(dict.fromkeys(analyses))
        else:
            weights, next_memory = self._emissions(states, memory)
            listed = _analyses_by_state(columns[0])
            candidates = [
                Candidate(state, state, weight, analysis)
                for state, weight, analysis in zip(states, weights, listed, strict=True)
            ]
        return Choices(candidates, listed, is_contested, next_memory)

    def shape(self, surface: str, analyses: Sequence[str]) -> Hashable | None:
        """The state of each analysis, unless a rule or a cut could have a say."""
        state_of = self._matcher.state
        if len(analyses) == 1:
            [analysis] = analyses
            if analysis[0] == "*":
                return None if analysis[-1] == ">" else _UNKNOWN_WORD_SHAPE
            return state_of(analysis)
        states = tuple(map(state_of, analyses))
        is_plain = None not in states and not self._model.discards and "*" not in "".join(analyses)
        return states if is_plain and len(set(states)) == len(states) else None

    def remarks(self, word: Word, memory: int) -> list[str]:
        lines = []
        for column in self._columns(word):
            if self._undefined in column:
                text, _ = column[self._undefined]
                lines.append(f"no pattern of the tagset matches {text}")
            states = tuple(sorted(column))
            if states not in self._class_numbers:
                members = ", ".join(map(self._state_name, states))
                lines.append(f"the ambiguity class of {word.surface} is not listed: {members}")
        return lines

    def _state_name(self, state: int) -> str:
        names = self._model.names
        return names[state] if state < len(names) else str(state)

    def _choices_for_unknown(self, word: Word, memory: int) -> Choices:
        states = self._open_class(memory)
        weights, next_memory = self._emissions(states, memory)
        reading = word.readings[0]
        candidates = [
            Candidate(state, state, weight, reading) for state, weight in zip(states, weights, strict=True)
        ]
        return Choices(candidates, listed=[reading], is_contested=False, next_memory=next_memory)

    def _columns(self, word: Word) -> list[_Column]:
        """Piece k of each analysis goes to column k. An unknown word has no columns.

        Of the pieces with one state the first stays, unless a later one matches a preference or is an
        analysis whose cut was cancelled.
        """
        columns: list[_Column] = []
        for analysis, matched in self._match_analyses(word):
            pieces = [(matched, analysis)] if isinstance(matched, int) else matched
            for position, (state, text) in enumerate(pieces):
                if position == len(columns):
                    columns.append({})
                column = columns[position]
                if state not in column or isinstance(matched, int) or self._is_preferred(text):
                    column[state] = text, analysis
        return columns

    def _match_analyses(self, word: Word) -> Iterable[tuple[str, list[Piece] | int]]:
        """Each analysis with its pieces. Stock leaves out a last one that starts with `*`, and the discarded."""
        analyses = word.analyses
        if analyses and analyses[-1].startswith("*"):
            analyses = analyses[:-1]
        matches = list(map(self._matcher.pieces, analyses))
        if not self._model.discards:
            return zip(analyses, matches, strict=True)
        kept = after_discards(analyses, list(map(first_state, matches)), self._is_discarded)
        return [(analyses[i], matches[i]) for i in kept]

    def _candidates_for_pieces(
        self, word: Word, columns: list[_Column], memory: int
    ) -> tuple[list[Candidate], int]:
        """One candidate for each first and last state, by Viterbi inside the word; and the next memory.

        Stock decides each piece by itself, and so can print a blend of two analyses. Where it would, we
        print the analysis that the first piece came from.
        """
        first, *later = columns
        weights, memory = self._emissions(tuple(sorted(first)), memory)
        routes: _Routes = {}
        for (state, (text, _)), weight in zip(sorted(first.items()), weights, strict=True):
            routes[state, state] = weight, text
        for column in later:
            weights, memory = self._emissions(tuple(sorted(column)), memory)
            routes = self._extend(routes, column, weights)
        candidates = []
        for (enter, leave), (weight, text) in routes.items():
            _, first_analysis = first[enter]
            analysis = text if text in word.analyses else first_analysis
            candidates.append(Candidate(enter, leave, weight, analysis))
        return candidates, memory

    def _extend(self, routes: _Routes, column: _Column, emissions: list[float]) -> _Routes:
        """weight(enter, s) = max over r of weight(enter, r) * P(s | r) * emission(s). Ties go to the last r."""
        longer: _Routes = {}
        for (enter, leave), (so_far, text) in routes.items():
            for (state, (piece, _)), emission in zip(sorted(column.items()), emissions, strict=True):
                weight = so_far * self.transitions[leave * self.size + state] * emission
                best_weight, _ = longer.get((enter, state), (None, ""))
                if best_weight is None or weight >= best_weight:
                    longer[enter, state] = weight, f"{text}+{piece}"
        return longer

    def _open_class(self, memory: int) -> tuple[int, ...]:
        if memory:
            return self._model.classes[memory - 1]
        return self._model.open_class or (self._undefined,)

    def _find_emissions(self, states: tuple[int, ...], memory: int) -> tuple[list[float], int]:
        """P(class | state) for each state of a class, and the next memory."""
        number = self._class_numbers.get(states)
        if number is None:
            stand_in = self._smallest_class_holding(states, smaller_than=len(self._open_class(memory)))
            if stand_in is not None:
                memory = stand_in + 1
            number = self._class_numbers.get(self._open_class(memory), _NO_CLASS)
        return [self._model.emissions.get((state, number), _UNLISTED_EMISSION) for state in states], memory

    def _smallest_class_holding(self, states: tuple[int, ...], smaller_than: int) -> int | None:
        """Its number, or the first of those that tie."""
        if len(states) >= smaller_than:
            return None
        wanted, smallest = set(states), None
        for number, members in enumerate(self._model.classes):
            if len(members) < smaller_than and wanted.issubset(members):
                smallest, smaller_than = number, len(members)
        return smallest


def _analyses_by_state(column: _Column) -> list[str]:
    return [analysis for _, (_, analysis) in sorted(column.items())]
