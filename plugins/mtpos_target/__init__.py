"""Trains by how well each reading translates (Sánchez-Martínez, Pérez-Ortiz and Forcada 2005, section 3)."""

from __future__ import annotations

from typing import Any

import mtpos

_OPTIONS = [
    mtpos.Option("target_weight", 0.5, "exponent of the target score, at full trust", minimum=0),
    mtpos.Option("length_bonus", 1.0, "log10 given back for each target word"),
    mtpos.Option("context", 2, "words translated on each side of an ambiguous run", minimum=1, maximum=20),
    mtpos.Option(
        "readings", 8, "likeliest readings kept for a run, besides one for each analysis", minimum=1
    ),
    mtpos.Option("prune", 0.001, "drop readings this much less likely than the best", minimum=0, maximum=1),
    mtpos.Option("block_words", 40_000, "words read in each round", minimum=10),
    mtpos.Option("block_readings", 7_000, "a round ends early at this many translations", minimum=1),
    mtpos.Option("max_rounds", 5, "rounds at the most", minimum=1),
    mtpos.Option("tolerance", 0.8, "stop when a round changes under this % of choices", minimum=0),
]


def _train(training: mtpos.Training, **options: Any) -> mtpos.Counts:
    """Run the trainer `target` with these options, and return its counts."""
    from mtpos_target.rounds import TargetOptions, TargetTrainer

    return TargetTrainer(training, TargetOptions(**options)).train()


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    """Return the one trainer that this plugin offers, `target`."""
    return [mtpos.Method("target", "learns from how well each reading translates", _train, _OPTIONS)]
