"""Fits a logistic regression to pairs of rival readings, by AdaGrad (Duchi, Hazan and Singer 2011).

With scores as in `context.py`, and σ for the logistic function:

    P(the right one wins) = σ(offset + score(right) − score(rival))

Each example moves the weights of the tag features in which the two differ, by
rate · gradient / √(1 + the sum of that weight's squared gradients so far).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtpos.algorithms.context import NO_TAG_FEATURE
from mtpos.base.jit import kernel

# An example that is already this well predicted is not worth an update.
_NEGLIGIBLE_GRADIENT = 0.01


class Examples(NamedTuple):
    """Training examples, each a token with a right reading and a rival one. Each array is (examples,).

    `right` and `rival` are rows of a table of tag features, and `offset` is added to the log odds of the right one.
    """

    token: np.ndarray
    right: np.ndarray
    rival: np.ndarray
    offset: np.ndarray


def fit_pairs(
    examples: Examples, context_features: np.ndarray, tag_features: np.ndarray, size: int, rate: float
) -> np.ndarray:
    """Return the weights learned in one pass over `examples` in order, shape (size,).

    `context_features` is (tokens, templates), and `tag_features` is (rows, tag features each).
    """
    # A weight lies beside its squared gradients, so that one read from memory fetches both.
    table = np.zeros((size, 2), np.float32)
    table[:, 1] = 1
    _descend(examples, context_features, tag_features, table, np.float32(rate))
    return table[:, 0]


@kernel
def _add_unshared(row: np.ndarray, other_row: np.ndarray, found: np.ndarray, count: int) -> int:
    """Put the tag features of `row` that `other_row` lacks in `found` from `count` on, and return the new count."""
    for tag_feature in row:
        is_shared = tag_feature == NO_TAG_FEATURE
        for rival in other_row:
            is_shared |= rival == tag_feature
        if not is_shared:
            found[count] = tag_feature
            count += 1
    return count


@kernel
def _descend(
    examples: Examples, context_features: np.ndarray, tag_features: np.ndarray, table: np.ndarray, rate: float
) -> None:
    """Take an AdaGrad step for each example, updating the weights and squared gradients in `table`, (size, 2).

    An example whose right reading already wins with a probability of 0.99 is skipped.
    """
    differing = np.empty(2 * tag_features.shape[1], np.int64)
    for e in range(len(examples.token)):
        right, rival, seen = (
            tag_features[examples.right[e]],
            tag_features[examples.rival[e]],
            context_features[examples.token[e]],
        )
        # The right reading's tag features come first in `differing`.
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
