"""Judges words that the target text lacks by whether it has other forms of them.

An n-gram model gives all such words one score. But a new form of a known word is far likelier than a word with no
relatives, which is often no word at all. For each missing word:

    score = log10 (min(support, 3) + 0.03)
    support = max over its stems of count(words with that stem) · 0.3^(letters cut off)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import log10

import numpy as np

from mtpos.text.letters import is_word

_SHORTEST_STEM, _LONGEST_ENDING = 4, 3
_DISCOUNT = 0.3
_LEAST_SUPPORT, _FULL_SUPPORT = 0.03, 3.0


def _stems(word: str) -> Iterator[str]:
    """Yield the word itself, and then ever shorter starts of it that may be its stem.

    At most three letters are cut, and at least four are left, so a shorter word yields nothing.
    """
    return (
        word[:length] for length in range(len(word), max(_SHORTEST_STEM, len(word) - _LONGEST_ENDING) - 1, -1)
    )


class StemModel:
    """A model that scores the words missing from the target text. `counts` has the words of that text."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._known = counts
        self._stem_counts: Counter[str] = Counter()
        for word, count in counts.items():
            for stem in _stems(word):
                self._stem_counts[stem] += count
        self._word_score = lru_cache(maxsize=200_000)(self._find_word_score)

    def _find_word_score(self, word: str) -> float:
        """Return the log10 score of a missing word by how common its stems are; 0 for a known word or a non-word."""
        if word in self._known or not is_word(word):
            return 0.0
        supports = (self._stem_counts[stem] * _DISCOUNT**cut for cut, stem in enumerate(_stems(word)))
        return log10(min(max(supports, default=0), _FULL_SUPPORT) + _LEAST_SUPPORT)

    def scores(self, texts: Sequence[Sequence[str]]) -> np.ndarray:
        """Return the sum of the word scores of each text, which is a list of lower-case tokens."""
        return np.array([sum(map(self._word_score, text)) for text in texts], float)
