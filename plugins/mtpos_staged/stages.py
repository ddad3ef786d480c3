"""Clusters the commonest words, then attaches ever rarer ones to the centroids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

import mtpos
from mtpos_staged.vectors import distances, features


class Settings(NamedTuple):
    stages: int
    prototypes: int
    features: str
    distance: str
    link: str
    memberships: int
    resolve: str
    freeze: bool
    iterations: int


def neighbours(text: mtpos.Text) -> list[sparse.csr_array]:
    """How often each word has each other on its left, and on its right."""
    pairs = (np.ones(len(text.tokens) - 1), (text.tokens[:-1], text.tokens[1:]))
    following = sparse.csr_array(pairs, shape=(len(text.words),) * 2)
    return [following.T.tocsr(), following]


def cluster_rows(vectors: np.ndarray, size: int, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """The cluster of each vector, and its distance to every cluster under the link."""
    table = distances(vectors, vectors, settings.distance)
    merges = mtpos.agglomerate((table + table.T) / 2, settings.link)
    hard = np.array(mtpos.groups_after(merges[: max(0, len(vectors) - size)], len(vectors)))
    link = np.max if settings.link == "maximum" else np.mean
    return hard, np.stack([link(table[:, hard == c], axis=1) for c in range(hard.max() + 1)], axis=1)


def _fuzzy(gaps: np.ndarray, stage: int, memberships: int) -> np.ndarray:
    """Later stages have rarer words, and *melt*: their memberships are flatter."""
    is_near = gaps.argsort(1, kind="stable").argsort(1) < memberships
    similarity = np.exp(-(gaps - gaps.min(1, keepdims=True)) / stage) * is_near
    return similarity / similarity.sum(1, keepdims=True)


def class_contexts(sides: list[sparse.csr_array], membership: np.ndarray) -> list[np.ndarray]:
    """Each word's expected neighbours by class, with the sentence boundary as one more."""
    bounds = np.column_stack([membership, np.arange(len(membership)) == 0])
    return [side @ bounds for side in sides]


def cluster_words(text: mtpos.Text, size: int, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Each word's hard class (-1 for the boundary), and P(class | word)."""
    sides, words = neighbours(text), len(text.words) - 1
    first = min(max(settings.prototypes, size), words)

    def vectors(counts: list[np.ndarray]) -> np.ndarray:
        return np.hstack([features(side, settings.features) for side in counts])

    found, gaps = cluster_rows(
        vectors([s[1 : first + 1, : first + 1].toarray() for s in sides]), size, settings
    )
    hard, membership = np.full(words + 1, -1), np.zeros((words + 1, gaps.shape[1]))
    hard[1 : first + 1], membership[1 : first + 1] = found, _fuzzy(gaps, 1, settings.memberships)
    # By Zipf's law, equal steps in log rank are equal steps in log frequency.
    ranks = np.rint(np.geomspace(first, words, settings.stages)).astype(int)
    for stage, wanted in enumerate(np.diff(ranks), 2):
        contexts = class_contexts(sides, membership)
        waiting = 1 + np.flatnonzero(hard[1:] < 0)
        # Those seen most beside words that have a class already.
        targets = waiting[np.argsort(-sum(side[waiting].sum(1) for side in contexts), kind="stable")[:wanted]]
        if len(targets):
            members = hard == np.arange(membership.shape[1])[:, None]
            centroids = vectors([members @ side for side in contexts])
            gaps = distances(vectors([side[targets] for side in contexts]), centroids, settings.distance)
            hard[targets], membership[targets] = gaps.argmin(1), _fuzzy(gaps, stage, settings.memberships)
    return hard, membership
