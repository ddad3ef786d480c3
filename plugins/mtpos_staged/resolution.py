"""Chooses a token's class from among those that its word can have (section 3.2)."""

from __future__ import annotations

import numpy as np

import mtpos
from mtpos_staged.stages import Clustering, StagedOptions, cluster_vectors
from mtpos_staged.vectors import count_class_neighbours, count_word_neighbours, distances, side_features

_TRANSITION_PSEUDO_COUNT = 1e-3
# This share of the starting counts is added to the expected ones, so that no word loses a class for good.
_STARTING_COUNTS_KEPT = 1e-6
# This floor avoids a division by 0 for an empty class.
_LEAST_CLASS_SIZE = 1e-9
_PROTOTYPE_TRIGRAMS = 2000
# Weights stay above exp(-this) of a word's largest, since the model's file drops those that are far smaller.
_MAX_LOG_RATIO = 20


def resolve(text: mtpos.Text, clustering: Clustering, settings: StagedOptions) -> mtpos.Induced:
    """Return the model that chooses a class for each token, in the way that `settings.resolve` names.

    That is by `trigram` clusters, by an `hmm`, or with `none` by giving each word its one class in every context.
    """
    if settings.resolve == "trigram":
        return _resolve_by_trigrams(text, clustering.membership, settings)
    if settings.resolve == "hmm":
        return _resolve_by_hmm(text, clustering.membership, settings)
    size = clustering.membership.shape[1]
    is_member = clustering.classes[:, None] == np.arange(size)
    return mtpos.Induced(is_member.astype(float), _uniform_transitions(size))


def _uniform_transitions(size: int) -> np.ndarray:
    """Return a table of equal transition probabilities for `size` classes and the sentence boundary."""
    return np.full((size + 1, size + 1), 1 / (size + 1))


def _resolve_by_hmm(text: mtpos.Text, membership: np.ndarray, settings: StagedOptions) -> mtpos.Induced:
    """Return an HMM of the classes, trained by Baum-Welch (section 3.2.1).

    It starts from uniform transitions and P(word | class) ∝ P(class | word) P(word).

    With `settings.freeze`, only the transitions are re-estimated.
    """
    transitions = _uniform_transitions(membership.shape[1])
    counts = starting_counts = membership * text.frequencies[:, None]
    for _ in range(settings.iterations):
        expected = text.expect(transitions, _estimate_emissions(counts))
        smoothed = expected.transitions + _TRANSITION_PSEUDO_COUNT
        transitions = smoothed / smoothed.sum(1, keepdims=True)
        if not settings.freeze:
            counts = expected.emissions + _STARTING_COUNTS_KEPT * starting_counts
    return mtpos.Induced(_estimate_emissions(counts), transitions)


def _estimate_emissions(counts: np.ndarray) -> np.ndarray:
    """Return P(word | class), from counts of the shape (words, classes)."""
    return counts / (counts.sum(0) + _LEAST_CLASS_SIZE)


def _resolve_by_trigrams(text: mtpos.Text, membership: np.ndarray, settings: StagedOptions) -> mtpos.Induced:
    """Cluster the commonest trigrams, and return a model that gives a token the cluster nearest to its trigram.

    A trigram's vector has a part for each of its words: the right context of the first, both contexts of the
    second, and the left context of the third (section 3.2.2, equation 38). Its distance to a centroid is
    taken as the sum over the parts. So the model needs no table of trigrams, only a factor exp(-distance) for
    each word in each of the three places.
    """
    neighbours = count_class_neighbours(count_word_neighbours(text), membership)
    left = side_features(neighbours.left, settings.features)
    right = side_features(neighbours.right, settings.features)
    word_parts = [right, np.hstack([left, right]), left]  # For each place, (words, features).

    prototypes = _commonest_trigrams(text)
    prototype_parts = [part[words] for part, words in zip(word_parts, prototypes.T, strict=True)]
    clusters, _ = cluster_vectors(np.hstack(prototype_parts), membership.shape[1], settings)
    size = clusters.max() + 1
    is_member = clusters == np.arange(size)[:, None]

    to_centroids = []  # For each place, (words, clusters).
    for word_part, prototype_part in zip(word_parts, prototype_parts, strict=True):
        centroids = is_member @ prototype_part / is_member.sum(1, keepdims=True)
        to_centroids.append(distances(word_part, centroids, settings.distance))
    before, middle, after = _distances_to_weights(to_centroids)
    return mtpos.Induced(middle, transitions=np.ones((size + 1, size + 1)), before=before, after=after)


def _commonest_trigrams(text: mtpos.Text) -> np.ndarray:
    """Return the commonest word trigrams whose middle word is not the sentence boundary, shape (trigrams, 3)."""
    windows = np.lib.stride_tricks.sliding_window_view(text.tokens, 3)
    trigrams, counts = np.unique(windows[windows[:, 1] > 0], axis=0, return_counts=True)
    return trigrams[np.argsort(-counts, kind="stable")[:_PROTOTYPE_TRIGRAMS]]


def _distances_to_weights(tables: list[np.ndarray]) -> list[np.ndarray]:
    """Turn each table of distances into weights exp(-distance / scale), with 1 as the largest of each row.

    One scale serves all the tables, so that the largest product is still at the least sum of distances.
    """
    widest_range = max(np.ptp(table, axis=1).max() for table in tables)
    scale = max(1.0, widest_range / _MAX_LOG_RATIO)
    return [np.exp((table.min(1, keepdims=True) - table) / scale) for table in tables]
