"""Trains by expectation-maximisation on the source text alone (Baum 1972)."""

from __future__ import annotations

import mtpos

_ITERATIONS = 4


def train(training: mtpos.Training) -> mtpos.Counts:
    """Return the expected counts after a few iterations of Baum-Welch from the starting model."""
    parameters = training.start
    for iteration in range(1, (training.iterations or _ITERATIONS) + 1):
        expected = training.lattice.expect(parameters, training.importance)
        training.record(
            iteration=iteration, log_likelihood=expected.log_likelihood / len(training.importance)
        )
        parameters = training.estimate(expected.counts)
    return expected.counts


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    return [mtpos.Method("baum-welch", "learns from the source text alone", train)]
