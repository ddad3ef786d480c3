"""The E step over the paths that the target languages have judged.

Within a segment, with s(path) the targets' log10 score and λ for `--target-weight`:

    P(path) ∝ HMM(path) · 10^(λ · s(path))

Each path then adds P(path) to the count of every candidate and step on it. The paper weighs paths by the target
model alone (Sánchez-Martínez, Pérez-Ortiz and Forcada 2005, section 3); the HMM's own factor breaks its ties.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import mtpos
from mtpos_target.segments import Segment


class JudgedPaths:
    """The paths of some segments, flat. `log_factors` is (paths,): the natural logarithm of 10^(λ · s)."""

    def __init__(self, lattice: mtpos.Lattice, segments: Sequence[Segment], log_factors: np.ndarray) -> None:
        self._log_factors = log_factors
        path_counts = [len(segment.paths) for segment in segments]
        # (segments + 1,) where the paths of each begin.
        self._starts = np.cumsum([0, *path_counts])
        # (paths,) the tokens that each covers.
        begins = np.repeat([segment.tokens.start for segment in segments], path_counts)
        ends = np.repeat([segment.tokens.stop for segment in segments], path_counts)
        # (choices,) the candidates of all paths in a row.
        self._candidates = np.concatenate([np.ravel(segment.paths) for segment in segments])
        self._path_of_choice = np.repeat(np.arange(len(begins)), ends - begins)
        self._list_steps(lattice, begins, ends)

    def _list_steps(self, lattice: mtpos.Lattice, begins: np.ndarray, ends: np.ndarray) -> None:
        """The step into each choice, then the step out of each path.

        The tokens on both sides of a segment are unambiguous, so its paths can be weighed alone.
        """
        last_choice = np.cumsum(ends - begins) - 1
        first_choice = last_choice + 1 - (ends - begins)
        only_candidate = lattice.first[lattice.tokens]
        state_before = np.roll(lattice.leave[self._candidates], 1)
        state_before[first_choice] = np.where(
            begins > 0, lattice.leave[only_candidate[begins - 1]], lattice.start
        )
        self._step_from = np.concatenate([state_before, lattice.leave[self._candidates[last_choice]]])
        self._step_to = lattice.enter[np.concatenate([self._candidates, only_candidate[ends]])]
        self._path_of_step = np.concatenate([self._path_of_choice, np.arange(len(begins))])

    def posteriors(self, transitions: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(paths,) from (states, states) transitions and (candidates,) weights."""
        logs = self._log_factors + np.bincount(self._path_of_choice, np.log(weights[self._candidates]))
        logs += np.bincount(self._path_of_step, np.log(transitions[self._step_from, self._step_to]))
        return mtpos.softmax_runs(logs, self._starts)

    def counts(self, transitions: np.ndarray, weights: np.ndarray) -> mtpos.Counts:
        posteriors = self.posteriors(transitions, weights)
        cells = self._step_from * len(transitions) + self._step_to
        steps = np.bincount(cells, posteriors[self._path_of_step], transitions.size).reshape(
            transitions.shape
        )
        return mtpos.Counts(
            steps, np.bincount(self._candidates, posteriors[self._path_of_choice], len(weights))
        )
