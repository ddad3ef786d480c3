"""Finds which of a word's translations a human translator seems to have used, in each line of a parallel text.

    support(t) = Σ over the target words j that can be a form of t, of nearness(j) / frequency(t)

The nearness adds up to 1 over the line, and is highest at the source word's own place in its sentence. So the support
is how many times likelier the line is if the word was translated as t, than if it was not translated at all.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from mtpos.text.words import folded
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.target_lemmas import TargetLemmas
from mtpos.training.selection.trials import Pattern

# The nearness falls by a factor of e over this share of the line, and then keeps a floor for words that have moved.
_REACH, _FLOOR = 0.15, 0.05
# No lemma counts as rarer than this, since a rare word in the line is proof enough.
_LEAST_FREQUENCY = 2e-4


class HumanChoices:
    """The target side of a parallel text, whose `lines` of lower-case tokens are searched for lemmas."""

    def __init__(self, lines: Mapping[int, Sequence[str]], lemmas: TargetLemmas) -> None:
        """`lines` has each translation by the number of its source passage."""
        self._numbers = lemmas.numbers
        self._lines = {number: lemmas.possible(tokens) for number, tokens in lines.items()}
        self._counts = Counter(
            lemma for line in self._lines.values() for possible in line for lemma in possible
        )
        self._size = max(1, sum(map(len, self._lines.values())))

    def of(
        self, found: Sequence[Occurrence], translations: Sequence[Pattern]
    ) -> tuple[list[dict[int, Pattern]], np.ndarray]:
        """Return the contexts of those of a word's occurrences that have a human translation, and the support there.

        The support has shape (those occurrences, translations), and is NaN where a translation is not on offer.
        """
        translated = [occurrence for occurrence in found if self._lines.get(occurrence.passage.number)]
        lemmas = [self._numbers[folded(translation.lemma)] for translation in translations]
        frequencies = np.maximum(
            np.array([self._counts[lemma] for lemma in lemmas]) / self._size, _LEAST_FREQUENCY
        )
        support = np.zeros((len(translated), len(translations)))
        for row, occurrence in enumerate(translated):
            line = self._lines[occurrence.passage.number]
            distances = (np.arange(len(line)) + 0.5) / len(line) - (occurrence.place + 0.5) / len(
                occurrence.passage.units
            )
            nearness = np.exp(-np.abs(distances) / _REACH) + _FLOOR
            has_lemma = np.array([[lemma in possible for possible in line] for lemma in lemmas])
            is_offered = [translation in occurrence.options for translation in translations]
            support[row] = np.where(is_offered, has_lemma @ nearness / nearness.sum() / frequencies, np.nan)
        return [occurrence.context() for occurrence in translated], support
