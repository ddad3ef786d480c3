"""Finds the few paths through a run of words that are worth translating."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, log
from typing import NamedTuple

import numpy as np

import mtpos

# A path has a candidate for each token.
Path = tuple[int, ...]
_MAX_PATHS = 64


class _Hypothesis(NamedTuple):
    """A path so far, with its log weight and the state in which it ends."""

    log_weight: float
    state: int
    path: Path


class Beam:
    """A search that keeps the `width` likeliest paths, and besides them the best path through every candidate.

    Without those, the target language could never speak for a reading that the model now thinks unlikely.
    In the end, paths less likely than `prune` times the best are dropped.
    """

    def __init__(
        self, lattice: mtpos.Lattice, parameters: mtpos.Parameters, width: int, prune: float
    ) -> None:
        self._width, self._margin = width, -log(prune) if prune else inf
        self._enter, self._leave = lattice.enter.tolist(), lattice.leave.tolist()
        self._log_transitions = np.log(parameters.transitions).tolist()
        self._log_weights = np.log(lattice.weights(parameters)).tolist()

    def search(self, state: int, choices: Sequence[range]) -> list[Path]:
        """Return the paths worth translating, likeliest first, from `state` through one of each token's `choices`.

        These are the `width` likeliest and the best through each candidate, less those that `prune` drops.
        """
        hypotheses = [_Hypothesis(0.0, state, ())]
        for candidates in choices:
            hypotheses = self._keep(self._extend(hypotheses, candidates))
        least = hypotheses[0].log_weight - self._margin
        return [hypothesis.path for hypothesis in hypotheses if hypothesis.log_weight >= least]

    def _extend(self, hypotheses: list[_Hypothesis], candidates: range) -> list[_Hypothesis]:
        """Return every hypothesis continued by every one of the next token's `candidates`."""
        return [
            _Hypothesis(
                log_weight
                + self._log_transitions[state][self._enter[candidate]]
                + self._log_weights[candidate],
                self._leave[candidate],
                (*path, candidate),
            )
            for log_weight, state, path in hypotheses
            for candidate in candidates
        ]

    def _keep(self, hypotheses: list[_Hypothesis]) -> list[_Hypothesis]:
        """Return the `width` likeliest hypotheses, and then each that has a candidate which no better one has.

        The latter are added only while there are under `_MAX_PATHS` in all. `hypotheses` is sorted in place.
        """
        hypotheses.sort(reverse=True)
        kept = hypotheses[: self._width]
        covered = {choice for hypothesis in kept for choice in enumerate(hypothesis.path)}
        for hypothesis in hypotheses[self._width :]:
            if len(kept) < _MAX_PATHS and not covered.issuperset(enumerate(hypothesis.path)):
                covered.update(enumerate(hypothesis.path))
                kept.append(hypothesis)
        return kept
