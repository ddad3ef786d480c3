"""Bottom-up clustering from a table of distances, by the updates of Lance and Williams."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.jit import kernel

LINKS = ("average", "weighted", "minimum", "maximum")


class Merge(NamedTuple):
    """The clusters that hold the items `first` and `second` become one."""

    first: int
    second: int
    distance: float


def agglomerate(
    distances: np.ndarray, link: str = "average", conflicts: np.ndarray | None = None
) -> list[Merge]:
    """All merges, nearest first. None is at an infinite distance, or brings together two items in conflict.

    `average` is the mean over all pairs of items; `weighted` counts the two halves of a cluster alike.
    """
    size = len(distances)
    conflicts = np.zeros((size, size), bool) if conflicts is None else conflicts
    if distances.shape != (size, size) or conflicts.shape != distances.shape or np.isnan(distances).any():
        raise ValueError("distances and conflicts must be square tables of one size, without NaN")
    merges = _agglomerate(
        np.array(distances, float, order="C"), np.array(conflicts, bool, order="C"), LINKS.index(link)
    )
    return [Merge(int(first), int(second), distance) for first, second, distance in merges.tolist()]


def groups_after(merges: Sequence[Merge], size: int) -> list[int]:
    """The cluster of each item, numbered in order of first appearance."""
    leaders = np.arange(size)
    for first, second, _ in merges:
        leaders[leaders == leaders[second]] = leaders[first]
    numbers: dict[int, int] = {}
    return [numbers.setdefault(leader, len(numbers)) for leader in leaders.tolist()]


@kernel
def _agglomerate(distances: np.ndarray, barred: np.ndarray, link: int) -> np.ndarray:
    size = len(distances)
    members = np.ones(size)
    nearest, gaps = np.zeros(size, np.int64), np.full(size, np.inf)
    stale = np.ones(size, np.bool_)
    merges = np.empty((size, 3))
    for count in range(size):
        for i in np.flatnonzero(stale):
            gaps[i] = np.inf
            for j in range(size):
                if distances[i, j] < gaps[i] and members[j] and j != i and not barred[i, j]:
                    nearest[i], gaps[i] = j, distances[i, j]
        a = np.argmin(gaps)
        b = nearest[a]
        if gaps[a] == np.inf:
            return merges[:count]
        merges[count] = float(a), float(b), gaps[a]
        share = members[a] / (members[a] + members[b]) if link == 0 else 0.5
        members[a], members[b], gaps[b] = members[a] + members[b], 0, np.inf
        for j in range(size):
            x, y = distances[a, j], distances[b, j]
            joint = share * x + (1 - share) * y if link < 2 else min(x, y) if link == 2 else max(x, y)
            distances[a, j] = distances[j, a] = joint
            barred[a, j] = barred[j, a] = barred[a, j] or barred[b, j]
            stale[j] = members[j] > 0 and (j == a or nearest[j] == a or nearest[j] == b)
            if stale[j] and j != a and joint <= gaps[j] and not barred[a, j]:
                nearest[j], stale[j] = a, False
    return merges[:0]
