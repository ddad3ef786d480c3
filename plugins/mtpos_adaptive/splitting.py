"""Tries to split one state in two (section 3.2, after Siddiqi, Gordon and Moore 2007).

Every token outside that state keeps the state that it has. So forward-backward need read only an excerpt
of the text: the tokens of the state, and their neighbours.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_adaptive.variational import LEAST_WEIGHT, HmmCounts, count_transitions, estimate_rows

# The first iterations take relative frequencies for the emissions. The variational estimate punishes small
# counts so hard that it would keep the random start.
_PLAIN_ITERATIONS = 12
_PLAIN_PSEUDO_COUNT = 0.1
_VARIATIONAL_ITERATIONS = 4
# The least and the most of an observation's count that starts in the first half.
_STARTING_SHARES = (0.2, 0.8)


class Split(NamedTuple):
    """A proposed split of one state in two."""

    gain: float  # how much it raises the lower bound
    moved: np.ndarray  # the positions of the tokens that go to the new state


def try_split(
    text: mtpos.Text, observed: np.ndarray, states: np.ndarray, size: int, state: int, prior: float, seed: int
) -> Split:
    """Fit two states, the *halves*, to the tokens of one, and return the gain and the tokens that would move.

    Args:
        text: The text, which runs forward-backward.
        observed: (tokens,) what the HMM sees.
        states: (tokens,) the state of each token: below `size`, or `size` for the sentence boundary.
        size: The number of states. The new half gets this number, and the boundary moves up by one.
        state: The state to split. The other half keeps its number.
        prior: The Dirichlet pseudo-count.
        seed: The seed of the random start.
    """
    excerpt = _Excerpt(observed, states, size, state)
    outcomes = int(observed.max())
    transition_counts = count_transitions(states, size + 1)
    unsplit_bound = _lower_bound(transition_counts, prior) + _lower_bound(
        excerpt.counts[None], prior, outcomes
    )

    counts = _starting_counts(transition_counts, excerpt.counts, state, seed)
    for iteration in range(_PLAIN_ITERATIONS + _VARIATIONAL_ITERATIONS):
        transitions = estimate_rows(counts.transitions, prior)
        if iteration < _PLAIN_ITERATIONS:
            smoothed = counts.emissions.T + _PLAIN_PSEUDO_COUNT
            weights, emission_divergence = smoothed / smoothed.sum(1, keepdims=True), 0.0
        else:
            weights, emission_divergence = estimate_rows(counts.emissions.T, prior, outcomes)
        expected = text.expect(transitions.weights, excerpt.emissions_with(weights), excerpt.observed)
        counts = excerpt.counts_in_text(expected)

    log_likelihood = excerpt.log_likelihood_in_text(expected, transitions.weights)
    bound = log_likelihood - transitions.divergence - emission_divergence
    return Split(bound - unsplit_bound, excerpt.positions[expected.states == size])


class _Excerpt:
    """The tokens of one state and their neighbours, as a text for the HMM in which that state is split.

    It numbers its observations anew. 0 is the boundary. 1 + s stands for any token of another state s, and only
    s emits it, which holds that token in place. After those come the distinct observations of the split state.

    Attributes:
        positions: (excerpt tokens,) where each is in the text.
        observed: (excerpt tokens,)
        counts: (distinct observations of the split state,) how often each occurs in it.
    """

    def __init__(self, observed: np.ndarray, states: np.ndarray, size: int, state: int) -> None:
        in_state = states == state
        is_kept = in_state | np.roll(in_state, 1) | np.roll(in_state, -1)
        is_kept[[0, -1]] = True  # A text begins and ends with a boundary.
        self.positions = np.flatnonzero(is_kept)
        self._halves = [state, size]
        self._first_split_row = 1 + size

        _, split_observations = np.unique(observed[in_state], return_inverse=True)
        self.counts = np.bincount(split_observations).astype(float)
        self.observed = np.where(states[self.positions] == size, 0, 1 + states[self.positions])
        self.observed[in_state[self.positions]] = self._first_split_row + split_observations
        self._emissions = np.zeros((self._first_split_row + len(self.counts), size + 1))
        self._emissions[1 : self._first_split_row, :size] = np.eye(size)

        # A step that touches neither half is *fixed*. The excerpt lacks most of the text's fixed steps, and
        # has false ones across its gaps, so these are kept to put its counts and its likelihood right.
        renumbered = np.where(states == size, size + 1, states)
        self._fixed_in_text = count_transitions(renumbered, size + 2)
        self._fixed_in_text[state], self._fixed_in_text[:, state] = 0, 0
        sources, targets = renumbered[self.positions[:-1]], renumbered[self.positions[1:]]
        is_fixed = (sources != state) & (targets != state)
        self._fixed_in_excerpt = sources[is_fixed], targets[is_fixed]

    def emissions_with(self, weights: np.ndarray) -> np.ndarray:
        """Return the emission table for `Text.expect`, with the halves' `weights`, shape (2, distinct observations)."""
        emissions = self._emissions.copy()
        emissions[self._first_split_row :, self._halves] = weights.T
        return emissions

    def counts_in_text(self, expected: mtpos.Pass) -> HmmCounts:
        """Return the whole text's transition counts and the halves' emission counts, from a pass over the excerpt."""
        halves, transitions = self._halves, self._fixed_in_text.copy()
        transitions[halves] = expected.transitions[halves]
        transitions[:, halves] = expected.transitions[:, halves]
        return HmmCounts(transitions, expected.emissions[self._first_split_row :, halves])

    def log_likelihood_in_text(self, expected: mtpos.Pass, transitions: np.ndarray) -> float:
        """Return the log likelihood of the whole text, from a pass over the excerpt.

        It leaves out the emissions of the other states, which no split changes.
        """
        logs = np.log(np.maximum(transitions, LEAST_WEIGHT))
        return (
            expected.log_likelihood - logs[self._fixed_in_excerpt].sum() + (self._fixed_in_text * logs).sum()
        )


def _starting_counts(transitions: np.ndarray, emissions: np.ndarray, state: int, seed: int) -> HmmCounts:
    """Return the counts from which the two halves of `state` are fitted.

    The halves share the state's transitions evenly, and each of its observations at random.
    """
    boundary = len(transitions) - 1
    # The state before the split that each state after it comes from.
    origins = np.array([*range(boundary), state, boundary])
    shares = np.where(origins == state, 0.5, 1)
    in_first_half = np.random.default_rng(seed).uniform(*_STARTING_SHARES, len(emissions))
    return HmmCounts(
        transitions[np.ix_(origins, origins)] * np.outer(shares, shares),
        (emissions * np.stack([in_first_half, 1 - in_first_half])).T,
    )


def _lower_bound(counts: np.ndarray, prior: float, outcomes: int | None = None) -> float:
    """Return what a table of observed counts adds to the variational lower bound: Σ count · E[log p] - divergence."""
    weights, divergence = estimate_rows(counts, prior, outcomes)
    return float((counts * np.log(np.maximum(weights, LEAST_WEIGHT))).sum() - divergence)
