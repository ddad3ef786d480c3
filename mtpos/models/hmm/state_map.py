"""Maps the candidates of a vocabulary to the states of a tagset."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mtpos.models.hmm.tagset import Tagset, start_state
from mtpos.models.hmm.vocabulary import Vocabulary


class StateMap:
    """The states that each candidate passes through: one, or several for a join such as `de<pr>+el<det>`.

    Attributes:
        size: The number of states.
        start: The state before the first word, which is that of a full stop.
        paths: For each candidate, its states in order.
        enter, leave: (candidates,) the first and the last of these.
        join, join_from, join_to: (inner steps,) each step inside a join: its candidate, and its two states.
        biases: (candidates,) the factors that a TSX file's `prefer` and `discard` rules give; otherwise 1.
    """

    def __init__(self, vocabulary: Vocabulary, tagset: Tagset, paths: list[list[int]] | None = None) -> None:
        self.tagset = tagset
        self.size = len(tagset.names)
        self.start = start_state(tagset)
        self.paths = paths or [tagset.states(parts) for parts in vocabulary.parts]
        self.enter = np.array([path[0] for path in self.paths], np.int64)
        self.leave = np.array([path[-1] for path in self.paths], np.int64)
        steps = [(candidate, *step) for candidate, path in enumerate(self.paths) for step in pairwise(path)]
        self.join, self.join_from, self.join_to = np.array(steps, np.int64).reshape(-1, 3).T
        self.biases = np.ones(len(self.paths))
        for word, span in zip(vocabulary.words, vocabulary.spans(), strict=True):
            if len(word.analyses) > 1 and (biases := tagset.biases(word.analyses, self.paths[span])):
                self.biases[span] = biases

    def with_inner_steps(self, transitions: np.ndarray, candidate_counts: np.ndarray) -> np.ndarray:
        """Return the (states, states) counts of steps between words, plus those of the steps inside joins."""
        transitions = transitions.copy()
        np.add.at(transitions, (self.join_from, self.join_to), candidate_counts[self.join])
        return transitions
