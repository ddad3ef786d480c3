"""A trigram model of tags that backs off from fine tags to parts of speech."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets
from mtpos.base.errors import UserError
from mtpos.models.bootstrapped.sources import Tag
from mtpos.models.hmm.tagset import MAX_STATES

_BACKOFF = 50.0


def _smoothed(counts: np.ndarray, prior: np.ndarray) -> np.ndarray:
    return (counts + _BACKOFF * prior) / (counts.sum(-1, keepdims=True) + _BACKOFF)


class TagTrigrams:
    """`probabilities[c, t, u]` is that of tag u after tag t, which followed a tag of the part of speech c.

    Tag 0 is the sentence boundary. As an HMM, a state is such a pair of c and t.
    """

    def __init__(self, tags: Sequence[Tag]) -> None:
        self.tags = list(tags)
        self.parts = number(tag.upos for tag in tags)[0]
        self._shape = (int(self.parts.max()) + 1, len(tags))
        if self._shape[0] * len(tags) > MAX_STATES:
            raise UserError(
                f"the tables have {len(tags)} different tags, which is too many", "Leave out a feature."
            )
        self.probabilities = np.full((*self._shape, len(tags)), 1 / len(tags))

    def state(self, part: int, tag: int) -> int:
        return part * len(self.tags) + tag if tag else 0

    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        states = np.arange(np.prod(self._shape)).reshape(self._shape)
        states[:, 0] = 0
        return np.arange(states.size).reshape(*self._shape, 1), states[self.parts]

    def transitions(self) -> np.ndarray:
        table = np.zeros((np.prod(self._shape),) * 2)
        table[self._cells()] = self.probabilities
        return table

    def expect(
        self, tokens: np.ndarray, readings: Sequence[Sequence[tuple[int, float]]], importance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Expected counts of the trigrams, and of the `readings` in a row. These are tags and weights by word."""
        part_sets, distinct = number(frozenset(self.parts[tag] for tag, _ in own) for own in readings)
        before = np.concatenate([[distinct.index(frozenset([0]))], part_sets[tokens[:-1]]])
        pairs, kinds = np.unique(before * len(readings) + tokens, return_inverse=True)
        starts = offsets([len(own) for own in readings]).tolist()
        rows = [
            [
                (self.state(part, tag), weight, starts[word] + i)
                for i, (tag, weight) in enumerate(readings[word])
                for part in (sorted(distinct[parts]) if tag else [0])
            ]
            for parts, word in (divmod(pair, len(readings)) for pair in pairs.tolist())
        ]
        states, weights, origins = map(np.array, zip(*(entry for row in rows for entry in row), strict=True))
        first = offsets([len(row) for row in rows])
        trellis = Trellis(kinds, first, states, states)
        expected = trellis.expect(weights, self.transitions(), 0, importance)
        reading_counts = np.bincount(origins[trellis.candidate_of_slot], expected.posteriors, starts[-1])
        return expected.transitions[self._cells()], reading_counts

    def estimate(self, counts: np.ndarray) -> None:
        """First the next part of speech, then the fine tag within it."""
        member = np.eye(self._shape[0])[self.parts]
        coarse = counts @ member
        coarsest = np.einsum("ctd,te->ced", coarse, member)
        overall = coarsest.sum((0, 1)) + 1
        next_part = _smoothed(coarsest, _smoothed(coarsest.sum(0), overall / overall.sum()))
        next_part = _smoothed(coarse / 10, next_part[:, self.parts])
        within = counts.sum((0, 1)) + 0.5
        within = within / (within @ member)[self.parts]
        for table, rows in ((member.T @ counts.sum(0), self.parts), (counts.sum(0), slice(None))):
            within = ((table + _BACKOFF * within) / ((table @ member)[:, self.parts] + _BACKOFF))[rows]
        self.probabilities = next_part[:, :, self.parts] * within
