"""Small helpers for flat arrays with offsets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import TypeVar

import numpy as np

Item = TypeVar("Item", bound=Hashable)


def number(items: Iterable[Item]) -> tuple[np.ndarray, list[Item]]:
    """A number for each item, in order of first appearance, and the distinct items."""
    numbers: dict[Item, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, items), np.int64), list(numbers)


def offsets(sizes: np.ndarray | list[int]) -> np.ndarray:
    """Where each of some consecutive runs begins, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def owners(sizes: np.ndarray | list[int]) -> np.ndarray:
    """The run that each element belongs to."""
    return np.repeat(np.arange(len(sizes)), sizes)


def run_indexes(starts: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The indexes of the elements of the given runs, one run after another."""
    sizes = starts[runs + 1] - starts[runs]
    indexes = np.repeat(starts[runs] - offsets(sizes)[:-1], sizes)
    indexes += np.arange(len(indexes))
    return indexes


def group_totals(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each element, the sum of the values in its group."""
    return np.bincount(groups, values)[groups]


def softmax_runs(logs: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Turns natural logarithms into probabilities that add up to 1 within each run.

    Args:
        logs: (values,) consecutive runs, none of them empty.
        starts: (runs + 1,) where each run begins, and where the last ends.
    """
    sizes = np.diff(starts)
    values = np.exp(logs - np.repeat(np.maximum.reduceat(logs, starts[:-1]), sizes))
    return values / np.repeat(np.add.reduceat(values, starts[:-1]), sizes)


def argmax_runs(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The index of the first largest value of each run."""
    is_best = values == np.repeat(np.maximum.reduceat(values, starts[:-1]), np.diff(starts))
    return np.minimum.reduceat(np.where(is_best, np.arange(len(values)), len(values)), starts[:-1])
