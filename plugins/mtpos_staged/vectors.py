"""Computes context vectors, which describe a word by its neighbours, and the distances between them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import entr
from scipy.stats import rankdata

import mtpos

# This floor avoids a division by 0, so a row of zeros stays as it is.
_LEAST_DIVISOR = 1e-300


class Neighbours(NamedTuple):
    """The counts of each item's left and right neighbours: two dense or sparse tables, (items, kinds of neighbour)."""

    left: Any
    right: Any


def count_word_neighbours(text: mtpos.Text) -> Neighbours:
    """Count how often each word has each word beside it, in sparse tables of (words, words) (equations 2 and 3)."""
    earlier, later, words = text.tokens[:-1], text.tokens[1:], len(text.words)
    bigrams = sparse.csr_array((np.ones(len(earlier)), (earlier, later)), shape=(words, words))
    return Neighbours(left=bigrams.T.tocsr(), right=bigrams)


def count_class_neighbours(word_neighbours: Neighbours, membership: np.ndarray) -> Neighbours:
    """Count how often each word has each class beside it, in tables of (words, classes + 1) (equations 26 and 27).

    The sentence boundary is the last class. A neighbour is shared among the classes by its row of `membership`,
    which holds P(class | word).
    """
    is_boundary = np.arange(len(membership)) == 0
    classes = np.column_stack([membership, is_boundary])
    return Neighbours(word_neighbours.left @ classes, word_neighbours.right @ classes)


def context_vectors(neighbours: Neighbours, kind: str) -> np.ndarray:
    """Return a row for each item, with the features of its left side and then of its right side (equation 10)."""
    return np.hstack([side_features(neighbours.left, kind), side_features(neighbours.right, kind)])


def side_features(counts: np.ndarray, kind: str) -> np.ndarray:
    """Turn one side's counts of neighbours into features of the same shape.

    The `kind` `frequency` keeps the counts, `probability` scales each row to sum to 1, and `entropy` takes the
    `monotonic_entropy` of those probabilities and scales again (equations 11, 12 and 16).
    """
    if kind == "frequency":
        return counts
    probabilities = _scale_to_sum_one(counts)
    if kind == "probability":
        return probabilities
    return _scale_to_sum_one(monotonic_entropy(probabilities))


def monotonic_entropy(p: np.ndarray) -> np.ndarray:
    """Return the binary entropy of `p` in bits, mirrored above one half so that it rises from 0 to 2 (equation 15)."""
    bits = (entr(p) + entr(np.maximum(1 - p, 0))) / np.log(2)
    return np.where(p <= 0.5, bits, 2 - bits)


def distances(vectors: np.ndarray, others: np.ndarray, kind: str) -> np.ndarray:
    """Return the distance from each of `vectors` to each of `others`, shape (vectors, others).

    `kind` is `l1`, `cosine` or `spearman` (equations 17, 19 and 20).
    """
    if kind == "l1":
        return cdist(vectors, others, "cityblock")
    if kind == "spearman":
        # The rank correlation is the cosine of the centred ranks.
        vectors, others = _centred_ranks(vectors), _centred_ranks(others)
    cosines = _scale_to_length_one(vectors) @ _scale_to_length_one(others).T
    return np.maximum(1 - cosines, 0)


def _centred_ranks(rows: np.ndarray) -> np.ndarray:
    """Return the rank of each value within its row, less the mean rank."""
    return rankdata(rows, axis=1) - (rows.shape[1] + 1) / 2


def _scale_to_sum_one(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(rows.sum(1, keepdims=True), _LEAST_DIVISOR)


def _scale_to_length_one(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), _LEAST_DIVISOR)
