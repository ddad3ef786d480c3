"""Learns rules from the errors of an exported model, with our own tagger for the teacher (after Brill 1995).

Each round tags the model's stored text with the rules so far and the .prob file. For each common kind of error it
finds the contexts where selecting the teacher's side gains most. At a token, the gain is the teacher's probability of
its best reading on that side, less that of the present choice.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import argmax_runs, number, offsets, owners, run_indexes
from mtpos.base.progress import progress_bar
from mtpos.decoding.decoder import Decoder
from mtpos.evaluation.tagging import chosen_analyses
from mtpos.export.rules.conditions import SAFE_SYMBOL, Conditions, quoted_lemma
from mtpos.export.rules.search import best_tests
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence
from mtpos.text.stream import format_unit, unescape
from mtpos.text.words import Part, Word, word_parts

_ROUNDS = 4
_CHANGES_IN_A_ROUND = 120
_MAX_RULES = 1000
_EXAMPLE_CONTEXT = 5


class Change(NamedTuple):
    """Keep the readings that have all of `selected`, in a word that also has one with all of `rival`."""

    selected: tuple[str, ...]
    rival: tuple[str, ...]


class GrammarRule(NamedTuple):
    """In the stored text it `applies` to so many words, of which it `corrects` and `spoils` some."""

    change: Change
    tests: list[str]
    applies: int
    corrects: int
    spoils: int
    example: str


class ConstraintGrammar(NamedTuple):
    """`rules` has the most useful first. `words` is the size of the text that they were learned from."""

    rules: list[GrammarRule]
    modifiers: list[str]
    clause_edges: list[str]
    words: int


def learn_grammar(model: Model, evidence: Evidence, student: Decoder) -> ConstraintGrammar:
    tokens, numbers = number(evidence.sample.tolist())
    words = [evidence.vocabulary.words[word] for word in numbers]
    conditions = Conditions(words, tokens, evidence.inflection)
    lesson = _Lesson(words, tokens, text_posteriors(model, words, tokens))
    rules: list[GrammarRule] = []
    with progress_bar("learning rules", _ROUNDS, "rounds") as bar:
        for _ in range(_ROUNDS):
            lesson.hear(student)
            for change in lesson.commonest_errors()[:_CHANGES_IN_A_ROUND]:
                rules += lesson.correct(change, conditions)
            bar.update()
    rules = [rule for rule in rules if rule.corrects > rule.spoils]
    rules.sort(key=lambda rule: rule.spoils - rule.corrects)
    return ConstraintGrammar(rules[:_MAX_RULES], conditions.modifiers, conditions.clause_edges, len(tokens))


def _changes(right: Part, wrong: Part) -> Iterator[Change]:
    """The ways to state the difference, with and without the category."""
    ours, theirs = right.tags.split("."), wrong.tags.split(".")
    if not all(map(SAFE_SYMBOL.fullmatch, ours + theirs)):
        return
    added = tuple(symbol for symbol in ours[1:] if symbol not in theirs)
    removed = tuple(symbol for symbol in theirs[1:] if symbol not in ours)
    if ours[0] != theirs[0]:
        yield Change((ours[0],), (theirs[0],))
    elif added:
        yield Change((ours[0], *added), (ours[0], *removed))
        if removed:
            yield Change(added[-1:], removed[-1:])
    elif (lemma := quoted_lemma(right)) and (other := quoted_lemma(wrong)) and lemma != other:
        yield Change((lemma,), (other,))


class _Lesson:
    """The text, with the teacher's (slots,) `posteriors`, the readings that are left, and the student's choices."""

    def __init__(self, words: Sequence[Word], tokens: np.ndarray, posteriors: np.ndarray) -> None:
        self._words, self._tokens, self._posteriors = words, tokens, posteriors
        self._parts = [reading[0] for word in words for reading in word_parts(word)]
        self._readings = [reading for word in words for reading in word.readings]
        first = offsets([len(word.readings) for word in words])
        sizes = np.diff(first)[tokens]
        self._slots, self._token_of_slot = offsets(sizes), owners(sizes)
        self._candidate_of_slot = run_indexes(first, tokens)
        self._candidates_with: dict[str | None, list[int]] = defaultdict(list)
        for candidate, part in enumerate(self._parts):
            for symbol in {*part.tags.split("."), quoted_lemma(part)}:
                self._candidates_with[symbol].append(candidate)
        self._is_left = np.ones(len(posteriors), bool)
        # (tokens,) slots
        self._taught = argmax_runs(posteriors, self._slots)
        self._chosen = self._slots[:-1].copy()

    def hear(self, student: Decoder) -> None:
        """Has the student choose among the readings that are left."""
        left: list[dict[str, int]] = [{} for _ in self._tokens]
        slots = np.flatnonzero(self._is_left)
        columns = (slots, self._token_of_slot[slots], self._candidate_of_slot[slots])
        for slot, token, candidate in zip(*(column.tolist() for column in columns), strict=True):
            left[token][self._readings[candidate]] = slot
        surfaces = (self._words[word].surface for word in self._tokens.tolist())
        stream = "".join(format_unit([surface, *own]) for surface, own in zip(surfaces, left, strict=True))
        answers = zip(left, chosen_analyses(student, stream.encode()), strict=True)
        self._chosen = np.array(
            [own[answer] if answer in own else min(own.values()) for own, answer in answers]
        )

    def commonest_errors(self) -> list[Change]:
        losses = (self._posteriors[self._taught] - self._posteriors[self._chosen]) * self._is_left[
            self._taught
        ]
        totals: dict[Change, float] = defaultdict(float)
        for token in np.flatnonzero(losses).tolist():
            right, wrong = self._candidate_of_slot[[self._taught[token], self._chosen[token]]]
            for change in _changes(self._parts[right], self._parts[wrong]):
                totals[change] += losses[token]
        return sorted(totals, key=totals.__getitem__, reverse=True)

    def _slots_with(self, symbols: Sequence[str]) -> np.ndarray:
        """(slots,) true for those that have all the symbols."""
        matches = np.bincount(
            np.concatenate([self._candidates_with[s] for s in symbols]), minlength=len(self._parts)
        )
        return (matches == len(symbols))[self._candidate_of_slot]

    def correct(self, change: Change, conditions: Conditions) -> Iterator[GrammarRule]:
        """Finds the rules that make this change, and applies them."""
        is_selected = self._slots_with(change.selected)
        is_rival = self._slots_with(change.rival) & ~is_selected
        tokens = np.intersect1d(self._token_of_slot[is_selected], self._token_of_slot[is_rival])
        if not len(tokens):
            return
        slots, starts = run_indexes(self._slots, tokens), offsets(np.diff(self._slots)[tokens])
        before = self._chosen[tokens]
        merits = np.where(is_selected[slots], self._posteriors[slots] + self._is_left[slots], -1)
        best = slots[argmax_runs(merits, starts)]
        after = np.where(is_selected[before], before, best)
        gains = self._posteriors[after] - self._posteriors[before]
        # The rules will be sorted, so this one may come to run before another that has settled the word already.
        # It must then do no harm, but it gets no credit.
        is_open = np.maximum.reduceat((is_selected & self._is_left)[slots], starts[:-1])
        gains[~is_open] = np.minimum(gains[~is_open], 0)
        changed = np.flatnonzero(gains)
        holds = conditions.holds[tokens]
        for tests in best_tests(holds[changed], gains[changed]):
            hit = np.flatnonzero(holds[:, tests].toarray().all(1) & is_open)
            was_right, is_right = (
                own[hit] == self._taught[tokens[hit]] for own in (self._chosen[tokens], after)
            )
            example = self._example(tokens[hit[gains[hit].argmax()]])
            counts = len(hit), int((is_right & ~was_right).sum()), int((was_right & ~is_right).sum())
            yield GrammarRule(change, [conditions.names[test] for test in tests], *counts, example)
            own_slots = run_indexes(self._slots, tokens[hit])
            self._is_left[own_slots] &= is_selected[own_slots]
            self._chosen[tokens[hit]], gains[hit] = after[hit], 0

    def _example(self, token: int) -> str:
        shown = range(max(0, token - _EXAMPLE_CONTEXT), min(len(self._tokens), token + _EXAMPLE_CONTEXT + 1))
        surfaces = {place: unescape(self._words[self._tokens[place]].surface) for place in shown}
        surfaces[token] = f"[{surfaces[token]}]"
        return " ".join(surfaces.values())
