"""Judged readings as flat arrays, and their fractional counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import mtpos
from mtpos_target.segments import Segment


class JudgedPaths:
    """`evidence` is the natural logarithm of what the target languages multiply each path by."""

    def __init__(self, lattice: mtpos.Lattice, segments: Sequence[Segment], evidence: np.ndarray) -> None:
        self._evidence = evidence
        self._sizes = np.array([len(segment.paths) for segment in segments], int)
        self._starts = np.cumsum(self._sizes) - self._sizes
        begins = np.repeat([segment.begin for segment in segments], self._sizes).astype(int)
        ends = np.repeat([segment.end for segment in segments], self._sizes).astype(int)
        self._candidates = np.array([c for s in segments for path in s.paths for c in path], int)
        self._path_of = np.repeat(np.arange(len(begins)), ends - begins)
        last = np.cumsum(ends - begins) - 1
        first = last + 1 - (ends - begins)
        # The tokens on both sides of a run are unambiguous, so its paths can be weighed alone.
        sole = lattice.first[lattice.tokens]
        before = np.roll(lattice.leave[self._candidates], 1)
        before[first] = np.where(begins > 0, lattice.leave[sole[begins - 1]], lattice.start)
        self._step_from = np.concatenate([before, lattice.leave[self._candidates[last]]])
        self._step_to = lattice.enter[np.concatenate([self._candidates, sole[ends]])]
        self._path_of_step = np.concatenate([self._path_of, np.arange(len(begins))])

    def posteriors(self, transitions: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each path's share of its segment: the model's own weight times the evidence."""
        logs = self._evidence + np.bincount(self._path_of, np.log(weights[self._candidates]))
        logs += np.bincount(self._path_of_step, np.log(transitions[self._step_from, self._step_to]))
        shares = np.exp(logs - np.repeat(np.maximum.reduceat(logs, self._starts), self._sizes))
        return shares / np.repeat(np.add.reduceat(shares, self._starts), self._sizes)

    def counts(self, transitions: np.ndarray, weights: np.ndarray) -> mtpos.Counts:
        shares = self.posteriors(transitions, weights)
        cells = self._step_from * len(transitions) + self._step_to
        steps = np.bincount(cells, shares[self._path_of_step], transitions.size).reshape(transitions.shape)
        return mtpos.Counts(steps, np.bincount(self._candidates, shares[self._path_of], len(weights)))
