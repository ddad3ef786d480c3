"""Distributions by a word's ending: the "hierarchically smoothed tries" of Cucerzan and Yarowsky (2002, section 4)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

Outcome = TypeVar("Outcome")

# The longest ending that counts, in letters.
MAX_ENDING = 5
# How many words the distribution of the next shorter ending is worth.
_PRIOR_COUNT = 3.0
# An ending with fewer words gets no distribution of its own.
_MIN_WORDS = 3.0
_MIN_PROBABILITY = 1e-3


def normalised(weights: Mapping[Outcome, float], least: float = 0.0) -> dict[Outcome, float]:
    """Probabilities that sum to 1, without the outcomes whose share is below `least`. Empty if none is left."""
    total = sum(weights.values())
    kept = {outcome: weight for outcome, weight in weights.items() if weight > 0 and weight >= least * total}
    total = sum(kept.values())
    return {outcome: weight / total for outcome, weight in kept.items()}


class SuffixTrie(Generic[Outcome]):
    """Learns from words with distributions, each of which counts once. An ending backs off to the next shorter:

        P(outcome | ending) = (count(ending, outcome) + 3 P(outcome | ending[1:])) / (count(ending) + 3)

    Attributes:
        by_ending: The distribution of each ending that enough words have, and always of the empty one.
    """

    def __init__(self, words: Iterable[tuple[str, Mapping[Outcome, float]]], depth: int = MAX_ENDING) -> None:
        counts = _count_by_ending(words, depth)
        self._depth = depth
        self.by_ending = {"": normalised(counts.pop("", {}))}
        for ending in sorted(counts, key=len):
            own, shorter = counts[ending], ending[1:]
            if sum(own.values()) >= _MIN_WORDS and shorter in self.by_ending:
                for outcome, prior in self.by_ending[shorter].items():
                    own[outcome] += _PRIOR_COUNT * prior
                self.by_ending[ending] = normalised(own, _MIN_PROBABILITY)

    def predict(self, word: str) -> dict[Outcome, float]:
        """The distribution of the longest ending of `word` that has one."""
        longest_first = (word[start:] for start in range(max(0, len(word) - self._depth), len(word) + 1))
        return next(self.by_ending[ending] for ending in longest_first if ending in self.by_ending)


def _count_by_ending(
    words: Iterable[tuple[str, Mapping[Outcome, float]]], depth: int
) -> dict[str, dict[Outcome, float]]:
    """A whole word is not an ending of itself."""
    counts: dict[str, dict[Outcome, float]] = defaultdict(lambda: defaultdict(float))
    for word, distribution in words:
        for size in range(min(depth, len(word) - 1) + 1):
            own = counts[word[len(word) - size :]]
            for outcome, probability in distribution.items():
                own[outcome] += probability
    return counts
