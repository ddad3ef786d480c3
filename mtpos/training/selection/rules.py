"""Runs a selector, and counts what each of its rules does."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.registry import Choice
from mtpos.export.lrx import CountedRule
from mtpos.models.hmm.findings import Findings
from mtpos.training.selection.judging import Tried
from mtpos.training.selection.occurrences import RULE_REACH
from mtpos.training.selection.trials import Pattern, SelectionRule, Trials

# lrx-proc adds up the weights of the rules for each translation. These stay far below its default of 1, so that
# a person's rule wins if the files are merged. Of two rules with a context, the earlier has a little more.
_DEFAULT_WEIGHT, _CONTEXT_WEIGHT, _RANK_WEIGHT = 0.01, 0.02, 0.005
_KEPT_CHANGES = 0.98
_MARKED_WORD = re.compile(r"[*#@]\w")


def most_useful(rules: Sequence[CountedRule]) -> list[CountedRule]:
    """Return the fewest rules that make `_KEPT_CHANGES` of the changes that all of them make to the text."""
    busiest = sorted(rules, key=lambda rule: -rule.changes)
    totals = np.cumsum([0, *(rule.changes for rule in busiest)])
    return busiest[: int(np.searchsorted(totals, _KEPT_CHANGES * totals[-1]))]


def counted_rules(tried: Tried, selector: Choice, seed: int) -> Iterator[CountedRule]:
    """Run the selector on one word, and yield those of its rules that change anything, each with its counts.

    Each gets a weight, by which context rules beat the default, and earlier ones beat later ones. A context rule's
    changes are counted against the default. Raise UserError if the selector's result is unusable.
    """
    trials = tried.trials
    rules = _checked_rules(selector, trials, selector.run(trials, seed))
    weights = [
        round(_CONTEXT_WEIGHT + _RANK_WEIGHT / rank, 5) if rule.context else _DEFAULT_WEIGHT
        for rank, rule in enumerate(rules, 1)
    ]
    applies = [rule.applies(trials) for rule in rules]
    # Both have shape (occurrences, translations).
    votes, default_votes = np.zeros((2, *trials.scores.shape))
    for rule, weight, where in zip(rules, weights, applies, strict=True):
        votes[where, rule.translation] += weight
        default_votes[where, rule.translation] += 0 if rule.context else weight
    chosen, by_default = (
        np.where(table.any(1), table.argmax(1), trials.present) for table in (votes, default_votes)
    )
    for rule, weight, where in zip(rules, weights, applies, strict=True):
        otherwise = by_default if rule.context else trials.present
        changed = np.flatnonzero(where & (chosen == rule.translation) & (otherwise != rule.translation))
        if len(changed):
            yield _count_effect(tried, rule, weight, changed, otherwise[changed])


def _count_effect(
    tried: Tried, rule: SelectionRule, weight: float, changed: np.ndarray, otherwise: np.ndarray
) -> CountedRule:
    """Return the rule with its counts and an example.

    `changed` are the occurrences that the rule decides, and `otherwise` what each would get without it. `changes` is
    scaled up from the sample to the whole text, and the example is the likeliest text among those of middling gain.
    """
    trials = tried.trials
    leads = trials.scores[changed, rule.translation] - trials.scores[changed, otherwise]
    # The example is a typical case, and not the most flattering. Of those it is the most ordinary text.
    typical = np.argsort(leads, kind="stable")[len(leads) // 4 : len(leads) - len(leads) // 4]
    cells = changed[typical], rule.translation
    has_marks = [bool(_MARKED_WORD.search(tried.texts[row][rule.translation])) for row in changed[typical]]
    shown = typical[np.lexsort([-trials.scores[cells] / np.maximum(trials.lengths[cells], 1), has_marks])[0]]
    texts = tried.texts[changed[shown]]
    return CountedRule(
        word=trials.word,
        translation=trials.translations[rule.translation],
        replaced=trials.translations[np.bincount(otherwise).argmax()],
        context=dict(rule.context),
        weight=weight,
        changes=round(len(changed) * trials.frequency / len(trials.present)),
        frequency=trials.frequency,
        tried=len(changed),
        better=int((leads > Findings.TIE).sum()),
        worse=int((leads < -Findings.TIE).sum()),
        before=texts[otherwise[shown]],
        after=texts[rule.translation],
    )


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
