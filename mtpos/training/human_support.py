"""Measures how near a few words of the pair's output come to a human's translation of their line.

Over the runs of 3 to 6 letters in the output,

    support = (runs that the human's line has near the same place − cost · all the runs) / 4

So it grows by about 1 for each letter that the two have in common. This needs no analyser of the target language, and
also rewards a word that is only akin to the human's, or that gives its neighbours the right form.
"""

from __future__ import annotations

from mtpos.text.words import folded
from mtpos.training.judge import without_marks

_RUN_LENGTHS = range(3, 7)
# Without this cost, the longest output would win wherever the human has put it quite differently.
_RUN_COST = 0.15
# A word may have moved by this share of the line, or by this many letters if that is more.
_REACH, _LEAST_REACH = 0.3, 40


class HumanLine:
    """A human's `translation` of a line that has so many `source_words`."""

    def __init__(self, translation: str, source_words: int) -> None:
        self._letters, self._source_words = _letters(translation), source_words

    def support(self, output: str, place: int) -> float:
        """Return the module's formula for the pair's `output` for the source words around the one at `place`."""
        middle = len(self._letters) * (place + 0.5) / self._source_words
        reach = max(_LEAST_REACH, _REACH * len(self._letters))
        near = self._letters[max(0, int(middle - reach)) : int(middle + reach)]
        ours = _letters(without_marks(output))
        runs = {ours[start : start + size] for size in _RUN_LENGTHS for start in range(len(ours) - size + 1)}
        return (sum(run in near for run in runs) - _RUN_COST * len(runs)) / len(_RUN_LENGTHS)


def _letters(text: str) -> str:
    """Return the text in lower case, without its spaces."""
    return "".join(folded(text).split())
