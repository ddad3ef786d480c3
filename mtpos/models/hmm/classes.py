"""Estimates the plain model's emissions, P(ambiguity class | state), after Cutting et al. (1992)."""

from __future__ import annotations

from typing import Any

import numpy as np

from mtpos.base.arrays import group_totals, number
from mtpos.models.hmm.emissions import class_key
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.vocabulary import Vocabulary

_PRIOR = 0.01


class AmbiguityClasses:
    """The estimator of the plain model's emissions.

    A word's *ambiguity class* is the set of its states. An *event* is a state emitting a class.

    Attributes:
        event_of_candidate: (candidates,) the event that each candidate is a case of.
        state_of_event: (events,) the state that emits in each event.
    """

    def __init__(self, vocabulary: Vocabulary, states: StateMap) -> None:
        self._state_count = states.size
        class_of_word, self._classes = number(class_key(states.paths[span]) for span in vocabulary.spans())
        class_and_state = class_of_word[vocabulary.word_of] * states.size + states.enter
        events, self.event_of_candidate = np.unique(class_and_state, return_inverse=True)
        self._class_of_event, self.state_of_event = np.divmod(events, states.size)
        word_and_state = vocabulary.word_of * states.size + states.enter
        self._word_and_state = np.unique(word_and_state, return_inverse=True)[1]
        self._tag_of, self._tags = number("+".join(part.tags for part in parts) for parts in vocabulary.parts)

    def _probabilities(self, counts: np.ndarray) -> np.ndarray:
        """Return P(class | state) ∝ c(class, state) + prior for each event, from (candidates,) counts."""
        mass = np.bincount(self.event_of_candidate, counts) + _PRIOR
        return mass / group_totals(self.state_of_event, mass)

    def estimate(self, counts: np.ndarray) -> np.ndarray:
        """Return the emission weight of each candidate, from (candidates,) counts.

        Readings of one word that have the same state divide its weight by how common their tag strings are.
        """
        tag_mass = group_totals(self._tag_of, counts) + 1
        emissions = self._probabilities(counts)[self.event_of_candidate]
        return emissions * tag_mass / group_totals(self._word_and_state, tag_mass)

    def _unseen_class_probabilities(self, counts: np.ndarray) -> np.ndarray:
        """Return the probability that each state emits a class not seen in training, shape (states,).

        It is distinct / (distinct + total), by Witten-Bell: a state that has met many classes will meet more.
        """
        event_counts = np.bincount(self.event_of_candidate, counts)
        distinct = np.bincount(self.state_of_event, np.minimum(event_counts, 1), self._state_count) + _PRIOR
        return distinct / (distinct + np.bincount(self.state_of_event, event_counts, self._state_count) + 1)

    def tables(self, counts: np.ndarray) -> dict[str, Any]:
        """Return the log weights for (candidates,) counts, in the form that `ClassEmissions` reads."""
        classes: dict[str, list[float]] = {key: [] for key in self._classes}
        logs = np.log(self._probabilities(counts)).round(4).tolist()
        for class_number, weight in zip(self._class_of_event.tolist(), logs, strict=True):
            classes[self._classes[class_number]].append(weight)
        tag_weights = np.log1p(np.bincount(self._tag_of, counts)).round(3).tolist()
        return {
            "classes": classes,
            "unseen": np.log(self._unseen_class_probabilities(counts)).round(4).tolist(),
            "tags": dict(zip(self._tags, tag_weights, strict=True)),
        }
