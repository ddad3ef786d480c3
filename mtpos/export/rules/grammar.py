"""Learns rules that correct an exported model toward the full tagger (after Brill 1995).

Each round tags the model's stored text with the rules so far and the .prob file. For each common kind of error it
finds the contexts where selecting the full tagger's side gains most. At a token, the gain is the full tagger's
probability of its best reading on that side, less that of the present choice.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import argmax_runs, number, offsets, owners, run_indexes
from mtpos.base.progress import progress_bar
from mtpos.evaluation.tagging import chosen_analyses
from mtpos.export.rules.conditions import SAFE_SYMBOL, Conditions, ContextTest, quoted_lemma
from mtpos.export.rules.search import best_tests
from mtpos.models.hmm.inflection import Inflection
from mtpos.pairs.stock_models import AnyTagger
from mtpos.text.examples import ExampleFinder
from mtpos.text.stream import format_unit
from mtpos.text.words import Part, Word, word_parts

_ROUNDS, _FULL_ROUNDS = 2, 4
_CHANGES_IN_A_ROUND, _FULL_CHANGES_IN_A_ROUND = 50, 120
# A reviewer can read this many rules.
_MAX_RULES, _MAX_FULL_RULES = 50, 1000
_WORDS_PER_CORRECTION = 25_000
_KEPT_GAIN = 0.95
# A grammar must correct this share of the ambiguous words.
_WORTH_A_STAGE = 0.0015
# Each test of a rule must gain this many words. A higher cost gives fewer and broader rules.
_TEST_COST, _FULL_TEST_COST = 1.2, 0.4
# A rule that overrules the pair's grammar must correct this many words for each that it spoils.
_SURE_ODDS = 2


class ReadingChange(NamedTuple):
    """The action of a rule: keep the readings with all of `selected`, if the word has one with all of `rival`."""

    selected: tuple[str, ...]
    rival: tuple[str, ...]


class GrammarRule(NamedTuple):
    """A SELECT rule. In the stored text it `applies` to so many words, of which it `corrects` and `spoils` some."""

    change: ReadingChange
    tests: list[ContextTest]
    applies: int
    corrects: int
    spoils: int
    example: str

    @property
    def gain(self) -> int:
        """How many more words it corrects than it spoils."""
        return self.corrects - self.spoils


class ConstraintGrammar(NamedTuple):
    """The learned `rules`, most useful first, with the sets they use and the number of `words` learned from."""

    rules: list[GrammarRule]
    modifiers: list[str]
    clause_edges: list[str]
    words: int

    @property
    def gain(self) -> int:
        """How many more words its rules correct than they spoil."""
        return sum(rule.gain for rule in self.rules)


def _most_useful(rules: list[GrammarRule], words: int, full: bool) -> list[GrammarRule]:
    """Return the rules that correct more than they spoil, the greatest net gain first.

    Unless the grammar is to be `full`, a rule must gain a word in `_WORDS_PER_CORRECTION`, and the list ends as soon
    as it has `_KEPT_GAIN` of the gain of all such rules.
    """
    least = 1 if full else max(1, words // _WORDS_PER_CORRECTION)
    rules = sorted((rule for rule in rules if rule.gain >= least), key=lambda rule: -rule.gain)
    if full or not rules:
        return rules[:_MAX_FULL_RULES]
    gains = np.cumsum([rule.gain for rule in rules])
    return rules[: min(_MAX_RULES, 1 + int(np.searchsorted(gains, _KEPT_GAIN * gains[-1])))]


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


class RuleLearner:
    """A text under correction: the readings that the rules so far leave, and the exported tagger's choices.

    The (slots,) `posteriors` of the full model stand in for the truth.
    """

    def __init__(
        self, words: Sequence[Word], tokens: np.ndarray, posteriors: np.ndarray, inflection: Inflection
    ) -> None:
        self._inflection = inflection
        self._words, self._tokens, self._posteriors = words, tokens, posteriors
        self._parts = [reading[0] for word in words for reading in word_parts(word)]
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
        self.ambiguous_tokens = int((sizes > 1).sum())
        self._examples = ExampleFinder(words, tokens)

    def agreement(self) -> float:
        """Return the share of the ambiguous tokens at which the present choice is the full model's."""
        return 1 - int((self._chosen != self._wanted).sum()) / max(1, self.ambiguous_tokens)

    @cached_property
    def _conditions(self) -> Conditions:
        return Conditions(self._words, self._tokens, self._inflection)

    def _grammar(self, rules: list[GrammarRule], full: bool) -> ConstraintGrammar:
        """Return the `_most_useful` of these rules as a grammar, and undo what they have done to the text."""
        self._is_left[:] = True
        kept, conditions = _most_useful(rules, len(self._tokens), full), self._conditions
        return ConstraintGrammar(kept, conditions.modifiers, conditions.clause_edges, len(self._tokens))

    def _round(self, full: bool) -> Iterator[GrammarRule]:
        """Yield the rules against the commonest errors among the present choices."""
        changes, cost = (
            (_FULL_CHANGES_IN_A_ROUND, _FULL_TEST_COST) if full else (_CHANGES_IN_A_ROUND, _TEST_COST)
        )
        for change in self._commonest_errors()[:changes]:
            yield from self._correct(change, self._conditions, cost)

    def learn(self, taggers: Sequence[AnyTagger], full: bool) -> ConstraintGrammar:
        """Return the rules that, run before a tagger, bring it nearer to the model. `taggers` is as in `retag`.

        Unless the grammar is to be `full`, it is left empty if its first round gains too little to be worth a stage.
        """
        rules: list[GrammarRule] = []
        rounds = _FULL_ROUNDS if full else _ROUNDS
        with progress_bar("learning rules", rounds, "rounds") as bar:
            for _ in range(rounds):
                self.retag(taggers)
                rules += self._round(full)
                bar.update()
                if not full and self._gains_too_little(rules):
                    return self._grammar([], full)
        return self._grammar(rules, full)

    def _gains_too_little(self, rules: list[GrammarRule]) -> bool:
        """Return whether the most useful of these rules are not worth a stage in the pair."""
        gain = sum(rule.gain for rule in _most_useful(rules, len(self._tokens), full=False))
        return gain < _WORTH_A_STAGE * self.ambiguous_tokens

    def learn_to_rescue(self, kept: np.ndarray, full: bool) -> ConstraintGrammar:
        """Return the surest rules that settle a word before the pair's grammar removes the model's reading of it.

        `kept` tells, for each slot, whether that grammar leaves it.
        """
        self._chosen = argmax_runs(self._posteriors + kept, self._slots)
        rules = [rule for rule in self._round(full) if rule.corrects >= _SURE_ODDS * rule.spoils]
        return self._grammar(rules, full)

    def retag(self, taggers: Sequence[AnyTagger]) -> None:
        """Tag the text again among the readings that are left, and keep the choices.

        Each of the `taggers` takes an equal stretch of it, in order. If an answer is none of a token's readings, the
        first that is left is taken.
        """
        # Tokens of one word with the same readings left are written once.
        slots, is_left = self._slots.tolist(), self._is_left.tobytes()
        cases, distinct = number(
            (word, is_left[start:end])
            for word, start, end in zip(self._tokens.tolist(), slots, slots[1:], strict=False)
        )
        places = [
            {reading: place for place, reading in enumerate(self._words[word].readings) if left[place]}
            for word, left in distinct
        ]
        units = [
            format_unit([self._words[word].surface, *left])
            for (word, _), left in zip(distinct, places, strict=True)
        ]
        answers: list[str] = []
        for tagger, stretch in zip(taggers, np.array_split(cases, len(taggers)), strict=True):
            answers += chosen_analyses(tagger, "".join(map(units.__getitem__, stretch.tolist())).encode())
        self._chosen = self._slots[:-1] + [
            places[case][answer] if answer in places[case] else min(places[case].values())
            for case, answer in zip(cases.tolist(), answers, strict=True)
        ]

    def _commonest_errors(self) -> list[ReadingChange]:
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

    def _correct(
        self, change: ReadingChange, conditions: Conditions, test_cost: float
    ) -> Iterator[GrammarRule]:
        """Yield the rules that make this change where it gains most, and apply each to the text.

        Only tokens that have both a selected and a rival reading count. Applying a rule removes their other readings,
        and updates their choices.
        """
        is_selected = self._slots_with(change.selected)
        is_rival = self._slots_with(change.rival) & ~is_selected
        has_selected = np.zeros(len(self._tokens), bool)
        has_selected[self._token_of_slot[is_selected]] = True
        tokens = np.unique(self._token_of_slot[is_rival & has_selected[self._token_of_slot]])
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
        for tests in best_tests(holds[changed], gains[changed], test_cost):
            hit = np.flatnonzero(holds[:, tests].toarray().all(1) & is_open)
            was_right, is_right = (
                choices[hit] == self._wanted[tokens[hit]] for choices in (self._chosen[tokens], after)
            )
            # The example is one of the clearer corrections.
            example = self._examples.example(tokens[hit[gains[hit] >= gains[hit].max() / 2]])
            counts = len(hit), int((is_right & ~was_right).sum()), int((was_right & ~is_right).sum())
            yield GrammarRule(change, [conditions.tests[test] for test in tests], *counts, example)
            hit_slots = run_indexes(self._slots, tokens[hit])
            self._is_left[hit_slots] &= is_selected[hit_slots]
            self._chosen[tokens[hit]], gains[hit] = after[hit], 0
