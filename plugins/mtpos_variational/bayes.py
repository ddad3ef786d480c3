"""Trains an HMM with Dirichlet priors by variational Bayes (MacKay 1997; Beal 2003, chapter 3).

It is Baum-Welch with one change: each probability p is replaced by exp E[log p] under its posterior, which
`mtpos.Dirichlets` computes. What rises at each iteration is a lower bound on the log probability of the text:

    bound = log likelihood under those weights - divergence of the posteriors from the priors
"""

from __future__ import annotations

import numpy as np

import mtpos

_DEFAULT_ITERATIONS = 4


class _TransitionPriors:
    """The priors of the transitions. Each state has `prior` pseudo-counts, shared out as in the starting model."""

    def __init__(self, training: mtpos.Training, prior: float) -> None:
        self._lattice = training.lattice
        start = training.start.transitions
        source_states = np.repeat(np.arange(len(start)), len(start))
        # A forbidden transition keeps a prior so small that the digamma function rules it out.
        self._dirichlets = mtpos.Dirichlets(prior * start.ravel(), source_states)

    def update(self, counts: mtpos.Counts) -> tuple[np.ndarray, float]:
        """Return the (states, states) transition weights for `counts`, and the divergence from the priors."""
        steps = self._lattice.all_transitions(counts)
        logs, divergence = self._dirichlets.update(steps.ravel())
        return np.exp(logs).reshape(steps.shape), divergence


class _EmissionPriors:
    """The priors of the emissions, each of which multiplies the probabilities of some *events* and other factors.

    Each event has `prior` pseudo-counts. The other factors stay as in the starting model, so a weight is

        starting weight · Π_events exp(E[log p(event)] - log p(event) at the start)
    """

    def __init__(self, training: mtpos.Training, prior: float, starting_counts: mtpos.Counts) -> None:
        self._starting_weights = training.start.emissions
        self._candidates, self._events, distributions = training.emission_events()
        self._number_of_events = len(distributions)
        self._dirichlets = mtpos.Dirichlets(np.full(len(distributions), prior), distributions)
        smoothed = self._count_events(starting_counts) + prior
        self._starting_logs = np.log(smoothed / np.bincount(distributions, smoothed)[distributions])

    def _count_events(self, counts: mtpos.Counts) -> np.ndarray:
        """Return how often each event was drawn, from the counts of the candidates that draw it."""
        return np.bincount(self._events, counts.candidates[self._candidates], self._number_of_events)

    def update(self, counts: mtpos.Counts) -> tuple[np.ndarray, float]:
        """Return the (candidates,) emission weights for `counts`, and the divergence from the priors."""
        logs, divergence = self._dirichlets.update(self._count_events(counts))
        event_changes = (logs - self._starting_logs)[self._events]
        changes = np.bincount(self._candidates, event_changes, len(self._starting_weights))
        return self._starting_weights * np.exp(changes), divergence


def train(training: mtpos.Training, transition_prior: float, emission_prior: float) -> mtpos.Counts:
    """Return the expected counts after a few iterations of variational Bayes from the starting model."""
    lattice = training.lattice
    # Every token counts once: with more weight on the hand-tagged ones, the bound would be no bound.
    counts = lattice.expect(training.start).counts
    transitions = _TransitionPriors(training, transition_prior)
    emissions = _EmissionPriors(training, emission_prior, counts)
    for iteration in range(1, (training.iterations or _DEFAULT_ITERATIONS) + 1):
        transition_weights, transition_divergence = transitions.update(counts)
        emission_weights, emission_divergence = emissions.update(counts)
        counts, _, log_likelihood = lattice.expect(mtpos.Parameters(transition_weights, emission_weights))
        bound = log_likelihood - transition_divergence - emission_divergence
        training.record(iteration=iteration, lower_bound=bound / len(lattice.tokens))
    return counts
