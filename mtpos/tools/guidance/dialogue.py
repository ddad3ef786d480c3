"""Asks the questions of a review, and acts on the keys."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Pair
from mtpos.text.plaintext import restore
from mtpos.tools.guidance.review import Question, Review
from mtpos.tools.guidance.screen import layout, page_size
from mtpos.tools.guidance.terminal import Terminal

# Starting a pair takes a moment, so this many likely questions are translated together.
_AHEAD = 40
_CONTEXT = 3
_SKIP_KEYS, _UNDO_KEYS, _MORE_KEY, _QUIT_KEY = "s ", "u\x7f\x08", "m", "q"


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


def converse(review: Review, terminal: Terminal, pair: Pair | None) -> bool:
    """Ask the review's questions and record the answers. Return whether the user quit before they ran out.

    With `pair`, each analysis is shown with its translation.
    """
    translations, keys = _Translations(review, pair) if pair else None, terminal.keys()
    question = next(iter(review.upcoming(1)), None)
    while question:
        heading = f"Which analysis is right?   Words decided and saved: {review.answers}"
        reply = _ask(question, translations.of(question) if translations else [], heading, terminal, keys)
        if reply == _QUIT_KEY:
            return True
        if isinstance(reply, str) and reply in _UNDO_KEYS:
            question = review.undo() or question
        else:
            review.answer(question.token, question.analyses[reply] if isinstance(reply, int) else None)
            question = next(iter(review.upcoming(1)), None)
    return False


def _ask(
    question: Question, translations: Sequence[str], heading: str, terminal: Terminal, keys: Iterator[str]
) -> int | str:
    """Show a question, and return the index of the analysis chosen, or the key that skips, undoes or quits.

    The key `m` turns to the next page of analyses, and the end of input quits.
    """
    first = 0
    while True:
        columns, lines = terminal.size
        shown = range(len(question.analyses))[first : first + page_size(lines, bool(translations))]
        terminal.show(layout(question, shown, translations, heading, columns))
        key = next(keys, _QUIT_KEY)
        if key in "123456789"[: len(shown)]:
            return shown[int(key) - 1]
        if key in _SKIP_KEYS + _UNDO_KEYS + _QUIT_KEY:
            return key
        if key == _MORE_KEY:
            first = shown.stop % len(question.analyses)
