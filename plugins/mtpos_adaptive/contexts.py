"""Clusters contexts, the pairs of words around a token, by pointwise mutual information (section 4)."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.cluster import affinity_propagation

import mtpos

# At most this many contexts are clustered, since affinity propagation is quadratic in time and memory.
_MAX_CONTEXTS = 1500
_DAMPING = 0.9
# This is added to the ratio in the mutual information, to keep it finite for contexts that share no word.
_RATIO_SMOOTHING = 0.01
# The cluster of a context that has none. Affinity propagation gives the same when it finds no clusters.
_NO_CLUSTER = -1


class Observations(NamedTuple):
    """The symbols that the HMM emits. Words keep their numbers, and clusters of contexts are numbered after them.

    Attributes:
        tokens: (tokens,) the observation at each token.
        contexts: The observation for each frequent pair (word before, word after).
    """

    tokens: np.ndarray
    contexts: dict[tuple[int, int], int]


def word_observations(text: mtpos.Text) -> Observations:
    """Return observations in which every token is seen as its word."""
    return Observations(text.tokens, {})


def context_observations(text: mtpos.Text, cutoff: int, seed: int) -> Observations:
    """Return observations in which a token is seen as its context's cluster, if the context occurs `cutoff` times.

    A context is the pair of words around a token, so one word can fall in several clusters. Only the `_MAX_CONTEXTS`
    commonest are clustered, and none if fewer than two are frequent enough. Zhang and Chan see all other tokens as one
    unknown context. They are most of a text, so here they keep their word.
    """
    size = len(text.words)
    positions = np.flatnonzero(text.tokens)  # All but the sentence boundaries.
    words = text.tokens[positions]
    # A context is coded as one number: word before * size + word after.
    codes, context_of_token, counts = np.unique(
        text.tokens[positions - 1] * size + text.tokens[positions + 1],
        return_inverse=True,
        return_counts=True,
    )
    frequent = np.argsort(-counts, kind="stable")[: min(_MAX_CONTEXTS, (counts >= cutoff).sum())]
    if len(frequent) < 2:
        return word_observations(text)

    word_counts = sparse.csr_array((np.ones(len(words)), (context_of_token, words)), shape=(len(codes), size))
    cluster_of_context = np.full(len(codes), _NO_CLUSTER)
    cluster_of_context[frequent] = _cluster_contexts(word_counts[frequent], seed)

    clusters = cluster_of_context[context_of_token]
    observed = text.tokens.copy()
    observed[positions] = np.where(clusters == _NO_CLUSTER, words, size + clusters)
    contexts = {
        divmod(int(codes[context]), size): size + int(cluster_of_context[context])
        for context in frequent
        if cluster_of_context[context] != _NO_CLUSTER
    }
    return Observations(observed, contexts)


def _cluster_contexts(word_counts: sparse.csr_array, seed: int) -> np.ndarray:
    """Return the cluster of each context, from how often it holds each word, shape (contexts, words).

    The similarity of the contexts a and b is log P(a, b) / (P(a) P(b)) (equation 9). They occur together
    when they hold the same word w: P(a, b) ∝ Σ_w count(a, w) count(b, w) / count(w).

    The clusters are found by affinity propagation. If it finds none, every context gets `_NO_CLUSTER`.
    """
    joint = (word_counts.multiply(1 / np.maximum(word_counts.sum(0), 1)) @ word_counts.T).toarray()
    by_chance = np.outer(joint.sum(1), joint.sum(0)) / joint.sum()
    similarities = np.log(joint / by_chance + _RATIO_SMOOTHING)
    with warnings.catch_warnings():
        # It warns if it does not converge, which the user can do nothing about.
        warnings.simplefilter("ignore", UserWarning)
        _, clusters = affinity_propagation(similarities, damping=_DAMPING, random_state=seed)
    return clusters
