"""Induces tags by exchange clustering, with evidence from spelling."""

from __future__ import annotations

import mtpos

_DEFAULT_CLASSES = 50


def _exchange(text: mtpos.Text, classes: int | None, seed: int, *, spelling: float) -> mtpos.Induced:
    """Run the inducer `exchange`: exchange clustering of the words from a random start."""
    from mtpos_exchange.classes import induce_from_random

    return induce_from_random(text, classes or _DEFAULT_CLASSES, seed, spelling)


def _combined(text: mtpos.Text, classes: int | None, seed: int, *, spelling: float) -> mtpos.Induced:
    """Run the inducer `combined`: coarse classes from contexts, refined by exchange clustering."""
    from mtpos_exchange.classes import induce_coarse_to_fine

    return induce_coarse_to_fine(text, classes or _DEFAULT_CLASSES, seed, spelling)


@mtpos.hookimpl
def mtpos_inducers() -> list[mtpos.Method]:
    options = [mtpos.Option("spelling", 1.0, "weight of suffixes and capitals against context", minimum=0)]
    return [
        mtpos.Method("combined", "context prototypes, then exchange from coarse to fine", _combined, options),
        mtpos.Method("exchange", "one class for each word, by exchange clustering", _exchange, options),
    ]
