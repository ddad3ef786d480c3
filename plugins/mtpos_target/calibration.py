"""Carries what a little hand-tagged text says over to the raw text.

Giving the gold a large weight would overfit it. Instead the emissions are scaled until the model, left to itself,
tags the gold as often each way as the gold does. Raw text counted with these emissions then teaches the gold's
conventions with the weight of all its words. This is iterative scaling: for each group g of candidates,

    emission ← emission · ((gold count(g) + k) / (model's count(g) + k))^(share / 2)

A handful of answers is no fair sample, so with n of them the share is n² / (n² + 30²).
"""

from __future__ import annotations

import re

import numpy as np

import mtpos

_PASSES = 4
_PRIOR = 0.5
_MAX_TOKENS = 20_000
_HALF_TRUSTED_ANSWERS = 30


class Calibration:
    """The scaling of emissions that makes the model tag the gold as often each way as the gold does."""

    def __init__(self, lattice: mtpos.Lattice) -> None:
        self._lattice = lattice
        # A treebank's conventions are not the pair's, and should not be carried over.
        tokens = min(lattice.gold_tokens - lattice.treebank_tokens, _MAX_TOKENS)
        # Only the ambiguous tokens count.
        self._importance = (np.diff(lattice.slots[: tokens + 1]) > 1).astype(float)
        answers = int((np.unique(lattice.token_of_slot[~lattice.allowed]) < tokens).sum())
        self._exponent = answers**2 / (answers**2 + _HALF_TRUSTED_ANSWERS**2) / 2
        self._groupings = _groupings(lattice) if tokens else []

    def apply(self, parameters: mtpos.Parameters) -> mtpos.Parameters:
        """Return `parameters` with the emissions scaled to match the gold's counts; unchanged if there is no gold."""
        for _ in range(_PASSES):
            for groups in self._groupings:
                wanted = np.bincount(groups, self._counts(parameters, obey_gold=True))
                got = np.bincount(groups, self._counts(parameters, obey_gold=False))
                factors = ((wanted + _PRIOR) / (got + _PRIOR)) ** self._exponent
                parameters = mtpos.Parameters(parameters.transitions, parameters.emissions * factors[groups])
        return parameters

    def _counts(self, parameters: mtpos.Parameters, obey_gold: bool) -> np.ndarray:
        """Return each candidate's expected count on the ambiguous hand-tagged tokens, with or without their answers."""
        return self._lattice.expect(parameters, self._importance, obey_gold=obey_gold).counts.candidates


def _groupings(lattice: mtpos.Lattice) -> list[np.ndarray]:
    """Return three (candidates,) arrays of group numbers: by tags, by tags among the same rivals, and by analysis."""
    keys: list[tuple[str, str, str]] = []
    for word in lattice.words:
        tag_strings = ["".join(re.findall("<.*?>", reading)) for reading in word.readings]
        rivals = " ".join(sorted(set(tag_strings)))
        for tags, reading in zip(tag_strings, word.readings, strict=True):
            keys.append((tags, f"{tags} {rivals}", reading.lower()))
    return [np.unique(column, return_inverse=True)[1] for column in zip(*keys, strict=True)]
