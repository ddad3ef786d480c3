"""Distributions by a word's ending, each smoothed toward that of the ending one letter shorter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

Outcome = TypeVar("Outcome")
_SMOOTHING = 3.0
_NEGLIGIBLE = 1e-3


def normalised(weights: Mapping[Outcome, float], least: float = 0.0) -> dict[Outcome, float]:
    """Shares that sum to 1, without those below `least`."""
    total = sum(weights.values())
    kept = {outcome: weight for outcome, weight in weights.items() if weight > 0 and weight >= least * total}
    total = sum(kept.values())
    return {outcome: weight / total for outcome, weight in kept.items()}


class SuffixTrie(Generic[Outcome]):
    def __init__(self, words: Iterable[tuple[str, Mapping[Outcome, float]]], depth: int = 5) -> None:
        counts: dict[str, dict[Outcome, float]] = defaultdict(lambda: defaultdict(float))
        for word, shares in words:
            for size in range(min(depth, len(word) - 1) + 1):
                node = counts[word[len(word) - size :]]
                for outcome, share in shares.items():
                    node[outcome] += share
        self._depth = depth
        self.endings = {"": normalised(counts.pop("", {}))}
        for ending in sorted(counts, key=len):
            node = counts[ending]
            if sum(node.values()) >= _SMOOTHING and ending[1:] in self.endings:
                for outcome, share in self.endings[ending[1:]].items():
                    node[outcome] += _SMOOTHING * share
                self.endings[ending] = normalised(node, _NEGLIGIBLE)

    def get(self, word: str) -> dict[Outcome, float]:
        starts = range(max(0, len(word) - self._depth), len(word) + 1)
        return next(self.endings[word[start:]] for start in starts if word[start:] in self.endings)
