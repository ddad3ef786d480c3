"""Runs the scaled forward-backward pass (Rabiner 1989) over the arrays of a `Trellis`.

With A for the transitions and w for the weights, and candidates a and b at neighbouring tokens:

    forward(b)  = scale · w(b) · Σ_a forward(a) · A[leave(a), enter(b)]      with the scale that makes Σ_b = 1
    backward(a) = Σ_b A[leave(a), enter(b)] · onward(b)                      onward(b) = scale · w(b) · backward(b)
    P(b | text) = forward(b) · backward(b)
    P(a, b | text) = forward(a) · A[leave(a), enter(b)] · onward(b)

A step between two tokens that offer most states is *dense*, and goes to BLAS as a product of whole rows.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from mtpos.base.jit import kernel

# The counts of this many dense steps are added up in one matrix product.
_DENSE_BATCH = 256
# In a dense step smaller numbers are lost in any case, and their products are very slow.
_TINY = 1e-100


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
    """Return the (slots,) posteriors, the (states, states) expected transitions, and the log weight of all paths.

    `weights` is (slots,), and positive at some slot of each token. The step into token i counts `importance[i]` times.
    """
    trellis = (tokens, slots, first, enter, leave)
    forward, scales = _forward(trellis, weights, transitions, start)
    backward, counts = _backward(trellis, weights, transitions, start, importance, forward, scales)
    forward *= backward
    return forward, counts * transitions, -np.log(scales).sum()


@kernel
def _token_span(trellis: tuple, token: int) -> tuple[Any, Any, Any]:
    """Return a token's first candidate, first slot and number of slots, unsigned so that loops can be vectorised."""
    tokens, slots, first, _, _ = trellis
    return (
        np.uint64(first[tokens[token]]),
        np.uint64(slots[token]),
        np.uint64(slots[token + 1] - slots[token]),
    )


@kernel
def _dense_from(states: int) -> int:
    """Return the number of pairs of candidates from which a step is dense, and is done as a matrix product."""
    return max(64, states * states // 4)


@kernel
def _spread(
    values: np.ndarray, slot: Any, states: np.ndarray, candidate: int, size: int, row: np.ndarray
) -> None:
    """Fill the (states,) `row` with one token's `size` values, from `slot` on, summed by their candidates' states.

    Values below `_TINY` count as 0.
    """
    row.fill(0)
    for k in range(size):
        if values[slot + k] > _TINY:
            row[np.uint64(states[candidate + k])] += values[slot + k]


@kernel
def _forward(trellis: tuple, weights: np.ndarray, transitions: np.ndarray, start: int) -> tuple[Any, Any]:
    """Return the (slots,) forward values, scaled to add up to 1 at each token, and the (tokens,) scales."""
    tokens, _, _, enter, leave = trellis
    forward, scales = np.zeros(len(weights)), np.empty(len(tokens))
    row, product = np.empty(len(transitions)), np.empty(len(transitions))
    dense_from = _dense_from(len(transitions))
    for i in range(len(tokens)):
        candidate, slot, size = _token_span(trellis, i)
        candidate_before, slot_before, size_before = _token_span(trellis, max(0, i - 1))
        if i == 0:
            for b in range(size):
                forward[b] = transitions[start, enter[candidate + b]]
        elif size * size_before >= dense_from:
            _spread(forward, slot_before, leave, candidate_before, size_before, row)
            np.dot(row, transitions, product)
            for b in range(size):
                forward[slot + b] = product[np.uint64(enter[candidate + b])]
        else:
            for a in range(size_before):
                for b in range(size):
                    step = transitions[leave[candidate_before + a], enter[candidate + b]]
                    forward[slot + b] += forward[slot_before + a] * step
        total = 0.0
        for b in range(size):
            forward[slot + b] *= weights[slot + b]
        for b in range(size):
            total += forward[slot + b]
        scales[i] = scale = 1 / total
        for b in range(size):
            forward[slot + b] *= scale
    return forward, scales


@kernel
def _backward(
    trellis: tuple,
    weights: np.ndarray,
    transitions: np.ndarray,
    start: int,
    importance: np.ndarray,
    forward: np.ndarray,
    scales: np.ndarray,
) -> tuple[Any, Any]:
    """Return the (slots,) backward values, and the (states, states) sums of forward(a) · onward(b).

    Multiplied by the transitions, those sums are the expected counts.
    """
    tokens, slots, first, enter, leave = trellis
    states, dense_from = len(transitions), _dense_from(len(transitions))
    backward = np.zeros(len(weights))
    backward[slots[max(0, len(tokens) - 1)] : slots[len(tokens)]] = 1
    counts, onward, product = (
        np.zeros(transitions.shape),
        np.empty(np.max(first[1:] - first[:-1])),
        np.empty(states),
    )
    forward_rows, onward_rows, waiting = np.empty((_DENSE_BATCH, states)), np.empty((_DENSE_BATCH, states)), 0
    for i in range(len(tokens) - 1, -1, -1):
        candidate, slot, size = _token_span(trellis, i)
        candidate_before, slot_before, size_before = _token_span(trellis, max(0, i - 1))
        scale = scales[i]
        for b in range(size):
            onward[b] = weights[slot + b] * backward[slot + b] * scale
        if i == 0:
            for b in range(size):
                counts[start, enter[candidate + b]] += importance[0] * onward[b]
        elif size * size_before >= dense_from:
            _spread(onward, np.uint64(0), enter, candidate, size, onward_rows[waiting])
            np.dot(transitions, onward_rows[waiting], product)
            for a in range(size_before):
                backward[slot_before + a] = product[np.uint64(leave[candidate_before + a])]
            _spread(forward, slot_before, leave, candidate_before, size_before, forward_rows[waiting])
            if importance[i] != 1:
                forward_rows[waiting] *= importance[i]
            waiting += 1
        else:
            for a in range(size_before):
                state, share = leave[candidate_before + a], forward[slot_before + a] * importance[i]
                for b in range(size):
                    backward[slot_before + a] += transitions[state, enter[candidate + b]] * onward[b]
                    counts[state, enter[candidate + b]] += share * onward[b]
        if waiting == _DENSE_BATCH or (waiting and i == 0):
            counts += forward_rows[:waiting].T @ onward_rows[:waiting]
            waiting = 0
    return backward, counts
