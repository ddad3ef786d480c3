"""Cuts the text into runs of ambiguous words, and lists the paths through each that deserve translating."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.beam import Beam, Path
from mtpos_target.ties import Ties

# A longer run has too many paths for a few to stand for it.
_MAX_RUN = 10


class Segment(NamedTuple):
    """A run of ambiguous tokens, between two unambiguous ones.

    Attributes:
        tokens: Their places in the text.
        paths: Rival choices of a candidate for each, the likeliest first.
        stand_ins: For each, the path that is translated in its place.
        streams: Each stand-in as tagged text, with some words of context.
        shown: The places of the tokens in those streams.
        starts_sentence: Whether the streams begin a sentence.
    """

    tokens: range
    paths: list[Path]
    stand_ins: list[Path]
    streams: list[str]
    shown: range
    starts_sentence: bool

    @property
    def rivals(self) -> int:
        """Return how many of the paths are worth translating: 0 if all translate alike, or else two or more."""
        distinct = len(set(self.stand_ins))
        return distinct if distinct > 1 else 0


class Segmenter:
    """The cutter of a text into segments. `context` is the number of words translated on each side of a run."""

    def __init__(self, lattice: mtpos.Lattice, context: int, ties: Ties) -> None:
        self._lattice, self._context, self._ties = lattice, context, ties
        self._units = [f"^{reading}$" for word in lattice.words for reading in word.readings]
        # These are lists with an entry for each token, since Python reads lists faster than arrays.
        self._first = lattice.first[lattice.tokens].tolist()
        self._sizes = np.diff(lattice.slots).tolist()
        self._ends_sentence = np.array([word.ends_sentence for word in lattice.words])[
            lattice.tokens
        ].tolist()

    def boundary_after(self, position: int) -> int:
        """Return the start of the first sentence at or after `position`, or else the end of the text."""
        while position < len(self._sizes) and not self._ends_sentence[position - 1]:
            position += 1
        return min(position, len(self._sizes))

    def segments(self, block: range, beam: Beam, best: list[int]) -> Iterator[Segment]:
        """Yield a segment for each run of ambiguous tokens in `block`, with the paths that `beam` finds.

        `best` has the likeliest candidate of each token, which serves as context. A run of over `_MAX_RUN` tokens is
        skipped, and so is one that reaches the end of `block`.
        """
        lattice = self._lattice
        for run in self._ambiguous_runs(block):
            state = int(lattice.leave[best[run.start - 1]]) if run.start else lattice.start
            # The token after the run is included, so that the step into it counts.
            paths = beam.search(state, [self._candidates(token) for token in range(run.start, run.stop + 1)])
            yield self._in_context(run, [path[:-1] for path in paths], best)

    def _candidates(self, token: int) -> range:
        """Return the numbers of the candidates of the word at `token`."""
        return range(self._first[token], self._first[token] + self._sizes[token])

    def _ambiguous_runs(self, block: range) -> Iterator[range]:
        """Yield each run of ambiguous tokens in `block` that an unambiguous one ends, unless it is too long."""
        begin = block.start
        for token in block:
            if self._sizes[token] == 1:
                if 0 < token - begin <= _MAX_RUN:
                    yield range(begin, token)
                begin = token + 1

    def _in_context(self, run: range, paths: list[Path], best: list[int]) -> Segment:
        """Return the segment for `run`, with each path as tagged text amid the `best` readings of its neighbours.

        The context stops at the ends of the sentence. In the text, each candidate is replaced by its stand-in, a rival
        that translates alike, if it has one.
        """
        left, right = run.start, run.stop + 1
        while left > max(0, run.start - self._context) and not self._ends_sentence[left - 1]:
            left -= 1
        while right < min(len(best), run.stop + self._context) and not self._ends_sentence[right - 1]:
            right += 1
        before, after = best[left : run.start], best[run.stop : right]
        stand_ins = self._ties.stand_ins(paths)
        stream_of = {
            path: " ".join([self._units[candidate] for candidate in (*before, *path, *after)])
            for path in set(stand_ins)
        }
        starts_sentence = not left or self._ends_sentence[left - 1]
        return Segment(
            run,
            paths,
            stand_ins,
            [stream_of[path] for path in stand_ins],
            range(left, right),
            starts_sentence,
        )
