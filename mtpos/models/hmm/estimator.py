"""Estimates the parameters of the factored or the plain model from counts: the M step of EM."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mtpos.base.arrays import group_totals, softmax_runs
from mtpos.models.hmm.classes import AmbiguityClasses
from mtpos.models.hmm.inflection import Inflection
from mtpos.models.hmm.lattice import Counts, Lattice, Parameters
from mtpos.models.hmm.lexical_model import LexicalModel
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.tagset import FineTagset
from mtpos.models.hmm.transitions import (
    COARSE_LEVELS,
    PLAIN_LEVELS,
    TransitionTying,
    fine_levels,
    starting_levels,
)
from mtpos.models.hmm.vocabulary import Vocabulary

# Priors must be strong while estimates feed on each other; the last estimate can trust its counts more.
FINAL_PRIOR_SCALE = 0.2
# A transition that a TSX file forbids gets this probability, as in stock.
_FORBIDDEN = 1e-10
_STATE_PRIOR = 0.1
_LEAST_SHARE = 1e-100
# More passes would let the lemmas of function words drift. Their inflections can safely take longer to settle.
_STARTING_PASSES, _INFLECTION_PASSES = 3, 10
# Every estimate is multiplied by the factors of `TAG_MEANINGS` to this power, so that EM does not swap those tags.
_MEANING_EXPONENT = 0.3
# In the starting model, a step counts fully only between tokens whose reading is this sure without context.
_SURE = 0.999
_UNSURE_IMPORTANCE = 0.002


class EmissionEvents(NamedTuple):
    """The categorical draws behind the emissions. An *event* is one outcome of one distribution.

    Attributes:
        candidates, events: (draws,) candidate `candidates[k]` draws the event `events[k]`.
        distributions: (events,) the distribution that each event is an outcome of.
    """

    candidates: np.ndarray
    events: np.ndarray
    distributions: np.ndarray


class Estimator:
    """The estimator that turns counts into an HMM, for one vocabulary and one tagset.

    `hmm` is `factored` or `plain`. `certain_counts` is (candidates,): how often each was the only one possible.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        states: StateMap,
        hmm: str,
        certain_counts: np.ndarray,
        inflection: Inflection,
        lexical_model: LexicalModel | None = None,
    ) -> None:
        self.vocabulary, self.states, self.hmm = vocabulary, states, hmm
        self.tagset = tagset = states.tagset
        self.certain_counts, self.inflection = certain_counts, inflection
        self._lexical_model = lexical_model or LexicalModel(vocabulary, certain_counts, inflection)
        self._classes = AmbiguityClasses(vocabulary, states) if hmm == "plain" else None
        is_fine = isinstance(tagset, FineTagset) and len(tagset.names) == len(tagset.fine)
        self._levels = (
            PLAIN_LEVELS if self._classes else fine_levels(inflection) if is_fine else COARSE_LEVELS
        )
        self._keeps_meanings = is_fine and not self._classes
        self._tying = TransitionTying(
            tagset.names, self._typical_tags(part=-1), self._typical_tags(part=0), inflection
        )

    def regrouped(self, tagset: FineTagset, groups: list[int]) -> Estimator:
        """Return an estimator for the reduced `tagset`, in which state s has become `groups[s]`."""
        paths = [[groups[state] for state in path] for path in self.states.paths]
        states = StateMap(self.vocabulary, tagset, paths)
        return Estimator(
            self.vocabulary, states, self.hmm, self.certain_counts, self.inflection, self._lexical_model
        )

    def _typical_tags(self, part: int) -> list[str]:
        """Return, for each state, the tags of the first (`part` 0) or last (-1) part of its commonest analysis.

        A state that no analysis has in that place gets its name instead.
        """
        if isinstance(self.tagset, FineTagset):
            return [name.partition(" ")[0].split("+")[part] for name in self.tagset.names]
        typical = list(self.tagset.names)
        for candidate in np.argsort(self.vocabulary.even_counts, kind="stable").tolist():
            typical[self.states.paths[candidate][part]] = self.vocabulary.parts[candidate][part].tags
        return typical

    def start(self, lattice: Lattice, importance: np.ndarray) -> Parameters:
        """Return the starting model: emissions by EM without context, then transitions between the sure tokens.

        The affinities that `TAG_MEANINGS` lists are then overwritten with its factors.
        """
        shares = self._shares_without_context(lattice, importance)
        is_sure = np.maximum.reduceat(self._slot_shares(lattice, shares), lattice.slots[:-1]) > _SURE
        sureness = np.where(is_sure, 1, _UNSURE_IMPORTANCE)
        step_importance = importance * sureness * np.roll(sureness, 1)
        no_context = Parameters(np.ones((self.states.size,) * 2), shares)
        counts = lattice.expect(no_context, importance, step_importance).counts
        affinities = self._tying.affinities(counts.transitions, starting_levels(self.inflection))
        self._tying.impose_meanings(affinities)
        return self._parameters(affinities, counts.candidates, starting=True)

    def _shares_without_context(self, lattice: Lattice, importance: np.ndarray) -> np.ndarray:
        """Return P(reading | word) for each candidate, found by EM on the lexical model alone."""
        # Only hand-tagged or advised tokens differ from other tokens of their word.
        advised = lattice.token_of_slot[np.flatnonzero(lattice.advice)[-1:]]
        special = max([lattice.gold_tokens, *(advised + 1)])
        gold, rest = slice(lattice.slots[special]), slice(special, None)
        word_of = self.vocabulary.word_of
        frequencies = np.bincount(lattice.tokens[rest], importance[rest], len(lattice.words))[word_of]

        def improved(shares: np.ndarray) -> np.ndarray:
            weights = shares * self.states.biases + _LEAST_SHARE
            counts = frequencies * weights / group_totals(word_of, weights)
            if special:
                counts += lattice.candidate_counts(self._slot_shares(lattice, shares)[gold], importance)
            return softmax_runs(self._lexical_model.estimate(counts, starting=True).candidates, lattice.first)

        shares = np.ones(len(self.states.enter))
        for _ in range(_STARTING_PASSES):
            shares = improved(shares)
        groups = self._lexical_model.inflection_groups()
        settled = group_totals(groups, shares)
        for _ in range(_INFLECTION_PASSES):
            shares = improved(shares) + _LEAST_SHARE
            shares *= settled / group_totals(groups, shares)
        return shares

    def _slot_shares(self, lattice: Lattice, shares: np.ndarray) -> np.ndarray:
        """Return the probability of each slot within its token, from the (candidates,) `shares`.

        Only the readings that the gold and the tagset's rules allow get a share. The shares are multiplied by the
        tagset's biases and the advice, and then scaled to add up to 1 at each token.
        """
        weights = (shares * self.states.biases + _LEAST_SHARE)[lattice.candidate_of_slot] * lattice.allowed
        weights *= np.exp(lattice.advice)
        return weights / np.add.reduceat(weights, lattice.slots[:-1])[lattice.token_of_slot]

    def estimate(self, counts: Counts, prior_scale: float = 1.0) -> Parameters:
        """Return the parameters that `counts` give. `prior_scale` multiplies the priors of the transitions.

        In an unreduced factored model, the transitions also lean toward `TAG_MEANINGS`.
        """
        levels = [level._replace(prior=level.prior * prior_scale) for level in self._levels]
        steps = self.states.with_inner_steps(counts.transitions, counts.candidates)
        affinities = self._tying.affinities(steps, levels)
        if self._keeps_meanings:
            self._tying.lean_toward_meanings(affinities, _MEANING_EXPONENT)
        return self._parameters(affinities, counts.candidates, starting=False)

    def _state_probabilities(self, candidate_counts: np.ndarray) -> np.ndarray:
        """Return the smoothed probability of each state, shape (states,)."""
        states = self.states
        mass = np.bincount(states.enter, candidate_counts, states.size) + _STATE_PRIOR
        mass += np.bincount(states.join_to, candidate_counts[states.join], states.size)
        return mass / mass.sum()

    def _parameters(self, affinities: np.ndarray, candidate_counts: np.ndarray, starting: bool) -> Parameters:
        """Return the transitions and emissions that follow from (states, states) affinities and candidate counts.

        P(b | a) ∝ affinity(a, b) P(b). In the factored model, P(reading | state) = P(reading) / P(state).

        The plain model's emissions come from its ambiguity classes. A transition that the tagset forbids gets almost 0.
        """
        state_probabilities = self._state_probabilities(candidate_counts)
        transitions = affinities * state_probabilities
        for before, after in self.tagset.forbidden():
            transitions[before, after] = _FORBIDDEN
        transitions /= transitions.sum(1, keepdims=True)
        if self._classes:
            return Parameters(transitions, self._classes.estimate(candidate_counts))
        log_states = np.log(state_probabilities)
        logs = (
            self._lexical_model.estimate(candidate_counts, starting).candidates
            - log_states[self.states.enter]
        )
        np.subtract.at(logs, self.states.join, log_states[self.states.join_to])
        return Parameters(transitions, np.exp(logs))

    def emission_events(self) -> EmissionEvents:
        """Return the random draws that make up each candidate's emission.

        A state draws an ambiguity class in the plain model, and a family draws a lemma in the factored one.
        """
        if self._classes:
            candidates = np.arange(len(self.states.enter))
            return EmissionEvents(candidates, self._classes.event_of_candidate, self._classes.state_of_event)
        events = self._lexical_model.lexeme_of_form[self.vocabulary.form_of_part]
        return EmissionEvents(self.vocabulary.candidate_of_part, events, self._lexical_model.family_of_lexeme)

    def model(self, counts: Counts, about: dict[str, Any], extras: Mapping[str, bytes | memoryview]) -> Model:
        """Return the final estimate as a `Model`, which can be stored and can tag words not seen in training.

        Its transitions are smoothed less than in training, by `FINAL_PRIOR_SCALE`.
        """
        if self._classes:
            tables = self._classes.tables(counts.candidates)
        else:
            tables = self._lexical_model.tables(counts.candidates)
            tables["states"] = (-np.log(self._state_probabilities(counts.candidates))).round(4).tolist()
        transitions = self.estimate(counts, FINAL_PRIOR_SCALE).transitions.astype(np.float32)
        about = about | {"hmm": self.hmm, "states": self.states.size}
        return Model(about, self.tagset, tables, array("f", transitions.tobytes()), extras)
