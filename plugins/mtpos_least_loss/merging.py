"""Greedy merging under a class bigram model. The work grows with the counts that are not zero."""

from __future__ import annotations

import numpy as np

import mtpos

_NEGLIGIBLE = 0.01


def least_loss_merges(counts: np.ndarray, conflicts: np.ndarray) -> list[mtpos.Merge]:
    kept = np.where(counts > _NEGLIGIBLE, counts, 0.0)
    merges = _merge(kept.copy(), kept.T.copy(), conflicts.copy())
    # A merge can make a later one cheaper, and a threshold needs distances that never fall.
    bits = np.maximum.accumulate(np.maximum(merges[:, 2], 0)) * 1000 / np.log(2) / max(1, kept.sum())
    return [mtpos.Merge(int(a), int(b), float(d)) for (a, b, _), d in zip(merges, bits, strict=True)]


@mtpos.kernel
def _gain(p: float, q: float) -> float:
    """What the sum of n log n gains when the counts p and q are pooled."""
    return (p + q) * np.log(p + q) - p * np.log(p) - q * np.log(q) if p > 0 and q > 0 else 0.0


@mtpos.kernel
def _add_shared(shared: np.ndarray, neighbours: np.ndarray, sign: float) -> None:
    """Adds, for each pair of tags, the gain from pooling their counts with one neighbour."""
    seen = np.flatnonzero(neighbours)
    values = neighbours[seen]
    own = values * np.log(values)
    for i in range(len(seen)):
        for j in range(i + 1, len(seen)):
            both = values[i] + values[j]
            shared[seen[i], seen[j]] += sign * (both * np.log(both) - own[i] - own[j])


@mtpos.kernel
def _settled(counts: np.ndarray, totals: np.ndarray, a: int, b: int) -> float:
    """The part of the loss that only a and b decide: their totals, and the four cells between them."""
    aa, ab, ba, bb = counts[a, a], counts[a, b], counts[b, a], counts[b, b]
    # `shared` pools the four cells in rows and in columns; in truth they become one.
    corner = _gain(aa, ba) + _gain(ab, bb) - _gain(aa + ab, ba + bb)
    return _gain(totals[0, a], totals[0, b]) + _gain(totals[1, a], totals[1, b]) + corner


@mtpos.kernel
def _merge(counts: np.ndarray, mirror: np.ndarray, barred: np.ndarray) -> np.ndarray:
    """The loss of merging a < b is `settled[a, b] - shared[a, b]`. `mirror` is `counts` transposed."""
    size = len(counts)
    totals = np.stack((counts.sum(1), mirror.sum(1)))
    shared, settled = np.zeros((size, size)), np.full((size, size), np.inf)
    for a in range(size):
        _add_shared(shared, counts[a], 1.0)
        _add_shared(shared, mirror[a], 1.0)
        for b in range(a + 1, size):
            if not barred[a, b]:
                settled[a, b] = _settled(counts, totals, a, b)
    alive = np.arange(size)
    merges = np.empty((size, 3))
    for done in range(size):
        loss, a, b = np.inf, 0, 0
        for i in alive:
            for j in range(i + 1, size):
                if settled[i, j] - shared[i, j] < loss:
                    loss, a, b = settled[i, j] - shared[i, j], int(i), j
        if loss == np.inf:
            return merges[:done]
        merges[done] = float(a), float(b), loss
        for table in (counts, mirror):
            _add_shared(shared, table[a], -1.0)
            _add_shared(shared, table[b], -1.0)
            table[a] += table[b]
            table[:, a] += table[:, b]
            table[b] = 0
            table[:, b] = 0
            _add_shared(shared, table[a], 1.0)
        totals[:, a] += totals[:, b]
        alive = alive[alive != b]
        settled[:, b] = np.inf
        after, before = np.flatnonzero(counts[a]), np.flatnonzero(mirror[a])
        for other in alive[alive != a]:
            low, high = min(a, other), max(a, other)
            barred[a, other] = barred[other, a] = barred[a, other] or barred[b, other]
            settled[low, high], shared[low, high] = np.inf, 0.0
            if not barred[a, other]:
                settled[low, high] = _settled(counts, totals, low, high)
                for x in after:
                    shared[low, high] += _gain(counts[a, x], counts[other, x])
                for x in before:
                    shared[low, high] += _gain(mirror[a, x], mirror[other, x])
    return merges[:0]
