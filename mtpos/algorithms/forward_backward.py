"""The forward-backward pass (Rabiner 1989), scaled, over a lattice.

Token i offers the candidates `first[tokens[i]]` to `first[tokens[i] + 1] - 1`. A candidate is entered in
one state and left in another, which differ for joins. A *slot* is a candidate at a token: those of token i
begin at `slots[i]`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from mtpos.base.jit import kernel

_BATCH = 256
# In a dense step smaller numbers are lost in any case, and their products are very slow.
_TINY = 1e-100


@kernel
def _place(tokens: np.ndarray, slots: np.ndarray, first: np.ndarray, i: int) -> tuple[Any, Any, Any]:
    """Token i's first candidate, first slot and size. Unsigned indexes let the loops be vectorised."""
    return np.uint64(first[tokens[i]]), np.uint64(slots[i]), np.uint64(slots[i + 1] - slots[i])


@kernel
def _spread(
    values: np.ndarray, begin: Any, states: np.ndarray, first: int, count: int, row: np.ndarray
) -> None:
    """Lays out a token's values by state."""
    row.fill(0)
    for j in range(count):
        if values[begin + j] > _TINY:
            row[np.uint64(states[first + j])] += values[begin + j]


@kernel
def forward_backward(
    tokens: np.ndarray,
    slots: np.ndarray,
    first: np.ndarray,
    enter: np.ndarray,
    leave: np.ndarray,
    weights: np.ndarray,
    transitions: np.ndarray,
    start: int,
    importance: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each slot's posterior, the expected transitions, and the log of the weight of all paths.

    `weights` has a positive weight for some slot of each token. The transitions into token i are counted
    `importance[i]` times. A step between two tokens that offer most states is *dense*, and goes to BLAS.
    """
    size, states = len(tokens), len(transitions)
    dense_from = max(64, states * states // 4)
    forward, scales = np.zeros(len(weights)), np.empty(size)
    row, product = np.empty(states), np.empty(states)
    for i in range(size):
        here, own, count = _place(tokens, slots, first, i)
        before, earlier, width = _place(tokens, slots, first, max(0, i - 1))
        if i == 0:
            for b in range(count):
                forward[b] = transitions[start, enter[here + b]]
        elif count * width >= dense_from:
            _spread(forward, earlier, leave, before, width, row)
            np.dot(row, transitions, product)
            for b in range(count):
                forward[own + b] = product[np.uint64(enter[here + b])]
        else:
            for a in range(width):
                for b in range(count):
                    forward[own + b] += forward[earlier + a] * transitions[leave[before + a], enter[here + b]]
        total = 0.0
        for b in range(count):
            forward[own + b] *= weights[own + b]
        for b in range(count):
            total += forward[own + b]
        scales[i] = scale = 1 / total
        for b in range(count):
            forward[own + b] *= scale

    backward = np.zeros(len(weights))
    backward[slots[max(0, size - 1)] : slots[size]] = 1
    # The counts are gathered without their transition's own weight, which multiplies them all at the end.
    counts, onward = np.zeros(transitions.shape), np.empty(np.max(first[1:] - first[:-1]))
    lefts, rights, waiting = np.empty((_BATCH, states)), np.empty((_BATCH, states)), 0
    for i in range(size - 1, -1, -1):
        here, own, count = _place(tokens, slots, first, i)
        before, earlier, width = _place(tokens, slots, first, max(0, i - 1))
        scale = scales[i]
        for b in range(count):
            onward[b] = weights[own + b] * backward[own + b] * scale
        if i == 0:
            for b in range(count):
                counts[start, enter[here + b]] += importance[0] * onward[b]
        elif count * width >= dense_from:
            _spread(onward, np.uint64(0), enter, here, count, rights[waiting])
            np.dot(transitions, rights[waiting], product)
            for a in range(width):
                backward[earlier + a] = product[np.uint64(leave[before + a])]
            _spread(forward, earlier, leave, before, width, lefts[waiting])
            if importance[i] != 1:
                lefts[waiting] *= importance[i]
            waiting += 1
        else:
            for a in range(width):
                state, share = leave[before + a], forward[earlier + a] * importance[i]
                for b in range(count):
                    backward[earlier + a] += transitions[state, enter[here + b]] * onward[b]
                    counts[state, enter[here + b]] += share * onward[b]
        if waiting == _BATCH or (waiting and i == 0):
            counts += lefts[:waiting].T @ rights[:waiting]
            waiting = 0
    forward *= backward
    return forward, counts * transitions, -np.log(scales).sum()
