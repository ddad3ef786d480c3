"""Judges words that the target text lacks by whether it has other forms of them.

An n-gram model gives all such words one score. But a new form of a known word is far likelier than a word with no
relatives, which is often no word at all. A form that the text has gets as much at first, so that it never
falls behind one that is missing, and less as its own count grows:

    score of a missing word = log10 (min(support, 3) + 0.03)
    score of another word   = log10 ((count − 1 + min(support, 3) + 0.03) / count)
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
    """A model that scores the words that are rare in the target text, or missing. `counts` has that text's words."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self._known = counts
        self._stem_counts: Counter[str] = Counter()
        for word, count in counts.items():
            for stem in _stems(word):
                self._stem_counts[stem] += count
        self._word_score = lru_cache(maxsize=200_000)(self._find_word_score)

    def _find_word_score(self, word: str) -> float:
        """Return the log10 score of a word by how common its stems are, or 0 for a mark or a number."""
        if not is_word(word):
            return 0.0
        supports = (self._stem_counts[stem] * _DISCOUNT**cut for cut, stem in enumerate(_stems(word)))
        support = min(max(supports, default=0), _FULL_SUPPORT) + _LEAST_SUPPORT
        count = self._known.get(word, 0)
        return log10((count - 1 + max(support, 1)) / count if count else support)

    def scores(self, texts: Sequence[Sequence[str]]) -> np.ndarray:
        """Return the sum of the word scores of each text, which is a list of lower-case tokens."""
        return np.array([sum(map(self._word_score, text)) for text in texts], float)
