"""A text as a lattice of readings, and what is counted on it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.forward_backward import forward_backward
from mtpos.base.arrays import argmax_runs, offsets, owners, run_indexes
from mtpos.models.hmm.tagset import Tagset
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import SENTENCE_TAG, Part


class Parameters(NamedTuple):
    """`transitions[a, b]` is the probability of state b after a; `emissions` has a weight for each candidate."""

    transitions: np.ndarray
    emissions: np.ndarray


@dataclass(frozen=True)
class Counts:
    """Fractional counts, in the shapes of `Parameters`. Transitions inside joins are left out."""

    transitions: np.ndarray
    candidates: np.ndarray

    def __add__(self, other: Counts) -> Counts:
        return Counts(self.transitions + other.transitions, self.candidates + other.candidates)


class Expectation(NamedTuple):
    counts: Counts
    posteriors: np.ndarray
    log_likelihood: float


class StateMap:
    """The states that each candidate of a vocabulary passes through."""

    def __init__(self, vocabulary: Vocabulary, tagset: Tagset, paths: list[list[int]] | None = None) -> None:
        self.tagset = tagset
        self.size = len(tagset.names)
        self.start = tagset.states([Part(".", SENTENCE_TAG)])[0]
        self.paths = paths or [tagset.states(parts) for parts in vocabulary.parts]
        self.enter = np.array([path[0] for path in self.paths], np.int64)
        self.leave = np.array([path[-1] for path in self.paths], np.int64)
        steps = [(c, a, b) for c, path in enumerate(self.paths) if len(path) > 1 for a, b in pairwise(path)]
        self.join, self.join_from, self.join_to = np.array(steps, np.int64).reshape(-1, 3).T
        self.biases = np.ones(len(self.paths))
        for word, (begin, end) in zip(vocabulary.words, pairwise(vocabulary.first.tolist()), strict=True):
            if end - begin > 1 and (biases := tagset.biases(word.analyses, self.paths[begin:end])):
                self.biases[begin:end] = biases

    def all_transitions(self, counts: Counts) -> np.ndarray:
        transitions = counts.transitions.copy()
        np.add.at(transitions, (self.join_from, self.join_to), counts.candidates[self.join])
        return transitions


class Lattice:
    """Token i is the word `words[tokens[i]]`. Word w has the *candidates* `first[w]` to `first[w + 1] - 1`,
    one for each of its `readings`. A *slot* is a candidate at a token; token i's begin at `slots[i]`.

    The first `gold_tokens` tokens are hand-tagged, and `allowed` is False at the slots that they rule out.
    """

    def __init__(
        self, vocabulary: Vocabulary, tagset: Tagset, tokens: np.ndarray, gold_allowed: np.ndarray
    ) -> None:
        self._states = states = StateMap(vocabulary, tagset)
        self.words = vocabulary.words
        self.first = vocabulary.first
        self.enter, self.leave = states.enter, states.leave
        self.start = states.start
        self.tokens = tokens
        self.slots = offsets(vocabulary.sizes[tokens])
        self.token_of_slot = owners(vocabulary.sizes[tokens])
        self.candidate_of_slot = run_indexes(self.first, tokens)
        self.gold_tokens = int(np.searchsorted(self.slots, len(gold_allowed)))
        self.allowed = np.ones(self.slots[-1], bool)
        self.allowed[: len(gold_allowed)] = gold_allowed

    def weights(self, parameters: Parameters) -> np.ndarray:
        """Each candidate's whole weight: its emission, and the transitions inside it if it is a join."""
        states = self._states
        weights = parameters.emissions * states.biases
        np.multiply.at(weights, states.join, parameters.transitions[states.join_from, states.join_to])
        return np.maximum(weights, 1e-200)

    def all_transitions(self, counts: Counts) -> np.ndarray:
        """`counts.transitions` plus those inside joins."""
        return self._states.all_transitions(counts)

    def expect(
        self,
        parameters: Parameters,
        importance: np.ndarray | None = None,
        transition_importance: np.ndarray | None = None,
        *,
        obey_gold: bool = True,
    ) -> Expectation:
        """Forward-backward. Token i counts `importance[i]` times, as does by default the step into it.

        If `importance` is shorter than the text, the rest of the text is not read.
        """
        importance = np.ones(len(self.tokens)) if importance is None else importance
        steps = importance if transition_importance is None else transition_importance
        if parameters.transitions.shape != (self._states.size,) * 2 or steps.shape != importance.shape:
            raise ValueError("the transitions or their importance do not fit the lattice")
        slots = slice(self.slots[len(importance)])
        posteriors, transitions, log_likelihood = forward_backward(
            self.tokens[: len(importance)],
            self.slots,
            self.first,
            self.enter,
            self.leave,
            self.weights(parameters)[self.candidate_of_slot[slots]]
            * (self.allowed[slots] if obey_gold else 1.0),
            np.maximum(parameters.transitions, 1e-100),
            self.start,
            steps.astype(float),
        )
        weighted = posteriors * importance[self.token_of_slot[slots]]
        candidates = np.bincount(self.candidate_of_slot[slots], weighted, len(self.enter))
        return Expectation(Counts(transitions, candidates), posteriors, log_likelihood)

    def best(self, parameters: Parameters, tokens: int | None = None) -> np.ndarray:
        """The likeliest candidate at each token, or at the first `tokens` of them."""
        size = len(self.tokens[:tokens])
        posteriors = self.expect(parameters, np.zeros(size)).posteriors
        return self.candidate_of_slot[argmax_runs(posteriors, self.slots[: size + 1])]
