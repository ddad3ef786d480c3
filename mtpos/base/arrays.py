"""Works on flat arrays that are divided into consecutive runs, such as the readings of each word."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import TypeVar

import numpy as np

Item = TypeVar("Item", bound=Hashable)


def number(items: Iterable[Item]) -> tuple[np.ndarray, list[Item]]:
    """Number the items in order of first appearance. Return each item's number, and the distinct items."""
    numbers: dict[Item, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, items), np.int64), list(numbers)


def offsets(sizes: np.ndarray | list[int]) -> np.ndarray:
    """Return the index at which each run of these `sizes` starts, followed by their total, shape (runs + 1,)."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def owners(sizes: np.ndarray | list[int]) -> np.ndarray:
    """Return the number of the run that each element is in: the sizes [2, 1] give [0, 0, 1]."""
    return np.repeat(np.arange(len(sizes)), sizes)


def run_indexes(starts: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """Return the indexes of the elements of the given `runs`, one run after another.

    `starts` is as `offsets` returns it.
    """
    sizes = starts[runs + 1] - starts[runs]
    indexes = np.repeat(starts[runs] - offsets(sizes)[:-1], sizes)
    indexes += np.arange(len(indexes))
    return indexes


def group_totals(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return, for each element, the sum of the `values` in its group. `groups` has each element's group."""
    return np.bincount(groups, values)[groups]


def softmax_runs(logs: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Turn natural logarithms into probabilities that add up to 1 within each run.

    Args:
        logs: (values,) consecutive runs, none of them empty.
        starts: (runs + 1,) where each run begins, and where the last ends.
    """
    sizes = np.diff(starts)
    values = np.exp(logs - np.repeat(np.maximum.reduceat(logs, starts[:-1]), sizes))
    return values / np.repeat(np.add.reduceat(values, starts[:-1]), sizes)


def argmax_runs(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return, for each run, the index in `values` of its first largest value.

    `starts` is as `offsets` returns it.
    """
    is_best = values == np.repeat(np.maximum.reduceat(values, starts[:-1]), np.diff(starts))
    return np.minimum.reduceat(np.where(is_best, np.arange(len(values)), len(values)), starts[:-1])
