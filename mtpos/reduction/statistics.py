"""Gathers the statistics of a model's tags that a reducer is given."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from mtpos.files.inputs import FilePath
from mtpos.models.hmm.estimator import Estimator
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.text.words import Part


class TagStatistics:
    """The tags of a trained model, which are its states, and what it counted of them.

    Attributes:
        names: A name for each tag.
        counts: (tags, tags) `counts[a, b]` is how often b follows a.
        conflicts: (tags, tags) true where some word has both, so that merging them would lose a choice.
    """

    def __init__(self, estimator: Estimator, counts: Counts) -> None:
        self._estimator = estimator
        self._candidate_counts = counts.candidates
        self.names = estimator.tagset.names
        self.counts = estimator.states.with_inner_steps(counts.transitions, counts.candidates)
        self.conflicts = np.zeros(self.counts.shape, bool)
        paths = estimator.states.paths
        ambiguity_classes = {tuple(map(tuple, paths[span])) for span in estimator.vocabulary.spans()}
        for rivals in ambiguity_classes:
            for one, other in combinations(rivals, 2):
                for a, b in zip(one, other, strict=False):
                    self.conflicts[a, b] = self.conflicts[b, a] = a != b

    def tsx_labels(self, path: FilePath) -> list[str | None]:
        """Return the label that the TSX file at `path` gives each tag's commonest analysis, or None if it has none.

        An analysis that takes several labels gets them joined by `+`.
        """
        tagset, states = read_tsx(path), self._estimator.states
        typical: list[list[Part]] = [[] for _ in self.names]
        for candidate in np.argsort(self._candidate_counts, kind="stable").tolist():
            parts, passed = self._estimator.vocabulary.parts[candidate], states.paths[candidate]
            # The plain model has one state for a whole join.
            pieces = [[part] for part in parts] if len(passed) > 1 else [parts]
            for state, piece in zip(passed, pieces, strict=True):
                typical[state] = piece
        return [
            "+".join(tagset.names[state] for state in tagset.states(parts))
            if parts and tagset.covers(parts)
            else None
            for parts in typical
        ]
