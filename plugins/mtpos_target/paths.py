"""Runs the E step of EM over the paths that the target languages have judged.

Within a segment, with s(path) the targets' log10 score as far as it is trusted, and λ for `--target-weight`:

    P(path) ∝ HMM(path) · 10^(λ · s(path))

Each path then adds P(path) to the count of every candidate and step on it. Sánchez-Martínez, Pérez-Ortiz and
Forcada (2005, section 3) weigh paths by the target model alone; here the HMM's factor breaks its ties.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import mtpos
from mtpos_target.segments import Segment
from mtpos_target.trust import Belief

_LEAST_POSTERIOR = 1e-30


class JudgedPaths:
    """The paths of some segments, as flat arrays. A *choice* is one candidate on one path.

    In every method `transitions` is (states, states), `weights` is (candidates,), and `log_factors` is (paths,): the
    natural logarithm of the factor 10^(λ · s) that the targets give each path.
    """

    def __init__(self, lattice: mtpos.Lattice, segments: Sequence[Segment]) -> None:
        self._lattice = lattice
        path_counts = [len(segment.paths) for segment in segments]
        # The paths of segment i are those from `_starts[i]` up to `_starts[i + 1]`.
        self._starts = np.cumsum([0, *path_counts])
        # Each path covers the tokens from its begin up to its end.
        begins = np.repeat([segment.tokens.start for segment in segments], path_counts)
        ends = np.repeat([segment.tokens.stop for segment in segments], path_counts)
        # The candidates of all paths stand in a row, shape (choices,).
        self._candidates = np.concatenate([np.ravel(segment.paths) for segment in segments])
        self._path_of_choice = np.repeat(np.arange(len(begins)), ends - begins)
        self._first_choice = np.cumsum(ends - begins) - (ends - begins)
        self._tokens = np.arange(len(self._candidates)) + (begins - self._first_choice)[self._path_of_choice]
        self._slots = (
            lattice.slots[self._tokens] + self._candidates - lattice.first[lattice.tokens[self._tokens]]
        )
        self._list_steps(lattice, begins, ends)

    def _list_steps(self, lattice: mtpos.Lattice, begins: np.ndarray, ends: np.ndarray) -> None:
        """Store the two states and the path of every step: those into each choice, then those out of each path.

        The tokens on both sides of a segment are unambiguous, so its paths can be weighed alone.
        """
        first_choice = self._first_choice
        last_choice = first_choice + (ends - begins) - 1
        only_candidate = lattice.first[lattice.tokens]
        state_before = np.roll(lattice.leave[self._candidates], 1)
        state_before[first_choice] = np.where(
            begins > 0, lattice.leave[only_candidate[begins - 1]], lattice.start
        )
        self._step_from = np.concatenate([state_before, lattice.leave[self._candidates[last_choice]]])
        self._step_to = lattice.enter[np.concatenate([self._candidates, only_candidate[ends]])]
        self._path_of_step = np.concatenate([self._path_of_choice, np.arange(len(begins))])

    def posteriors(
        self, transitions: np.ndarray, weights: np.ndarray, log_factors: np.ndarray | float
    ) -> np.ndarray:
        """Return the probability of each path within its segment: its advised weight times exp(`log_factors`)."""
        logs = log_factors + np.bincount(
            self._path_of_choice, np.log(weights[self._candidates]) + self._lattice.advice[self._slots]
        )
        logs += np.bincount(self._path_of_step, np.log(transitions[self._step_from, self._step_to]))
        return mtpos.softmax_runs(logs, self._starts)

    def counts(
        self, transitions: np.ndarray, weights: np.ndarray, log_factors: np.ndarray | float
    ) -> mtpos.Counts:
        """Return the expected counts of the steps and candidates, with each path counted by its posterior."""
        posteriors = self.posteriors(transitions, weights, log_factors)
        cells = self._step_from * len(transitions) + self._step_to
        steps = np.bincount(cells, posteriors[self._path_of_step], transitions.size).reshape(
            transitions.shape
        )
        return mtpos.Counts(
            steps, np.bincount(self._candidates, posteriors[self._path_of_choice], len(weights))
        )

    def belief(self, transitions: np.ndarray, weights: np.ndarray) -> Belief:
        """Return how the HMM with these parameters ranks the paths, without the targets' verdicts."""
        probability, sizes = self.posteriors(transitions, weights, 0), np.diff(self._starts)
        segment = np.repeat(np.arange(len(sizes)), sizes)
        favourite = np.repeat(np.lexsort((-probability, segment))[self._starts[:-1]], sizes)
        choices = np.arange(len(self._candidates))
        to_favourite = (self._first_choice[favourite] - self._first_choice)[self._path_of_choice]
        differs = self._candidates != self._candidates[choices + to_favourite]
        first_difference = np.minimum.reduceat(np.where(differs, choices, choices[-1]), self._first_choice)
        return Belief(probability, favourite, self._lattice.tokens[self._tokens[first_difference]])

    def hints(self, transitions: np.ndarray, weights: np.ndarray, log_factors: np.ndarray) -> np.ndarray:
        """Return, for each slot, log P(slot with the verdicts) / P(slot without them), or 0 if it is on no path."""
        lattice = self._lattice
        judged, unjudged = (
            np.bincount(
                self._slots,
                self.posteriors(transitions, weights, factors)[self._path_of_choice],
                lattice.slots[-1],
            )
            for factors in (log_factors, 0.0)
        )
        return np.log((judged + _LEAST_POSTERIOR) / (unjudged + _LEAST_POSTERIOR))
