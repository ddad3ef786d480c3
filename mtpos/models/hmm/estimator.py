"""From counts to parameters, for the factored or the plain model."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mtpos.base.arrays import softmax_runs
from mtpos.models.hmm.classes import AmbiguityClasses
from mtpos.models.hmm.lattice import Counts, Lattice, Parameters, StateMap
from mtpos.models.hmm.lexical_model import Lexicon
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.tagset import FineTagset
from mtpos.models.hmm.transitions import COARSE_TIES, NO_TIES, STARTING_TIES, TIES, TransitionTying
from mtpos.models.hmm.vocabulary import Vocabulary

_FORBIDDEN = 1e-10
# Priors must be strong while estimates feed on each other; the last estimate can trust its counts more.
FINAL_STIFFNESS = 0.2
_STARTING_PASSES = 3
_SURE = 0.999
_UNSURE_IMPORTANCE = 0.002


class EmissionEvents(NamedTuple):
    """Candidate `candidates[k]` draws the event `events[k]`; event e is an outcome of `distributions[e]`."""

    candidates: np.ndarray
    events: np.ndarray
    distributions: np.ndarray


class Estimator:
    """`certain_counts` has, for each candidate, the tokens where it is the only one possible."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        states: StateMap,
        hmm: str,
        certain_counts: np.ndarray,
        lexicon: Lexicon | None = None,
    ) -> None:
        self.vocabulary, self.states, self.hmm = vocabulary, states, hmm
        self.tagset = tagset = states.tagset
        self.certain_counts = certain_counts
        self._lexicon = lexicon or Lexicon(vocabulary, certain_counts)
        self._classes = AmbiguityClasses(vocabulary, self.states) if hmm == "plain" else None
        is_fine = isinstance(tagset, FineTagset) and len(tagset.names) == len(tagset.fine)
        self._ties = NO_TIES if self._classes else TIES if is_fine else COARSE_TIES
        self._tying = TransitionTying(tagset.names, self._typical_tags(-1), self._typical_tags(0))

    def regrouped(self, tagset: FineTagset, groups: list[int]) -> Estimator:
        """For the tagset in which our state s has become `groups[s]`."""
        states = StateMap(self.vocabulary, tagset, [[groups[s] for s in path] for path in self.states.paths])
        return Estimator(self.vocabulary, states, self.hmm, self.certain_counts, self._lexicon)

    def _typical_tags(self, side: int) -> list[str]:
        """For each state, the tags of the first or last part of its commonest analysis."""
        if isinstance(self.tagset, FineTagset):
            return [name.partition(" ")[0].split("+")[side] for name in self.tagset.names]
        typical = list(self.tagset.names)
        for candidate in np.argsort(self.vocabulary.even_counts, kind="stable").tolist():
            typical[self.states.paths[candidate][side]] = self.vocabulary.parts[candidate][side].tags
        return typical

    def start(self, lattice: Lattice, importance: np.ndarray) -> Parameters:
        """From the words that need no context: a lexicon by EM, and transitions between the sure ones."""
        flat = np.ones((self.states.size,) * 2)
        shares = np.ones(len(self.states.enter))
        for _ in range(_STARTING_PASSES):
            slot_shares = self._context_free(lattice, shares)
            weighted = slot_shares * importance[lattice.token_of_slot]
            counts = np.bincount(lattice.candidate_of_slot, weighted, len(shares))
            shares = softmax_runs(self._lexicon.estimate(counts, starting=True).candidates, lattice.first)
        sure = np.maximum.reduceat(self._context_free(lattice, shares), lattice.slots[:-1]) > _SURE
        trust = np.where(sure, 1, _UNSURE_IMPORTANCE)
        steps = importance * trust * np.roll(trust, 1)
        guess = lattice.expect(Parameters(flat, shares), importance, steps).counts
        affinities = self._tying.with_tag_meanings(self._tying.affinities(guess.transitions, STARTING_TIES))
        return self._parameters(affinities, guess.candidates, starting=True)

    def _context_free(self, lattice: Lattice, shares: np.ndarray) -> np.ndarray:
        weights = (shares * self.states.biases + 1e-100)[lattice.candidate_of_slot] * lattice.allowed
        return weights / np.add.reduceat(weights, lattice.slots[:-1])[lattice.token_of_slot]

    def estimate(self, counts: Counts, stiffness: float = 1.0) -> Parameters:
        ties = [(before, after, strength * stiffness) for before, after, strength in self._ties]
        affinities = self._tying.affinities(self.states.all_transitions(counts), ties)
        return self._parameters(affinities, counts.candidates, starting=False)

    def _state_shares(self, candidate_counts: np.ndarray) -> np.ndarray:
        states = self.states
        mass = np.bincount(states.enter, candidate_counts, states.size) + 0.1
        mass += np.bincount(states.join_to, candidate_counts[states.join], states.size)
        return mass / mass.sum()

    def _parameters(self, affinities: np.ndarray, candidate_counts: np.ndarray, starting: bool) -> Parameters:
        shares = self._state_shares(candidate_counts)
        transitions = affinities * shares
        for before, after in self.tagset.forbidden():
            transitions[before, after] = _FORBIDDEN
        transitions /= transitions.sum(1, keepdims=True)
        if self._classes:
            return Parameters(transitions, self._classes.estimate(candidate_counts))
        # The lexicon gives P(reading); dividing by P(state) makes it an emission.
        logs = (
            self._lexicon.estimate(candidate_counts, starting).candidates - np.log(shares)[self.states.enter]
        )
        np.subtract.at(logs, self.states.join, np.log(shares)[self.states.join_to])
        return Parameters(transitions, np.exp(logs))

    def emission_events(self) -> EmissionEvents:
        if self._classes:
            candidates = np.arange(len(self.states.enter))
            return EmissionEvents(candidates, self._classes.event_of_candidate, self._classes.state_of_event)
        events = self._lexicon.lexeme_of_form[self.vocabulary.form_of_part]
        return EmissionEvents(self.vocabulary.candidate_of_part, events, self._lexicon.family_of_lexeme)

    def model(self, counts: Counts, about: dict[str, Any], extras: Mapping[str, bytes | memoryview]) -> Model:
        if self._classes:
            tables = self._classes.tables(counts.candidates)
        else:
            tables = self._lexicon.tables(counts.candidates)
            tables["states"] = (-np.log(self._state_shares(counts.candidates))).round(4).tolist()
        transitions = array(
            "f", self.estimate(counts, FINAL_STIFFNESS).transitions.astype(np.float32).tobytes()
        )
        return Model(
            about | {"hmm": self.hmm, "states": self.states.size}, self.tagset, tables, transitions, extras
        )
