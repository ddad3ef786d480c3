"""Context vectors, and the distances between them."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import entr
from scipy.stats import rankdata


def _shares(values: np.ndarray) -> np.ndarray:
    return values / np.maximum(values.sum(1, keepdims=True), 1e-300)


def monotonic_entropy(p: np.ndarray) -> np.ndarray:
    """The entropy of a coin, mirrored above one half so that it rises from 0 to 2."""
    bits = (entr(p) + entr(np.maximum(1 - p, 0))) / np.log(2)
    return np.where(p <= 0.5, bits, 2 - bits)


def features(counts: np.ndarray, kind: str) -> np.ndarray:
    """For the neighbours on one side."""
    if kind == "frequency":
        return counts
    return _shares(counts) if kind == "probability" else _shares(monotonic_entropy(_shares(counts)))


def distances(vectors: np.ndarray, others: np.ndarray, kind: str) -> np.ndarray:
    if kind == "l1":
        return cdist(vectors, others, "cityblock")
    if kind == "spearman":
        vectors, others = (rankdata(rows, axis=1) - (rows.shape[1] + 1) / 2 for rows in (vectors, others))
    left, right = (
        rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300) for rows in (vectors, others)
    )
    return np.maximum(1 - left @ right.T, 0)
