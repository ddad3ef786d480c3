"""Asks the questions of a review, and acts on the keys."""

from __future__ import annotations

from collections.abc import Sequence

from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Pair
from mtpos.text.plaintext import restore
from mtpos.tools.guidance.review import Question, Review
from mtpos.tools.guidance.screen import layout, page_size
from mtpos.tools.terminal import Line

# Starting a pair takes a moment, so this many likely questions are translated together.
_AHEAD = 40
_CONTEXT = 3


class _Translations:
    """A cache of the translation of each analysis of a word, with a few words around it."""

    def __init__(self, review: Review, pair: Pair) -> None:
        self._review, self._pair, self._runner = review, pair, BatchRunner(pair.after)
        self._known: dict[tuple[int, str], str] = {}

    def of(self, question: Question) -> list[str]:
        """Return the translation of each of the question's analyses, with a few words around it.

        If they are not known yet, the next likely questions are translated with them.
        """
        if (question.token, question.analyses[0]) not in self._known:
            self._translate([question, *self._review.upcoming(_AHEAD)])
        return [self._known[question.token, analysis] for analysis in question.analyses]

    def _translate(self, questions: Sequence[Question]) -> None:
        """Translate every analysis of the `questions` in its context, and remember the results."""
        streams = {
            (question.token, analysis): self._stream(question, analysis)
            for question in questions
            for analysis in question.analyses
        }
        for key, output in zip(streams, self._runner.run(list(streams.values())), strict=True):
            self._known[key] = "(the pair fails)" if output is None else " ".join(restore(output).split())

    def _stream(self, question: Question, analysis: str) -> str:
        """Return the tagged stream of the question's word with this `analysis`, and of a few words around it."""
        readings = question.chosen.copy()
        readings[question.focus] = analysis
        span = slice(max(0, question.focus - _CONTEXT), question.focus + _CONTEXT + 1)
        surfaces = [word.surface for word in question.sentence[span]]
        return " ".join(map(self._pair.tagger_output.unit, surfaces, readings[span]))


class TaggingDialogue:
    """The questions of a review, as a `Dialogue`. With a `pair`, each analysis is shown with its translation.

    Attributes:
        question: What is being asked, or None if nothing is left.
    """

    def __init__(self, review: Review, pair: Pair | None) -> None:
        self._review, self._translator = review, _Translations(review, pair) if pair else None
        # The questions that were answered, as they were shown, so that after an undo each digit means what it did.
        self._answered: list[Question] = []
        self._page_size = 1
        self._ask(self._next_question())

    def _next_question(self) -> Question | None:
        return next(iter(self._review.upcoming(1)), None)

    def _ask(self, question: Question | None) -> None:
        """Turn to the first page of this question."""
        self.question, self._first = question, 0
        self._translations = self._translator.of(question) if self._translator and question else []

    def _shown(self, question: Question) -> range:
        """Return the indexes of the analyses on the present page."""
        return range(len(question.analyses))[self._first : self._first + self._page_size]

    def screen(self, width: int, height: int) -> list[Line]:
        """Return the lines that show the present page of the question."""
        if not self.question:
            return []
        self._page_size = page_size(height, bool(self._translations))
        heading = f"Which analysis is right?   Words decided and saved: {self._review.answers}"
        return layout(self.question, self._shown(self.question), self._translations, heading, width)

    def press(self, key: str) -> bool:
        """Answer with a digit, skip with `s` or a space, undo with `u`, or turn the page with `m`."""
        assert self.question
        shown = self._shown(self.question)
        if key == "m":
            self._first = shown.stop % len(self.question.analyses)
        elif key == "u" and self._answered:
            self._review.undo()
            self._ask(self._answered.pop())
        elif key in "s " + "123456789"[: len(shown)]:
            analysis = self.question.analyses[shown[int(key) - 1]] if key.isdigit() else None
            self._review.answer(self.question.token, analysis)
            self._answered.append(self.question)
            self._ask(self._next_question())
        return bool(self.question)
