"""Learns rules that correct an exported model toward the full tagger (after Brill 1995).

Each round tags the model's stored text with the rules so far and the .prob file. For each common kind of error it
finds the contexts where selecting the full tagger's side gains most. At a token, the gain is the full tagger's
probability of its best reading on that side, less that of the present choice.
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


class ReadingChange(NamedTuple):
    """The action of a rule: keep the readings with all of `selected`, if the word has one with all of `rival`."""

    selected: tuple[str, ...]
    rival: tuple[str, ...]


class GrammarRule(NamedTuple):
    """A SELECT rule. In the stored text it `applies` to so many words, of which it `corrects` and `spoils` some."""

    change: ReadingChange
    tests: list[str]
    applies: int
    corrects: int
    spoils: int
    example: str


class ConstraintGrammar(NamedTuple):
    """The learned `rules`, most useful first, with the sets they use and the number of `words` learned from."""

    rules: list[GrammarRule]
    modifiers: list[str]
    clause_edges: list[str]
    words: int


def learn_grammar(model: Model, evidence: Evidence, exported: Decoder) -> ConstraintGrammar:
    """Return rules that, run before the `exported` tagger, make it choose more as `model` does.

    Only rules that correct more than they spoil are kept: at most `_MAX_RULES`, the greatest net gain first.
    """
    tokens, numbers = number(evidence.sample.tolist())
    words = [evidence.vocabulary.words[word] for word in numbers]
    conditions = Conditions(words, tokens, evidence.inflection)
    learner = _RuleLearner(words, tokens, text_posteriors(model, words, tokens))
    rules: list[GrammarRule] = []
    with progress_bar("learning rules", _ROUNDS, "rounds") as bar:
        for _ in range(_ROUNDS):
            learner.retag(exported)
            for change in learner.commonest_errors()[:_CHANGES_IN_A_ROUND]:
                rules += learner.correct(change, conditions)
            bar.update()
    rules = [rule for rule in rules if rule.corrects > rule.spoils]
    rules.sort(key=lambda rule: rule.spoils - rule.corrects)
    return ConstraintGrammar(rules[:_MAX_RULES], conditions.modifiers, conditions.clause_edges, len(tokens))


def _changes(right: Part, wrong: Part) -> Iterator[ReadingChange]:
    """Yield the changes that would select `right` over `wrong`: by category, else by other tags, else by lemma.

    Within a category, `right` must have a tag that `wrong` lacks. If each has some, a second change names just the last
    of each, for any category. Tags or lemmas that a grammar cannot write give no change.
    """
    ours, theirs = right.tags.split("."), wrong.tags.split(".")
    if not all(map(SAFE_SYMBOL.fullmatch, ours + theirs)):
        return
    added = tuple(symbol for symbol in ours[1:] if symbol not in theirs)
    removed = tuple(symbol for symbol in theirs[1:] if symbol not in ours)
    if ours[0] != theirs[0]:
        yield ReadingChange((ours[0],), (theirs[0],))
    elif added:
        yield ReadingChange((ours[0], *added), (ours[0], *removed))
        if removed:
            yield ReadingChange(added[-1:], removed[-1:])
    elif (lemma := quoted_lemma(right)) and (other := quoted_lemma(wrong)) and lemma != other:
        yield ReadingChange((lemma,), (other,))


class _RuleLearner:
    """A text under correction: the readings that the rules so far leave, and the exported tagger's choices.

    `posteriors` is (slots,): the full tagger's probability of each reading, which stands in for the truth.
    """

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
        # Each token has the slot that the full tagger wants, and the one that is chosen now.
        self._wanted = argmax_runs(posteriors, self._slots)
        self._chosen = self._slots[:-1].copy()

    def retag(self, exported: Decoder) -> None:
        """Tag the text again with the `exported` tagger, among the readings that are left, and keep its choices.

        If its answer is none of a token's readings, the first that is left is taken.
        """
        left: list[dict[str, int]] = [{} for _ in self._tokens]
        slots = np.flatnonzero(self._is_left)
        columns = (slots, self._token_of_slot[slots], self._candidate_of_slot[slots])
        for slot, token, candidate in zip(*(column.tolist() for column in columns), strict=True):
            left[token][self._readings[candidate]] = slot
        surfaces = (self._words[word].surface for word in self._tokens.tolist())
        stream = "".join(
            format_unit([surface, *slot_of]) for surface, slot_of in zip(surfaces, left, strict=True)
        )
        answers = zip(left, chosen_analyses(exported, stream.encode()), strict=True)
        self._chosen = np.array(
            [slot_of[answer] if answer in slot_of else min(slot_of.values()) for slot_of, answer in answers]
        )

    def commonest_errors(self) -> list[ReadingChange]:
        """Return the changes that would mend the present errors, first those with the most probability to gain.

        An error does not count if a rule has already removed the wanted reading.
        """
        losses = self._posteriors[self._wanted] - self._posteriors[self._chosen]
        losses *= self._is_left[self._wanted]
        totals: dict[ReadingChange, float] = defaultdict(float)
        for token in np.flatnonzero(losses).tolist():
            right, wrong = self._candidate_of_slot[[self._wanted[token], self._chosen[token]]]
            for change in _changes(self._parts[right], self._parts[wrong]):
                totals[change] += losses[token]
        return sorted(totals, key=totals.__getitem__, reverse=True)

    def _slots_with(self, symbols: Sequence[str]) -> np.ndarray:
        """Return, for each slot, whether its reading has all of `symbols`, which are tags or quoted lemmas."""
        matches = np.bincount(
            np.concatenate([self._candidates_with[s] for s in symbols]), minlength=len(self._parts)
        )
        return (matches == len(symbols))[self._candidate_of_slot]

    def correct(self, change: ReadingChange, conditions: Conditions) -> Iterator[GrammarRule]:
        """Yield the rules that make this change where it gains most, and apply each to the text.

        Only tokens that have both a selected and a rival reading count. Applying a rule removes their other readings,
        and updates their choices.
        """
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
                choices[hit] == self._wanted[tokens[hit]] for choices in (self._chosen[tokens], after)
            )
            example = self._example(tokens[hit[gains[hit].argmax()]])
            counts = len(hit), int((is_right & ~was_right).sum()), int((was_right & ~is_right).sum())
            yield GrammarRule(change, [conditions.names[test] for test in tests], *counts, example)
            hit_slots = run_indexes(self._slots, tokens[hit])
            self._is_left[hit_slots] &= is_selected[hit_slots]
            self._chosen[tokens[hit]], gains[hit] = after[hit], 0

    def _example(self, token: int) -> str:
        """Return `token` in square brackets, as text with up to `_EXAMPLE_CONTEXT` words on each side."""
        shown = range(max(0, token - _EXAMPLE_CONTEXT), min(len(self._tokens), token + _EXAMPLE_CONTEXT + 1))
        surfaces = {place: unescape(self._words[self._tokens[place]].surface) for place in shown}
        surfaces[token] = f"[{surfaces[token]}]"
        return " ".join(surfaces.values())
