"""Trains by counting on hand-tagged text."""

from __future__ import annotations

import mtpos

# Words that the gold leaves open are filled in by a few rounds of expectation.
_ITERATIONS = 3


def train(training: mtpos.Training) -> mtpos.Counts:
    """Return the counts of the hand-tagged tokens alone. EM shares out those that the gold leaves undecided.

    Raise `UserError` if there is no hand-tagged text.
    """
    lattice = training.lattice
    if not lattice.gold_tokens:
        raise mtpos.UserError("the supervised trainer needs hand-tagged text", "Give it with --gold.")
    importance = training.importance[: lattice.gold_tokens] / training.importance[0]
    parameters = training.start
    for iteration in range(1, (training.iterations or _ITERATIONS) + 1):
        expected = lattice.expect(parameters, importance)
        training.record(iteration=iteration, log_likelihood=expected.log_likelihood / len(importance))
        parameters = training.estimate(expected.counts)
    return expected.counts


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    return [mtpos.Method("supervised", "learns from hand-tagged text (--gold)", train)]
