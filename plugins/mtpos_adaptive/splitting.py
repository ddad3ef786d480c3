"""Tries to split one state in two, re-estimating only what concerns it (after Siddiqi, Gordon and Moore 2007)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_adaptive.variational import update

_ITERATIONS = 16
# Before these last ones the estimates are plain shares: the digamma function would fix the random start.
_VARIATIONAL_ITERATIONS = 4


class Split(NamedTuple):
    """What the lower bound gains, and the tokens that go to the new state."""

    gain: float
    moved: np.ndarray


def transition_counts(states: np.ndarray, size: int) -> np.ndarray:
    return np.bincount(states[:-1] * size + states[1:], minlength=size**2).reshape(size, size).astype(float)


def try_split(
    text: mtpos.Text, observed: np.ndarray, states: np.ndarray, size: int, state: int, prior: float, seed: int
) -> Split:
    """Every other token keeps its state, so only this state's tokens and their neighbours are read.

    `states` are below `size`, with the boundary as `size` itself. The new state is `size`, moving the boundary up.
    """
    own = states == state
    near = own | np.roll(own, 1) | np.roll(own, -1)
    near[[0, -1]] = True
    seen, inverse = np.unique(observed[own], return_inverse=True)
    outcomes, whole = int(observed.max()), np.bincount(inverse)[None].astype(float)
    steps = transition_counts(states, size + 1)
    unsplit = sum(_bound(counts, prior, n) for counts, n in ((steps, None), (whole, outcomes)))

    # A neighbour is an observation that only its own state emits, and the gaps between stretches count for nothing.
    places, widened = np.flatnonzero(near), np.where(states == size, size + 1, states)
    local = np.where(states[places] == size, 0, 1 + states[places])
    local[own[places]] = 1 + size + inverse
    before, after = widened[places[:-1]], widened[places[1:]]
    is_fixed = (before != state) & (after != state)
    fixed = transition_counts(widened, size + 2)
    fixed[state], fixed[:, state] = 0, 0
    emissions = np.zeros((1 + size + len(seen), size + 1))
    emissions[1 : 1 + size, :size] = np.eye(size)
    halves = [state, size]

    share = np.random.default_rng(seed).uniform(0.2, 0.8, len(seen))
    counts = whole * np.stack([share, 1 - share])
    rows = np.array([*range(size), state, size])
    half = np.where(rows == state, 0.5, 1)
    steps = steps[np.ix_(rows, rows)] * np.outer(half, half)
    for iteration in range(_ITERATIONS):
        (transitions, step_cost), (weights, emission_cost) = (
            update(steps, prior),
            update(counts, prior, outcomes),
        )
        if iteration < _ITERATIONS - _VARIATIONAL_ITERATIONS:
            weights = (counts + 0.1) / (counts + 0.1).sum(1, keepdims=True)
        emissions[1 + size :, halves] = weights.T
        expected = text.expect(transitions, emissions, local)
        steps, counts = fixed.copy(), expected.emissions[1 + size :, halves].T
        steps[halves], steps[:, halves] = expected.transitions[halves], expected.transitions[:, halves]
    logs = np.log(np.maximum(transitions, 1e-100))
    likelihood = (
        expected.log_likelihood - logs[before[is_fixed], after[is_fixed]].sum() + (fixed * logs).sum()
    )
    return Split(likelihood - step_cost - emission_cost - unsplit, places[expected.states == size])


def _bound(counts: np.ndarray, prior: float, outcomes: int | None) -> float:
    weights, cost = update(counts, prior, outcomes)
    return float((counts * np.log(np.maximum(weights, 1e-100))).sum() - cost)
