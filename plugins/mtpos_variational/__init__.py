"""Trains by variational Bayes on the source text alone."""

from __future__ import annotations

import mtpos


def _train(training: mtpos.Training, *, transition_prior: float, emission_prior: float) -> mtpos.Counts:
    """Return the expected counts after variational Bayes with these priors, importing its module only now."""
    from mtpos_variational.bayes import train

    return train(training, transition_prior, emission_prior)


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    options = [
        mtpos.Option("transition_prior", 1000.0, "pseudo-counts for each state's transitions", minimum=1e-3),
        mtpos.Option("emission_prior", 1.0, "pseudo-counts for each emission", minimum=1e-3),
    ]
    return [mtpos.Method("variational", "Baum-Welch with Dirichlet priors", _train, options)]
