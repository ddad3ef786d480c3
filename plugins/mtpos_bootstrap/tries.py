"""Learns distributions by a word's ending.

These are the "hierarchically smoothed tries" of Cucerzan and Yarowsky (2002, section 4).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

Outcome = TypeVar("Outcome")

# The longest ending that counts, in letters.
MAX_ENDING = 5
# How many words the distribution of the next shorter ending is worth.
_PRIOR_COUNT = 3.0
# An ending with fewer words gets no distribution, and backs off to a shorter one.
_MIN_WORDS = 3.0
_MIN_PROBABILITY = 1e-3


def normalised(weights: Mapping[Outcome, float], least: float = 0.0) -> dict[Outcome, float]:
    """Return the weights scaled to sum to 1, without the outcomes whose share is below `least`. It may be empty."""
    total = sum(weights.values())
    kept = {outcome: weight for outcome, weight in weights.items() if weight > 0 and weight >= least * total}
    total = sum(kept.values())
    return {outcome: weight / total for outcome, weight in kept.items()}


class SuffixTrie(Generic[Outcome]):
    """A model that predicts a distribution of outcomes from a word's ending.

    It learns from words with distributions, each of which counts once. An ending backs off to the next shorter:

        P(outcome | ending) = (count(ending, outcome) + 3 P(outcome | ending[1:])) / (count(ending) + 3)

    Attributes:
        by_ending: The distribution of each ending that enough words have, and always of the empty one.
    """

    def __init__(self, words: Iterable[tuple[str, Mapping[Outcome, float]]], depth: int = MAX_ENDING) -> None:
        counts = _count_by_ending(words, depth)
        self._depth = depth
        self.by_ending = {"": normalised(counts.pop("", {}))}
        for ending in sorted(counts, key=len):
            of_ending, shorter = counts[ending], ending[1:]
            if sum(of_ending.values()) >= _MIN_WORDS and shorter in self.by_ending:
                for outcome, prior in self.by_ending[shorter].items():
                    of_ending[outcome] += _PRIOR_COUNT * prior
                self.by_ending[ending] = normalised(of_ending, _MIN_PROBABILITY)

    def predict(self, word: str) -> dict[Outcome, float]:
        """Return the distribution of the longest ending of `word` that has one."""
        longest_first = (word[start:] for start in range(max(0, len(word) - self._depth), len(word) + 1))
        return next(self.by_ending[ending] for ending in longest_first if ending in self.by_ending)


def _count_by_ending(
    words: Iterable[tuple[str, Mapping[Outcome, float]]], depth: int
) -> dict[str, dict[Outcome, float]]:
    """Add up the words' distributions under each of their endings of up to `depth` letters.

    The empty ending counts, and the whole word does not.
    """
    counts: dict[str, dict[Outcome, float]] = defaultdict(lambda: defaultdict(float))
    for word, distribution in words:
        for size in range(min(depth, len(word) - 1) + 1):
            of_ending = counts[word[len(word) - size :]]
            for outcome, probability in distribution.items():
                of_ending[outcome] += probability
    return counts
