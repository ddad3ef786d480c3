"""Runs a selector, and keeps those of its rules that win and that no speaker has rejected."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from mtpos.base.defaults import SELECTOR
from mtpos.base.errors import UserError
from mtpos.base.registry import Choice
from mtpos.export.decisions import Decisions
from mtpos.export.lrx import CountedRule, RuleForm, rule_form
from mtpos.training.selection.effects import Effect, effects, rule_weight, without_held_out
from mtpos.training.selection.judging import Tried
from mtpos.training.selection.occurrences import RULE_REACH, Occurrence
from mtpos.training.selection.trials import Pattern, SelectionRule, Trials

_KEPT_CHANGES = 0.995


class Replacement(NamedTuple):
    """An occurrence at which a rule changes the translation."""

    occurrence: Occurrence
    before: Pattern
    after: Pattern


class LearnedRule(NamedTuple):
    """A rule with its counts, and its `typical` changes: neither the most flattering nor the least."""

    counted: CountedRule
    typical: Sequence[Replacement] = ()


def most_useful(rules: Sequence[LearnedRule], decisions: Decisions, full: bool) -> list[LearnedRule]:
    """Return the rules in order of how much text they change, and then any other that a speaker has accepted.

    Unless `full` is set, the last are dropped, as long as the rest make `_KEPT_CHANGES` of all the changes. A rule
    that a speaker or a human translation vouches for always stays.
    """
    busiest = sorted(rules, key=lambda rule: (-rule.counted.changes, rule.counted.form))
    totals = np.cumsum([0, *(rule.counted.changes for rule in busiest)])
    enough = len(busiest) if full else int(np.searchsorted(totals, _KEPT_CHANGES * totals[-1]))
    kept = busiest[:enough] + [
        rule for rule in busiest[enough:] if rule.counted.is_accepted or rule.counted.tried is None
    ]
    forms = {rule.counted.form for rule in kept}
    return kept + [LearnedRule(uncounted_rule(form)) for form in decisions.accepted() if form not in forms]


def uncounted_rule(form: RuleForm) -> CountedRule:
    """Return a rule that a speaker has accepted, and on which the text has nothing to say."""
    return CountedRule(form, rule_weight(form.has_context, 1), is_accepted=True)


def counted_rules(tried: Tried, selector: Choice, seed: int, decisions: Decisions) -> Iterator[LearnedRule]:
    """Run the selector on one word, and yield the rules that change anything, each with its counts.

    A rule of the default selector is dropped if it loses, unless a speaker has accepted it. Another selector may go by
    evidence that our counts know nothing of, so its rules stay. Raise UserError if the selector is at fault.
    """
    trials, is_checked = tried.trials, selector.method.name == SELECTOR
    shown = without_held_out(trials) if is_checked else trials
    proposed = _checked_rules(selector, trials, selector.run(shown, seed))
    accepted = list(_accepted_rules(trials, decisions))
    rules = accepted + [rule for rule in proposed if decisions.leaves_open(_form(rule, trials))]
    # Dropping a rule changes what the others are compared with.
    while True:
        found = effects(rules, trials)
        rules = [
            effect.rule for effect in found if effect.rule in accepted or not (is_checked and effect.loses)
        ]
        if len(rules) == len(found):
            break
    for effect in found:
        if len(effect.changed):
            yield _learned_rule(tried, effect, effect.rule in accepted)


def _form(rule: SelectionRule, trials: Trials) -> RuleForm:
    """Return what the rule matches and selects, as the .lrx file will have it."""
    return rule_form(trials.word, rule.context, trials.translations[rule.translation])


def _accepted_rules(trials: Trials, decisions: Decisions) -> Iterator[SelectionRule]:
    """Yield the rules for this word that a speaker has accepted, where the pair still offers their translation."""
    for form in decisions.accepted():
        lemma, tags = form.word
        is_of_word = fnmatchcase(tags, trials.word.tags)
        if lemma == trials.word.lemma and is_of_word and form.translation in trials.translations:
            context = {distance: Pattern(*words) for distance, words in form.matches if distance}
            context |= {} if tags == trials.word.tags else {0: Pattern(tags=tags)}
            yield SelectionRule(trials.translations.index(Pattern(*form.translation)), context)


def _learned_rule(tried: Tried, effect: Effect, is_accepted: bool) -> LearnedRule:
    """Return the rule with its counts. Its `changes` are scaled up from the sample to the whole text."""
    trials, size = tried.trials, len(effect.changed)
    form = _form(effect.rule, trials)
    replaced = trials.translations[np.bincount(effect.otherwise).argmax()]
    counted = CountedRule(
        form=form,
        weight=effect.weight,
        is_accepted=is_accepted,
        replaced=replaced,
        others=[option for option in trials.translations if option not in (form.translation, replaced)],
        changes=round(size * trials.frequency / len(trials.present)),
        frequency=trials.frequency,
        tried=None if effect.by_human else size,
        better=effect.better,
        worse=effect.worse,
    )
    middle = np.sort(np.argsort(effect.leads, kind="stable")[size // 4 : size - size // 4])
    typical = [
        Replacement(tried.occurrences[row], trials.translations[old], Pattern(*form.translation))
        for row, old in zip(effect.changed[middle], effect.otherwise[middle], strict=True)
    ]
    return LearnedRule(counted, typical)


def _checked_rules(selector: Choice, trials: Trials, result: object) -> list[SelectionRule]:
    """Return the selector's `result` as a list of rules. Raise UserError, blaming its plugin, if it is not one."""

    def is_valid(rule: object) -> bool:
        """Return whether this is a SelectionRule with a known translation, and a context within reach."""
        return (
            isinstance(rule, SelectionRule)
            and isinstance(rule.translation, int | np.integer)
            and 0 <= rule.translation < len(trials.translations)
            and all(
                distance in range(-RULE_REACH, RULE_REACH + 1) and isinstance(pattern, Pattern)
                for distance, pattern in rule.context.items()
            )
        )

    if not isinstance(result, list | tuple) or not all(map(is_valid, result)):
        cure = "This is a fault of its plugin: it must return a list of SelectionRule that fit the Trials."
        raise UserError(f"the selector {selector.method.name} gave no usable rules", cure)
    return list(result)
