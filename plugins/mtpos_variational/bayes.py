"""Mean-field updates for an HMM with Dirichlet priors (MacKay 1997; Beal 2003, chapter 3)."""

from __future__ import annotations

import numpy as np

import mtpos

_ITERATIONS = 4


def train(training: mtpos.Training, transition_prior: float, emission_prior: float) -> mtpos.Counts:
    """The transition prior is centred on the starting model. Emission factors with no prior stay fixed."""
    lattice, start = training.lattice, training.start
    candidates, events, distributions = training.emission_events()
    size = len(start.transitions)
    # A forbidden transition keeps a prior so small that the digamma function rules it out.
    transitions = mtpos.Dirichlets(transition_prior * start.transitions.ravel(), np.arange(size**2) // size)
    emissions = mtpos.Dirichlets(np.full(len(distributions), emission_prior), distributions)

    def event_counts(counts: mtpos.Counts) -> np.ndarray:
        return np.bincount(events, counts.candidates[candidates], len(distributions))

    # Every token counts once: with weights on the gold, the sum below would be no bound.
    counts = lattice.expect(start).counts
    mass = event_counts(counts) + emission_prior
    at_start = np.log(mass / np.bincount(distributions, mass)[distributions])
    for iteration in range(1, (training.iterations or _ITERATIONS) + 1):
        log_transitions, transition_cost = transitions.update(lattice.all_transitions(counts).ravel())
        log_events, emission_cost = emissions.update(event_counts(counts))
        change = np.bincount(candidates, (log_events - at_start)[events], len(start.emissions))
        parameters = mtpos.Parameters(
            np.exp(log_transitions).reshape(size, size), start.emissions * np.exp(change)
        )
        counts, _, log_total = lattice.expect(parameters)
        bound = log_total - transition_cost - emission_cost
        training.record(iteration=iteration, lower_bound=bound / len(lattice.tokens))
    return counts
