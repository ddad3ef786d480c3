"""Clusters contexts, the pairs of words around a token, by pointwise mutual information."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.cluster import affinity_propagation

import mtpos

# Affinity propagation takes the square of this in time and memory.
_MAX_CONTEXTS = 1500


class Observations(NamedTuple):
    """What the HMM sees at each token, and in each frequent context."""

    tokens: np.ndarray
    contexts: dict[tuple[int, int], int]


def context_observations(text: mtpos.Text, cutoff: int, seed: int) -> Observations:
    """A token in a frequent context is seen as that context's cluster, so one word can fall in several.

    The paper sees all other tokens as one unknown context. They are most of a text, so here they keep their word.
    """
    size, inside = len(text.words), np.flatnonzero(text.tokens)
    pairs = text.tokens[inside - 1] * size + text.tokens[inside + 1]
    keys, context, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    frequent = np.argsort(-counts, kind="stable")[: min(_MAX_CONTEXTS, (counts >= cutoff).sum())]
    if len(frequent) < 2:
        return Observations(text.tokens, {})
    holding = sparse.csr_array(
        (np.ones(len(inside)), (context, text.tokens[inside])), shape=(len(keys), size)
    )[frequent]
    # Two contexts co-occur when they hold the same word.
    joint = (holding.multiply(1 / np.maximum(holding.sum(0), 1)) @ holding.T).toarray()
    chance = np.outer(joint.sum(1), joint.sum(0)) / joint.sum()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        labels = affinity_propagation(np.log(joint / chance + 0.01), damping=0.9, random_state=seed)[1]
    clusters = np.full(len(keys), -1)
    clusters[frequent] = labels
    tokens = text.tokens.copy()
    tokens[inside] = np.where(clusters[context] >= 0, size + clusters[context], tokens[inside])
    contexts = {divmod(int(keys[c]), size): size + int(clusters[c]) for c in frequent if clusters[c] >= 0}
    return Observations(tokens, contexts)
