"""Fits an HMM with a given number of states by variational Bayes, with symmetric Dirichlet priors (section 2.1).

As in `Text.expect`, observation 0 is the sentence boundary, and only the last state emits it.
"""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

import mtpos

log = logging.getLogger("mtpos.adaptive")

# exp E[log p] can underflow to 0, which would rule a state out for good.
LEAST_WEIGHT = 1e-100


class HmmCounts(NamedTuple):
    transitions: np.ndarray  # (states + 1, states + 1)
    emissions: np.ndarray  # (observations, states)


class Estimate(NamedTuple):
    """The variational estimate of several distributions, one in each row."""

    weights: np.ndarray  # exp E[log p], which takes the place of the probability p (equation 7)
    divergence: float  # of the posteriors from the prior


class Fit(NamedTuple):
    last_pass: mtpos.Pass
    bounds: list[float]  # the lower bound on the log probability of the text, after each pass


def estimate_rows(counts: np.ndarray, prior: float, outcomes: int | None = None) -> Estimate:
    """Return the variational estimate of a distribution from each row of `counts`, under a symmetric `prior`.

    `outcomes` is the full width of a row, if `counts` leaves out columns that are all 0.
    """
    logs, divergence = mtpos.Dirichlets.update_symmetric(counts, prior, outcomes)
    return Estimate(np.exp(logs), divergence)


def count_transitions(states: np.ndarray, size: int) -> np.ndarray:
    """Count the steps from each state (row) to each (column) in the sequence `states`, shape (size, size)."""
    return np.bincount(states[:-1] * size + states[1:], minlength=size**2).reshape(size, size).astype(float)


def count_assignment(observed: np.ndarray, states: np.ndarray, observations: int, size: int) -> HmmCounts:
    """Count the transitions and emissions, given one sure state for each token. The state `size` is the boundary."""
    cells = np.bincount(observed * (size + 1) + states, minlength=observations * (size + 1))
    emissions = cells.reshape(observations, size + 1)[:, :size]
    return HmmCounts(count_transitions(states, size + 1), emissions.astype(float))


def fit_hmm(text: mtpos.Text, observed: np.ndarray, counts: HmmCounts, prior: float, iterations: int) -> Fit:
    """Alternate estimation and forward-backward, starting from `counts`. Return the last pass and all the bounds."""
    bounds = []
    for _ in range(iterations):
        transitions = estimate_rows(counts.transitions, prior)
        # No state emits the boundary, so it is no outcome. `expect` still wants a row for it, and skips that.
        emissions = estimate_rows(counts.emissions[1:].T, prior)
        unused_row = np.zeros(len(emissions.weights))
        weights = np.vstack([unused_row, emissions.weights.T]) + LEAST_WEIGHT
        expected = text.expect(transitions.weights, weights, observed)
        counts = HmmCounts(expected.transitions, expected.emissions)
        bounds.append(expected.log_likelihood - transitions.divergence - emissions.divergence)
    log.info("%d states, lower bound %.4f a word", counts.emissions.shape[1], bounds[-1] / len(observed))
    return Fit(expected, bounds)
