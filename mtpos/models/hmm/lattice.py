"""Lays out a text as a lattice of readings, and counts the paths through it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import argmax_runs
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.vocabulary import Vocabulary

# These floors keep some path possible through any text.
_LEAST_WEIGHT = 1e-200
_LEAST_TRANSITION = 1e-100


class Parameters(NamedTuple):
    """A hidden Markov model, as it applies to one `Lattice`.

    Attributes:
        transitions: (states, states) `transitions[a, b]` is the probability of state b after state a.
        emissions: (candidates,) a weight for each. Only ratios among one word's candidates matter.
    """

    transitions: np.ndarray
    emissions: np.ndarray


@dataclass(frozen=True)
class Counts:
    """Fractional counts, from which a model is estimated. They can be added with `+`.

    Attributes:
        transitions: (states, states) how often each step from one word to the next was taken.
        candidates: (candidates,) how often each was chosen.
    """

    transitions: np.ndarray
    candidates: np.ndarray

    def __add__(self, other: Counts) -> Counts:
        return Counts(self.transitions + other.transitions, self.candidates + other.candidates)


class Expectation(NamedTuple):
    """The result of `Lattice.expect`.

    Attributes:
        counts: The expected counts.
        posteriors: (slots,) the probability of each reading at each token, given the whole text.
        log_likelihood: The natural logarithm of the weight of all paths.
    """

    counts: Counts
    posteriors: np.ndarray
    log_likelihood: float


class Lattice:
    """The training text, with every reading of every word.

    A *candidate* is a reading of a distinct word, and a *slot* is a candidate at one token.

    Attributes:
        words: The distinct words.
        tokens: (tokens,) the text, as numbers into `words`.
        first: (words + 1,) word w has the candidates `first[w]` to `first[w + 1] - 1`, in the order of its
            `readings`.
        slots: (tokens + 1,) token i has the slots `slots[i]` to `slots[i + 1] - 1`.
        enter, leave: (candidates,) the state in which each is entered, and left. They differ for joins.
        start: The state before the first token.
        gold_tokens: How many tokens, at the start of the text, are hand-tagged.
        treebank_tokens: How many of those, at their end, come from a treebank, whose conventions may differ.
        advice: (slots,) what the pair's own grammar and tagger say of each, as far as they are trusted. These are
            natural logarithms, which `expect` adds to the weights.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        states: StateMap,
        tokens: np.ndarray,
        gold_allowed: np.ndarray,
        treebank_tokens: int = 0,
    ) -> None:
        """Lay out the text `tokens`. `gold_allowed` says, for each slot of the hand-tagged ones, if it is right."""
        self._states = states
        self._trellis = Trellis(tokens, vocabulary.first, states.enter, states.leave)
        self.words, self.tokens, self.first = vocabulary.words, tokens, vocabulary.first
        self.enter, self.leave, self.start = states.enter, states.leave, states.start
        self.slots = self._trellis.slots
        self.token_of_slot = self._trellis.token_of_slot
        self.candidate_of_slot = self._trellis.candidate_of_slot
        self.gold_tokens = int(np.searchsorted(self.slots, len(gold_allowed)))
        self.treebank_tokens = treebank_tokens
        self.allowed = np.ones(self.slots[-1], bool)
        self.allowed[: len(gold_allowed)] = gold_allowed
        self.advice = np.zeros(self.slots[-1])

    def weights(self, parameters: Parameters) -> np.ndarray:
        """Return the weight of each candidate under `parameters`, shape (candidates,).

        The weight is its emission, times the transitions inside it if it is a join. That is multiplied by the bias from
        a TSX file's rules, if any, and kept above 0 by a tiny floor.
        """
        states = self._states
        weights = parameters.emissions * states.biases
        np.multiply.at(weights, states.join, parameters.transitions[states.join_from, states.join_to])
        return np.maximum(weights, _LEAST_WEIGHT)

    def all_transitions(self, counts: Counts) -> np.ndarray:
        """Return the transitions of `counts` plus the steps inside its joins, shape (states, states)."""
        return self._states.with_inner_steps(counts.transitions, counts.candidates)

    def expect(
        self,
        parameters: Parameters,
        importance: np.ndarray | None = None,
        transition_importance: np.ndarray | None = None,
        *,
        obey_gold: bool = True,
    ) -> Expectation:
        """Return the expected counts, posteriors and log likelihood of the text, by forward-backward (the E step).

        Args:
            parameters: The model.
            importance: (tokens,) how many times each token counts; by default once. If it is shorter than the
                text, the rest of the text is not read.
            transition_importance: The same for the step into each token; by default `importance`.
            obey_gold: Whether hand-tagged tokens keep to their given readings.
        """
        importance = np.ones(len(self.tokens)) if importance is None else importance
        steps = importance if transition_importance is None else transition_importance
        if parameters.transitions.shape != (self._states.size,) * 2 or steps.shape != importance.shape:
            raise ValueError("the transitions or their importance do not fit the lattice")
        read = slice(self.slots[len(importance)])
        posteriors, transitions, log_likelihood = self._trellis.expect(
            self.weights(parameters),
            np.maximum(parameters.transitions, _LEAST_TRANSITION),
            self.start,
            steps,
            np.exp(self.advice[read]) * (self.allowed[read] if obey_gold else 1),
        )
        counts = Counts(transitions, self.candidate_counts(posteriors, importance))
        return Expectation(counts, posteriors, log_likelihood)

    def candidate_counts(self, posteriors: np.ndarray, importance: np.ndarray) -> np.ndarray:
        """Return the expected count of each candidate, shape (candidates,).

        The (slots,) `posteriors` and (tokens,) `importance` cover the text, or only its start.
        """
        read = slice(len(posteriors))
        weighted = posteriors * importance[self.token_of_slot[read]]
        return np.bincount(self.candidate_of_slot[read], weighted, len(self.enter))

    def best(self, parameters: Parameters, tokens: int | None = None) -> np.ndarray:
        """Return the likeliest candidate at each token under `parameters`, or at only the first `tokens` of them.

        Each token has its candidate of highest posterior. Hand-tagged tokens keep to their given readings.
        """
        size = len(self.tokens[:tokens])
        posteriors = self.expect(parameters, np.zeros(size)).posteriors
        return self.candidate_of_slot[argmax_runs(posteriors, self.slots[: size + 1])]
