"""Merges tags greedily under a class bigram model. The work grows with the counts that are not zero.

With f(n) = n log n, the log-likelihood of the counted text is, but for a constant,

    Σ f(c(a, b)) − Σ f(c(a, ·)) − Σ f(c(·, b))

Merging two tags pools their totals, which loses likelihood, and their counts with each neighbour, which wins some
back. The loss of merging a < b is kept in those two parts, as `pair_loss[a, b] - shared[a, b]`.
"""

from __future__ import annotations

import numpy as np

import mtpos

_NEGLIGIBLE = 0.01
_WORDS = 1000


def least_loss_merges(counts: np.ndarray, conflicts: np.ndarray) -> list[mtpos.Merge]:
    """Return the merges in order, each the one that loses least likelihood, in bits for each `_WORDS` words.

    `counts` and `conflicts` are (tags, tags). Tags in conflict never merge. A merge's distance is the greatest loss so
    far, so distances never fall. Negligible counts are taken as 0.
    """
    kept = np.where(counts > _NEGLIGIBLE, counts, 0.0)
    merges = _merge(kept.copy(), kept.T.copy(), conflicts.copy())
    # A merge can make a later one cheaper, and a threshold needs distances that never fall.
    _, _, losses = merges.T
    bits = np.maximum.accumulate(np.maximum(losses, 0)) * _WORDS / np.log(2) / max(1, kept.sum())
    return [mtpos.Merge(int(a), int(b), float(d)) for (a, b, _), d in zip(merges, bits, strict=True)]


@mtpos.kernel
def _gain(p: float, q: float) -> float:
    """Return what the sum of n log n gains when the counts p and q are pooled."""
    return (p + q) * np.log(p + q) - p * np.log(p) - q * np.log(q) if p > 0 and q > 0 else 0.0


@mtpos.kernel
def _add_shared(shared: np.ndarray, neighbours: np.ndarray, sign: float) -> None:
    """Add to `shared`, for each pair of tags, `sign` times the gain from pooling their counts in `neighbours`."""
    seen = np.flatnonzero(neighbours)
    values = neighbours[seen]
    alone = values * np.log(values)
    for i in range(len(seen)):
        for j in range(i + 1, len(seen)):
            both = values[i] + values[j]
            shared[seen[i], seen[j]] += sign * (both * np.log(both) - alone[i] - alone[j])


@mtpos.kernel
def _pair_loss(counts: np.ndarray, totals: np.ndarray, a: int, b: int) -> float:
    """Return the part of the loss of merging a and b that comes from their totals and the four cells between them."""
    aa, ab, ba, bb = counts[a, a], counts[a, b], counts[b, a], counts[b, b]
    # `shared` pools the four cells in rows and in columns; in truth they become one.
    corner = _gain(aa, ba) + _gain(ab, bb) - _gain(aa + ab, ba + bb)
    return _gain(totals[0, a], totals[0, b]) + _gain(totals[1, a], totals[1, b]) + corner


@mtpos.kernel
def _cheapest(pair_loss: np.ndarray, shared: np.ndarray, alive: np.ndarray) -> tuple[float, int, int]:
    """Return the least loss of any merge among the `alive` tags, and the two tags of that merge.

    The loss is infinite if no merge is allowed.
    """
    loss, a, b = np.inf, 0, 0
    for i in alive:
        for j in range(i + 1, len(pair_loss)):
            if pair_loss[i, j] - shared[i, j] < loss:
                loss, a, b = pair_loss[i, j] - shared[i, j], int(i), j
    return loss, a, b


@mtpos.kernel
def _pool(counts: np.ndarray, shared: np.ndarray, a: int, b: int) -> None:
    """Move the counts of b to a, and correct in `shared` what other pairs gain from having these as neighbours."""
    _add_shared(shared, counts[a], -1.0)
    _add_shared(shared, counts[b], -1.0)
    counts[a] += counts[b]
    counts[:, a] += counts[:, b]
    counts[b] = 0
    counts[:, b] = 0
    _add_shared(shared, counts[a], 1.0)


@mtpos.kernel
def _merge(counts: np.ndarray, transposed: np.ndarray, barred: np.ndarray) -> np.ndarray:
    """Return the greedy merges as (merges, 3) rows of two tags and a loss. All three tables are overwritten.

    Each merge is the one that loses least, and they go on until all the pairs that are left are `barred`.
    """
    size = len(counts)
    # Row 0 counts the steps out of each tag, and row 1 those into it.
    totals = np.stack((counts.sum(1), transposed.sum(1)))
    shared, pair_loss = np.zeros((size, size)), np.full((size, size), np.inf)
    for a in range(size):
        _add_shared(shared, counts[a], 1.0)
        _add_shared(shared, transposed[a], 1.0)
        for b in range(a + 1, size):
            if not barred[a, b]:
                pair_loss[a, b] = _pair_loss(counts, totals, a, b)
    alive = np.arange(size)
    merges = np.empty((size, 3))
    for done in range(size):
        loss, a, b = _cheapest(pair_loss, shared, alive)
        if loss == np.inf:
            return merges[:done]
        merges[done] = float(a), float(b), loss
        _pool(counts, shared, a, b)
        _pool(transposed, shared, a, b)
        totals[:, a] += totals[:, b]
        alive = alive[alive != b]
        pair_loss[:, b] = np.inf
        # Only the pairs with the new tag have to be computed afresh.
        successors, predecessors = np.flatnonzero(counts[a]), np.flatnonzero(transposed[a])
        for other in alive[alive != a]:
            low, high = min(a, other), max(a, other)
            barred[a, other] = barred[other, a] = barred[a, other] or barred[b, other]
            pair_loss[low, high], shared[low, high] = np.inf, 0.0
            if not barred[a, other]:
                pair_loss[low, high] = _pair_loss(counts, totals, low, high)
                for tag in successors:
                    shared[low, high] += _gain(counts[a, tag], counts[other, tag])
                for tag in predecessors:
                    shared[low, high] += _gain(transposed[a, tag], transposed[other, tag])
    return merges[:0]
