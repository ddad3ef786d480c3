"""An Apertium HMM as the tag filter needs it."""

from __future__ import annotations

from functools import lru_cache
from math import isqrt

from mtpos.decoding.decoder import Candidate, Choices
from mtpos.models.prob.file import ProbFile
from mtpos.models.prob.matcher import Matcher
from mtpos.text.wildcards import after_discards, rule_test
from mtpos.text.words import Word

_UNLISTED_EMISSION = 1e-10
# One step of the HMM: for each state, the text of a piece and the analysis that it came from.
Step = dict[int, tuple[str, str]]


class ProbDecoder:
    """The context copies a fault of stock, without which up to 3 % of words differ: a listed class that stands
    in for an unlisted one becomes the open class. It is that class's number plus 1, or 0 for the file's own.
    """

    pair = ""

    def __init__(self, model: ProbFile) -> None:
        self._model = model
        self.size = isqrt(len(model.transitions))
        self.start = model.state("SENT")
        self.transitions = model.transitions
        self.endings = model.transitions[model.state("kEOF") :: self.size]
        self._matcher = Matcher(model.automaton, model.state("kUNDEF"))
        self._is_preferred, self._is_discarded = rule_test(model.preferences), rule_test(model.discards)
        self._class_numbers = {members: k for k, members in reversed(list(enumerate(model.classes)))}
        self._weights = lru_cache(maxsize=50_000)(self._find_weights)

    def _open_class(self, context: int) -> tuple[int, ...]:
        if context:
            return self._model.classes[context - 1]
        return self._model.open_class or (self._model.state("kUNDEF"),)

    def _find_weights(self, states: tuple[int, ...], context: int) -> tuple[list[float], int]:
        """The emission of each state, and the next context."""
        number = self._class_numbers.get(states)
        if number is None:
            open_class, wanted = self._open_class(context), set(states)
            classes = enumerate(self._model.classes) if len(states) < len(open_class) else ()
            holding = [(len(c), k) for k, c in classes if len(c) < len(open_class) and wanted.issubset(c)]
            if holding:
                context = min(holding)[1] + 1
            number = self._class_numbers.get(self._open_class(context), -1)
        return [self._model.emissions.get((state, number), _UNLISTED_EMISSION) for state in states], context

    def _steps(self, word: Word) -> list[Step]:
        """Empty for an unknown word."""
        analyses = word.analyses[:-1] if word.analyses and word.analyses[-1][:1] == "*" else word.analyses
        cuts = list(map(self._matcher.pieces, analyses))
        steps: list[Step] = []
        for i in (
            after_discards(analyses, _states(cuts), self._is_discarded)
            if self._model.discards
            else range(len(cuts))
        ):
            analysis, pieces = analyses[i], cuts[i]
            for position, (state, text) in enumerate(
                [(pieces, analysis)] if isinstance(pieces, int) else pieces
            ):
                if position == len(steps):
                    steps.append({})
                if state not in steps[position] or isinstance(pieces, int) or self._is_preferred(text):
                    steps[position][state] = text, analysis
        return steps

    def choices(self, word: Word, context: int) -> Choices:
        steps = self._steps(word)
        if not steps:
            states = self._open_class(context)
            weights, context = self._weights(states, context)
            printed = word.readings[0]
            return (
                [(s, s, weight, printed) for s, weight in zip(states, weights, strict=True)],
                [printed],
                False,
                context,
            )
        states = tuple(sorted(steps[0]))
        weights, context = self._weights(states, context)
        listed = [steps[0][state][1] for state in states]
        candidates = list(zip(states, states, weights, listed, strict=True))
        if len(steps) > 1:
            candidates, context = self._through_pieces(word, steps, candidates, context)
            listed = list(dict.fromkeys(step[state][1] for step in steps for state in sorted(step)))
        return candidates, listed, len(states) > 1, context

    def shape(self, surface: str, analysis: str) -> int | None:
        if analysis[0] == "*":
            return -1 if analysis[-1] != ">" else None
        pieces = self._matcher.pieces(analysis)
        return None if isinstance(pieces, int) or len(pieces) > 1 else pieces[0][0]

    def _through_pieces(
        self, word: Word, steps: list[Step], starts: list[Candidate], context: int
    ) -> tuple[list[Candidate], int]:
        """Stock decides each piece by itself. So do we, but where it would print a blend, we print the
        analysis that its first piece came from.
        """
        paths = {(state, state): (weight, steps[0][state][0]) for state, _, weight, _ in starts}
        for step in steps[1:]:
            states = tuple(sorted(step))
            weights, context = self._weights(states, context)
            longer: dict[tuple[int, int], tuple[float, str]] = {}
            for (enter, leave), (so_far, text) in paths.items():
                for state, weight in zip(states, weights, strict=True):
                    score = so_far * self.transitions[leave * self.size + state] * weight
                    if (enter, state) not in longer or score >= longer[enter, state][0]:
                        longer[enter, state] = score, f"{text}+{step[state][0]}"
            paths = longer
        return [
            (enter, leave, weight, text if text in word.analyses else steps[0][enter][1])
            for (enter, leave), (weight, text) in paths.items()
        ], context

    def remarks(self, word: Word, context: int) -> list[str]:
        names, undefined = self._model.names, self._model.state("kUNDEF")
        lines = []
        for step in self._steps(word):
            if undefined in step:
                lines.append(f"no pattern of the tagset matches {step[undefined][0]}")
            if tuple(sorted(step)) not in self._class_numbers:
                members = ", ".join(
                    names[state] if state < len(names) else str(state) for state in sorted(step)
                )
                lines.append(f"the ambiguity class of {word.surface} is not listed: {members}")
        return lines


def _states(cuts: list[list[tuple[int, str]] | int]) -> list[int]:
    return [pieces if isinstance(pieces, int) else pieces[0][0] for pieces in cuts]
