"""Clusters items bottom-up from a table of distances, by the updates of Lance and Williams."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.jit import kernel

LINKS = ("average", "weighted", "minimum", "maximum")
_AVERAGE, _WEIGHTED, _MINIMUM, _MAXIMUM = range(len(LINKS))


class Merge(NamedTuple):
    """One step of clustering, in which two clusters become one.

    Attributes:
        first, second: An item of each.
        distance: How far apart they were.
    """

    first: int
    second: int
    distance: float


def agglomerate(
    distances: np.ndarray, link: str = "average", conflicts: np.ndarray | None = None
) -> list[Merge]:
    """Merge the two nearest clusters again and again, and return all the merges in order.

    Raise `ValueError` if the tables are not square and of one size, or if a distance is NaN.

    Args:
        distances: (items, items) symmetric. Clusters at an infinite distance never merge.
        link: The distance between clusters: the `average` over all pairs of items, their `minimum` or `maximum`,
            or a `weighted` average that counts the two halves of a cluster alike.
        conflicts: (items, items) true for items that may not share a cluster.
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
    """Return the cluster of each of `size` items after `merges`, numbered in order of first appearance."""
    leaders = np.arange(size)
    for first, second, _ in merges:
        leaders[leaders == leaders[second]] = leaders[first]
    numbers: dict[int, int] = {}
    return [numbers.setdefault(leader, len(numbers)) for leader in leaders.tolist()]


@kernel
def _linked_distance(to_first: float, to_second: float, first_share: float, link: int) -> float:
    """Return the distance to a merged cluster, from those to its halves and the first half's share of its items."""
    if link == _MINIMUM:
        return min(to_first, to_second)
    if link == _MAXIMUM:
        return max(to_first, to_second)
    share = first_share if link == _AVERAGE else 0.5
    return share * to_first + (1 - share) * to_second


@kernel
def _agglomerate(distances: np.ndarray, barred: np.ndarray, link: int) -> np.ndarray:
    """Return the merges in order, as (merges, 3) rows with the fields of `Merge`.

    Both tables are overwritten: a cluster keeps its first item's row. Clusters that are `barred` from each other, or
    infinitely far apart, never merge.
    """
    size = len(distances)
    # Each cluster has a size, a nearest neighbour, the gap to that, and a flag to look for it again.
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
        share = members[a] / (members[a] + members[b])
        members[a], members[b], gaps[b] = members[a] + members[b], 0, np.inf
        for j in range(size):
            distances[a, j] = distances[j, a] = _linked_distance(
                distances[a, j], distances[b, j], share, link
            )
            barred[a, j] = barred[j, a] = barred[a, j] or barred[b, j]
            stale[j] = members[j] > 0 and (j == a or nearest[j] == a or nearest[j] == b)
            # A neighbour that has come no further away is still the nearest.
            if stale[j] and j != a and distances[a, j] <= gaps[j] and not barred[a, j]:
                nearest[j], stale[j] = a, False
    return merges[:0]
