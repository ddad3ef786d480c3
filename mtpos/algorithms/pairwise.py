"""Logistic regression on pairs of rivals, by AdaGrad (Duchi, Hazan and Singer 2011).

With scores as in `context.py`, and σ for the logistic function:

    P(the right one wins) = σ(offset + score(right) − score(rival))

Each example moves the weights of the facets in which the two differ, by
rate · gradient / √(1 + the sum of that weight's squared gradients so far).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtpos.algorithms.context import NO_FACET
from mtpos.base.jit import kernel

# An example that is already this well predicted is not worth an update.
_NEGLIGIBLE_GRADIENT = 0.01


class Examples(NamedTuple):
    """Each array is (examples,). `right` and `rival` are rows of a table of facets."""

    token: np.ndarray
    right: np.ndarray
    rival: np.ndarray
    offset: np.ndarray


def fit_pairs(
    examples: Examples, features: np.ndarray, facets: np.ndarray, size: int, rate: float
) -> np.ndarray:
    """(size,) weights, from one pass in order. `features` is (tokens, templates), and `facets` (rows, facets each)."""
    # A weight lies beside its squared gradients, so that one read from memory fetches both.
    table = np.zeros((size, 2), np.float32)
    table[:, 1] = 1
    _descend(examples, features, facets, table, np.float32(rate))
    return table[:, 0]


@kernel
def _add_unshared(own: np.ndarray, other: np.ndarray, found: np.ndarray, count: int) -> int:
    """Puts the facets of `own` that `other` lacks in `found`, after the first `count`. Returns the new count."""
    for facet in own:
        is_shared = facet == NO_FACET
        for rival in other:
            is_shared |= rival == facet
        if not is_shared:
            found[count] = facet
            count += 1
    return count


@kernel
def _descend(
    examples: Examples, features: np.ndarray, facets: np.ndarray, table: np.ndarray, rate: float
) -> None:
    differing = np.empty(2 * facets.shape[1], np.int64)
    for e in range(len(examples.token)):
        right, rival, seen = facets[examples.right[e]], facets[examples.rival[e]], features[examples.token[e]]
        # Those of the right one come first.
        in_favour = _add_unshared(right, rival, differing, 0)
        count = _add_unshared(rival, right, differing, in_favour)
        lead = examples.offset[e]
        for k in range(count):
            total = np.float32(0)
            for feature in seen:
                total += table[feature + differing[k], 0]
            lead += total if k < in_favour else -total
        gradient = np.float32(1 / (1 + np.exp(lead)))
        if gradient > _NEGLIGIBLE_GRADIENT:
            for k in range(count):
                step = rate * gradient if k < in_favour else -rate * gradient
                for feature in seen:
                    cell = feature + differing[k]
                    table[cell, 1] += gradient * gradient
                    table[cell, 0] += step / np.sqrt(table[cell, 1])
