"""Clusters the commonest words, the *prototypes*, then attaches ever rarer ones to the clusters (section 3.1)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_staged.vectors import (
    Neighbours,
    context_vectors,
    count_class_neighbours,
    count_word_neighbours,
    distances,
)

_NO_CLASS = -1


class StagedOptions(NamedTuple):
    """The options of the inducer `staged`, which `__init__.py` describes."""

    stages: int
    prototypes: int
    features: str
    distance: str
    link: str
    memberships: int
    resolve: str
    freeze: bool
    iterations: int


class Clustering(NamedTuple):
    """The class of each word, and its fuzzy membership in all classes.

    The sentence boundary has no class, and neither has a word whose stage is still to come.

    Attributes:
        classes: (words,) the one class that each word was put in, or -1.
        membership: (words, classes) P(class | word), or a row of zeros.
    """

    classes: np.ndarray
    membership: np.ndarray


def cluster_words(text: mtpos.Text, size: int, settings: StagedOptions) -> Clustering:
    """Cluster all the words of the text into up to `size` classes, stage by stage."""
    neighbours = count_word_neighbours(text)
    words = len(text.words) - 1
    prototypes = min(max(settings.prototypes, size), words)
    clustering = _cluster_prototypes(neighbours, prototypes, size, settings)
    # By Zipf's law, equal steps in log rank are equal steps in log frequency (equation 1).
    done_after_stage = np.rint(np.geomspace(prototypes, words, settings.stages)).astype(int)
    for stage, new_words in enumerate(np.diff(done_after_stage), start=2):
        if new_words > 0:
            _attach_words(clustering, neighbours, new_words, stage, settings)
    return clustering


def cluster_vectors(vectors: np.ndarray, size: int, settings: StagedOptions) -> tuple[np.ndarray, np.ndarray]:
    """Cluster the vectors bottom-up until `size` clusters are left (section 3.1.2.2).

    Returns:
        The cluster of each vector, (vectors,), and its distance to every cluster under the link,
        (vectors, clusters).
    """
    between = distances(vectors, vectors, settings.distance)
    merges = mtpos.agglomerate((between + between.T) / 2, settings.link)
    clusters = np.array(mtpos.groups_after(merges[: max(0, len(vectors) - size)], len(vectors)))
    link = np.max if settings.link == "maximum" else np.mean
    to_clusters = [link(between[:, clusters == cluster], axis=1) for cluster in range(clusters.max() + 1)]
    return clusters, np.stack(to_clusters, axis=1)


def _cluster_prototypes(
    neighbours: Neighbours, prototypes: int, size: int, settings: StagedOptions
) -> Clustering:
    """Return a clustering in which only the `prototypes` commonest words have classes: stage 1.

    The only neighbours that count are the prototypes themselves and the boundary, word 0.
    """
    rows, columns = slice(1, prototypes + 1), slice(0, prototypes + 1)
    counts = Neighbours(neighbours.left[rows, columns].toarray(), neighbours.right[rows, columns].toarray())
    clusters, to_clusters = cluster_vectors(context_vectors(counts, settings.features), size, settings)
    words = neighbours.left.shape[0]
    clustering = Clustering(np.full(words, _NO_CLASS), np.zeros((words, to_clusters.shape[1])))
    clustering.classes[rows] = clusters
    clustering.membership[rows] = _fuzzy_membership(to_clusters, 1, settings.memberships)
    return clustering


def _attach_words(
    clustering: Clustering, word_neighbours: Neighbours, count: int, stage: int, settings: StagedOptions
) -> None:
    """Add `count` more words to `clustering`, each in the class of its nearest centroid (section 3.1.3).

    The words are those without a class that stand most often beside words with one. They get fuzzy memberships too.
    """
    left, right = count_class_neighbours(word_neighbours, clustering.membership)
    waiting = 1 + np.flatnonzero(clustering.classes[1:] == _NO_CLASS)
    # The words that stand most often beside words with a class are chosen, since most is known about them.
    evidence = left[waiting].sum(1) + right[waiting].sum(1)
    chosen = waiting[np.argsort(-evidence, kind="stable")[:count]]
    vectors = context_vectors(Neighbours(left[chosen], right[chosen]), settings.features)

    # A centroid has the summed counts of the class's words (equation 32).
    is_member = clustering.classes == np.arange(clustering.membership.shape[1])[:, None]
    centroids = context_vectors(Neighbours(is_member @ left, is_member @ right), settings.features)
    to_centroids = distances(vectors, centroids, settings.distance)
    clustering.classes[chosen] = to_centroids.argmin(1)
    clustering.membership[chosen] = _fuzzy_membership(to_centroids, stage, settings.memberships)


def _fuzzy_membership(to_classes: np.ndarray, stage: int, memberships: int) -> np.ndarray:
    """Return P(class | word) ∝ exp(-distance / stage), over a word's nearest classes (equations 24 and 25).

    Later stages have rarer words, of which less is known, so their distributions are flatter.
    """
    ranks = to_classes.argsort(1, kind="stable").argsort(1)
    beyond_nearest = to_classes - to_classes.min(1, keepdims=True)
    similarities = np.where(ranks < memberships, np.exp(-beyond_nearest / stage), 0)
    return similarities / similarities.sum(1, keepdims=True)
