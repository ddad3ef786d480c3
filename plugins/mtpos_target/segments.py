"""Cuts the text into runs of ambiguous words, and lists the readings of each that deserve translating."""

from __future__ import annotations

from collections.abc import Iterator
from math import log
from typing import NamedTuple

import numpy as np

import mtpos

# A longer run has too many readings for a few to stand for it.
_MAX_RUN = 10
_MAX_PATHS = 64
Path = tuple[int, ...]


class Segment(NamedTuple):
    """The tokens `begin` to `end - 1`. Each path has a candidate for each; `streams` add the context."""

    begin: int
    end: int
    paths: list[Path]
    streams: list[str]
    shown: range
    starts_sentence: bool


class Segmenter:
    def __init__(self, lattice: mtpos.Lattice, context: int, readings: int) -> None:
        self._context, self._readings = context, readings
        self._units = [f"^{reading}$" for word in lattice.words for reading in word.readings]
        self._enter, self._leave = lattice.enter.tolist(), lattice.leave.tolist()
        self._lattice = lattice
        self._first = lattice.first[lattice.tokens].tolist()
        self._sizes = np.diff(lattice.slots).tolist()
        self._closes = np.array([word.ends_sentence for word in lattice.words])[lattice.tokens].tolist()

    def boundary_after(self, position: int) -> int:
        """The start of the first sentence at or after `position`."""
        while position < len(self._closes) and not self._closes[position - 1]:
            position += 1
        return min(position, len(self._closes))

    def segments(
        self, span: range, parameters: mtpos.Parameters, best: list[int], prune: float
    ) -> Iterator[Segment]:
        """`best` has the likeliest candidate of each token, which serves as context."""
        transitions = np.log(parameters.transitions).tolist()
        weights = np.log(self._lattice.weights(parameters)).tolist()
        margin = -log(prune) if prune else float("inf")
        position = span.start
        while position < span.stop:
            begin = position
            while position < span.stop and self._sizes[position] > 1:
                position += 1
            if 0 < position - begin <= _MAX_RUN and position < span.stop:
                state = self._leave[best[begin - 1]] if begin else self._lattice.start
                paths = self._paths(begin, position, state, transitions, weights, margin)
                yield self._in_context(begin, position, paths, best)
            position += 1

    def _paths(
        self,
        begin: int,
        end: int,
        state: int,
        transitions: list[list[float]],
        weights: list[float],
        margin: float,
    ) -> list[Path]:
        """A beam that keeps the likeliest paths, and the best one through every candidate."""
        beam: list[tuple[float, int, Path]] = [(0.0, state, ())]
        for token in range(begin, end + 1):
            candidates = range(self._first[token], self._first[token] + self._sizes[token])
            longer = [
                (score + transitions[left][self._enter[c]] + weights[c], self._leave[c], (*path, c))
                for score, left, path in beam
                for c in candidates
            ]
            longer.sort(reverse=True)
            beam = longer[: self._readings]
            covered = {step for *_, path in beam for step in enumerate(path)}
            for entry in longer[self._readings :]:
                if len(beam) < _MAX_PATHS and not covered.issuperset(enumerate(entry[2])):
                    covered.update(enumerate(entry[2]))
                    beam.append(entry)
        return [path[:-1] for score, _, path in beam if score >= beam[0][0] - margin]

    def _in_context(self, begin: int, end: int, paths: list[Path], best: list[int]) -> Segment:
        left, right = begin, end + 1
        while left > max(0, begin - self._context) and not self._closes[left - 1]:
            left -= 1
        while right < min(len(best), end + self._context) and not self._closes[right - 1]:
            right += 1
        units = self._units
        before, after = [units[c] for c in best[left:begin]], [units[c] for c in best[end:right]]
        streams = [" ".join([*before, *[units[c] for c in path], *after]) for path in paths]
        return Segment(begin, end, paths, streams, range(left, right), not left or self._closes[left - 1])
