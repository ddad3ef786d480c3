"""What a reducer is given."""

from __future__ import annotations

from itertools import combinations, pairwise

import numpy as np

from mtpos.files.inputs import FilePath
from mtpos.models.hmm.estimator import Estimator
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.text.words import Part


class TagStatistics:
    """`counts[a, b]` is how often tag b follows tag a. Tags with `conflicts[a, b]` share an ambiguity class."""

    def __init__(self, estimator: Estimator, counts: Counts) -> None:
        self._estimator = estimator
        self._candidate_counts = counts.candidates
        self.names = estimator.tagset.names
        self.counts = estimator.states.with_inner_steps(counts.transitions, counts.candidates)
        self.conflicts = np.zeros(self.counts.shape, bool)
        paths = estimator.states.paths
        spans = pairwise(estimator.vocabulary.first.tolist())
        for rivals in {tuple(map(tuple, paths[begin:end])) for begin, end in spans if end - begin > 1}:
            for one, other in combinations(rivals, 2):
                for a, b in zip(one, other, strict=False):
                    self.conflicts[a, b] = self.conflicts[b, a] = a != b

    def tsx_labels(self, path: FilePath) -> list[str | None]:
        """The label in a TSX file of each tag's commonest analysis; None where it has none."""
        tagset, states = read_tsx(path), self._estimator.states
        typical: list[list[Part]] = [[] for _ in self.names]
        for candidate in np.argsort(self._candidate_counts, kind="stable").tolist():
            parts, own = self._estimator.vocabulary.parts[candidate], states.paths[candidate]
            for state, piece in zip(own, [[p] for p in parts] if len(own) > 1 else [parts], strict=True):
                typical[state] = piece
        return [
            "+".join(tagset.names[state] for state in tagset.states(parts))
            if parts and tagset.covers(parts)
            else None
            for parts in typical
        ]
