"""The plain model's emissions: the probability of an ambiguity class, given the state."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from mtpos.base.arrays import group_totals, number
from mtpos.models.hmm.emissions import class_key
from mtpos.models.hmm.lattice import StateMap
from mtpos.models.hmm.vocabulary import Vocabulary

_PRIOR = 0.01


class AmbiguityClasses:
    """An *event* is a state emitting a class."""

    def __init__(self, vocabulary: Vocabulary, states: StateMap) -> None:
        self._vocabulary, self._size = vocabulary, states.size
        spans = pairwise(vocabulary.first.tolist())
        class_of_word, self._classes = number(class_key(states.paths[begin:end]) for begin, end in spans)
        cells = class_of_word[vocabulary.word_of] * states.size + states.enter
        events, self.event_of_candidate = np.unique(cells, return_inverse=True)
        self._class_of_event, self.state_of_event = np.divmod(events, states.size)
        self._twins = np.unique(vocabulary.word_of * states.size + states.enter, return_inverse=True)[1]
        self._tag_of, self._tags = number("+".join(part.tags for part in parts) for parts in vocabulary.parts)

    def _probabilities(self, counts: np.ndarray) -> np.ndarray:
        mass = np.bincount(self.event_of_candidate, counts) + _PRIOR
        return mass / group_totals(self.state_of_event, mass)

    def estimate(self, counts: np.ndarray) -> np.ndarray:
        """Each candidate's weight. Readings in one state share it by how common their own tags are."""
        tag_mass = group_totals(self._tag_of, counts) + 1
        return (
            self._probabilities(counts)[self.event_of_candidate]
            * tag_mass
            / group_totals(self._twins, tag_mass)
        )

    def tables(self, counts: np.ndarray) -> dict[str, Any]:
        """The weights as `ClassEmissions` reads them."""
        classes: dict[str, list[float]] = {key: [] for key in self._classes}
        logs = np.log(self._probabilities(counts)).round(4).tolist()
        for member, weight in zip(self._class_of_event.tolist(), logs, strict=True):
            classes[self._classes[member]].append(weight)
        # Witten-Bell: a state that has emitted many different classes is the likelier to emit a new one.
        event_counts = np.bincount(self.event_of_candidate, counts)
        kinds = np.bincount(self.state_of_event, np.minimum(event_counts, 1), self._size) + _PRIOR
        unseen = kinds / (kinds + np.bincount(self.state_of_event, event_counts, self._size) + 1)
        tags = dict(
            zip(self._tags, np.log1p(np.bincount(self._tag_of, counts)).round(3).tolist(), strict=True)
        )
        return {"classes": classes, "unseen": np.log(unseen).round(4).tolist(), "tags": tags}
