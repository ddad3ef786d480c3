"""Carries what a little hand-tagged text says over to the raw text."""

from __future__ import annotations

import re

import numpy as np

import mtpos

_STEPS = 4
_PRIOR = 0.5


class Calibration:
    """Finds factors on the candidates under which the model tags the gold as often each way as the gold does.

    Raw text counted with these factors then teaches the gold's conventions with the weight of all its words.
    """

    def __init__(self, lattice: mtpos.Lattice) -> None:
        self._lattice = lattice
        self._ambiguous = (np.diff(lattice.slots[: lattice.gold_tokens + 1]) > 1).astype(float)
        keys: list[tuple[str, ...]] = []
        for word in lattice.words if lattice.gold_tokens else ():
            tags = ["".join(re.findall("<.*?>", reading)) for reading in word.readings]
            rivals = " ".join(sorted(set(tags)))
            keys += [
                (own, f"{own} {rivals}", reading.lower())
                for own, reading in zip(tags, word.readings, strict=True)
            ]
        # From coarse to fine: the tags, the tags among these rivals, the analysis itself.
        self._views = [np.unique(view, return_inverse=True)[1] for view in zip(*keys, strict=True)]

    def apply(self, parameters: mtpos.Parameters) -> mtpos.Parameters:
        for view in self._views * _STEPS:
            wanted, got = (
                np.bincount(
                    view, self._lattice.expect(parameters, self._ambiguous, obey_gold=obey).counts.candidates
                )
                for obey in (True, False)
            )
            factors = ((wanted + _PRIOR) / (got + _PRIOR)) ** 0.5
            parameters = mtpos.Parameters(parameters.transitions, parameters.emissions * factors[view])
        return parameters
