"""Learns word biases: how much more often a word has a reading than its lemma and tags suggest.

The first-order model shares a lemma's count among its forms, so it cannot know that `emerged` is seldom a
participle. With n for the word's count, and p for the reading's prior:

    bias = ((count + k · p) / (n · p + k · p))^0.6
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.emissions import spelling_key
from mtpos.models.hmm.vocabulary import Vocabulary

_EXPONENT, _PRIOR = 0.6, 5.0
# Smaller logarithms are not stored.
_NEGLIGIBLE = 0.1
_LEAST_COUNT = 1e-6


class Forms:
    """The readings of the ambiguous words, each of which gets a word bias. A *form* is a spelling with one reading.

    Words that differ only in their capitals, or in what a constraint grammar has left of them, are pooled.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._word_of = vocabulary.word_of
        self._candidates = np.flatnonzero((vocabulary.sizes > 1)[vocabulary.word_of])
        self._form_of, self._keys = number(
            spelling_key(vocabulary.words[vocabulary.word_of[candidate]], vocabulary.parts[candidate])
            for candidate in self._candidates.tolist()
        )

    def _sums(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of the (candidates,) `values` for each form, shape (forms,)."""
        return np.bincount(self._form_of, values[self._candidates])

    def means(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of the (candidates,) `values` for each form, shape (forms,)."""
        return self._sums(values) / np.bincount(self._form_of)

    def word_biases(self, counts: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """Return the log of each form's word bias, shape (forms,), from (candidates,) counts and priors."""
        # A word may occur only after the tokens that were read.
        totals = np.bincount(self._word_of, counts)[self._word_of] + _LEAST_COUNT
        expected = self._sums(totals * priors)
        held_back = _PRIOR * expected / self._sums(totals) + _LEAST_COUNT
        return _EXPONENT * np.log((self._sums(counts) + held_back) / (expected + held_back))

    def stored(self, word_biases: np.ndarray) -> dict[str, float]:
        """Return the (forms,) `word_biases` as a model stores them: by `spelling_key`, rounded, without tiny ones."""
        rounded = zip(self._keys, word_biases.round(1).tolist(), strict=True)
        return {key: bias for key, bias in rounded if abs(bias) > _NEGLIGIBLE}

    def added_to(self, stored: Mapping[str, float], changes: np.ndarray) -> dict[str, float]:
        """Return the word biases that a model has `stored`, with the (forms,) `changes` added."""
        own = set(self._keys)
        changed = self.stored(np.array([stored.get(key, 0.0) for key in self._keys]) + changes)
        return {key: bias for key, bias in stored.items() if key not in own} | changed
