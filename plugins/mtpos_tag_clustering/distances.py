"""Measures the distances between the rows of a table of counts, in bits.

With p and q for the distributions of the tag that follows each of two tags, and KL(p, q) = Σ p log (p / q):

    discrepancy = min(KL(p, q), KL(q, p)), the "intrinsic discrepancy" of Sánchez-Martínez et al. (2005)
    divergence = KL(p, q) + KL(q, p)
    jensen-shannon = (KL(p, m) + KL(q, m)) / 2, where m = (p + q) / 2
"""

from __future__ import annotations

import numpy as np

# Fractional counts below this are rounding noise, and would make an infinite distance finite by chance.
_ZERO = 1e-9
_NO_DISTANCE = 1e-5
# Rows are compared in blocks that stay in the processor's cache.
_BLOCK = 48


def distances_between(counts: np.ndarray, name: str) -> np.ndarray:
    """Return the (tags, tags) distances, by the measure `name`, between the rows of the (tags, tags) `counts`.

    A tag that was never seen counts as followed by all alike. `name` is `discrepancy` (the lesser of the two
    Kullback-Leibler divergences), `divergence` (their sum) or `jensen-shannon`. Tiny counts and distances are taken as
    0.
    """
    rows = np.where(counts > _ZERO, counts, 0.0)
    rows[~rows.any(1)] = 1
    rows /= rows.sum(1, keepdims=True)
    if name == "jensen-shannon":
        table = _jensen_shannon(rows)
    else:
        directed = _kullback_leibler(rows)
        table = np.minimum(directed, directed.T) if name == "discrepancy" else directed + directed.T
    return np.where(table < _NO_DISTANCE, 0, table)


def _logs(values: np.ndarray) -> np.ndarray:
    """Return log2 of each value, with 0 for a value of 0."""
    return np.log2(values, out=np.zeros_like(values), where=values > 0)


def _kullback_leibler(rows: np.ndarray) -> np.ndarray:
    """Return KL(p, q) in bits for each pair of rows p and q. It is infinite where q lacks an outcome that p has."""
    logs = _logs(rows)
    uncovered = (rows > 0).astype(np.float32) @ (rows == 0).T.astype(np.float32)
    return np.where(uncovered > 0, np.inf, (rows * logs).sum(1, keepdims=True) - rows @ logs.T)


def _jensen_shannon(rows: np.ndarray) -> np.ndarray:
    """Return the Jensen-Shannon divergence, in bits, of each pair of rows p and q.

    It is 1 + half the sum of p log p + q log q - (p + q) log (p + q), in which only shared outcomes count.
    """
    p_log_p, narrow = rows * _logs(rows), rows.astype(np.float32)
    table = ((rows > 0) @ p_log_p.T + p_log_p.sum(1, keepdims=True)) / 2 + 1
    for i, row in enumerate(narrow):
        seen = slice(None) if row.all() else np.flatnonzero(row)
        for start in range(i + 1, len(rows), _BLOCK):
            joint = narrow[start : start + _BLOCK, seen] + row[seen]
            table[i, start : start + _BLOCK] -= np.einsum("ij,ij->i", joint, np.log2(joint)) / 2
    return np.triu(table, 1) + np.triu(table, 1).T
