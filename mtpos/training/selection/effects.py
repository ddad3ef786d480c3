"""Counts where each of a word's rules changes the translation, and how often that is for the better.

    merit(occurrence, t) = meaning(t) + weight · (score + words − penalty · words not looked up or not generated)

In a parallel text, the better translation is the one that is nearer to the human's.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.training.selection.trials import SelectionRule, Trials

# lrx-proc adds up the weights of the rules for each translation. These stay far below its default of 1, so that
# a person's rule wins if the files are merged. Of two rules with a context, the earlier has a little more.
_DEFAULT_WEIGHT, _CONTEXT_WEIGHT, _RANK_WEIGHT = 0.01, 0.02, 0.005
_FLUENCY_WEIGHT, _FAILURE_PENALTY = 0.25, 6.0
# The selector is shown a word's first occurrences, which a rare word cannot spare, and then all but one in five.
_ALWAYS_SHOWN, _HELD_OUT_STEP = 8, 5
# Of two translations, one is nearer to the human's only if it has this many more letters in common with that.
_CLEAR_LETTERS = 1.5
# One line against a rule may be chance, and then the merits decide.
_CLEAR_LOSS = 2


class Effect(NamedTuple):
    """What one rule does, among the other rules for its word.

    Attributes:
        rule, weight: The rule, and its weight in the .lrx file.
        changed: The occurrences that it decides.
        otherwise: The translation that each of those would get without it.
        leads: By how much the merit rises at each.
        better, worse: At how many it rises and falls; or, if `by_human`, how often the human agrees and disagrees.
        loses: Whether it is worse more often than better, or is so in the occurrences that the selector did not see.
    """

    rule: SelectionRule
    weight: float
    changed: np.ndarray
    otherwise: np.ndarray
    leads: np.ndarray
    better: int
    worse: int
    by_human: bool
    loses: bool


def rule_weight(has_context: bool, rank: int) -> float:
    """Return the weight of a word's rule number `rank`, counted from 1."""
    return round(_CONTEXT_WEIGHT + _RANK_WEIGHT / rank, 5) if has_context else _DEFAULT_WEIGHT


def _is_held_out(occurrences: np.ndarray) -> np.ndarray:
    return (occurrences >= _ALWAYS_SHOWN) & (occurrences % _HELD_OUT_STEP == _HELD_OUT_STEP - 1)


def without_held_out(trials: Trials) -> Trials:
    """Return `trials` without the occurrences that are kept for checking the selector's rules."""
    rows = np.flatnonzero(~_is_held_out(np.arange(len(trials.present))))
    return trials._replace(
        contexts=[trials.contexts[row] for row in rows],
        present=trials.present[rows],
        scores=trials.scores[rows],
        scores_alone=trials.scores_alone[rows],
        lengths=trials.lengths[rows],
        failures=trials.failures[rows],
    )


def effects(rules: Sequence[SelectionRule], trials: Trials) -> list[Effect]:
    """Return the effect of each rule. That of a rule with a context is counted against the default."""
    weights = [rule_weight(bool(rule.context), rank) for rank, rule in enumerate(rules, 1)]
    merits = _FLUENCY_WEIGHT * (trials.scores + trials.lengths - _FAILURE_PENALTY * trials.failures)
    merits += 0 if trials.meaning is None else trials.meaning
    found = []
    for rule, weight, (changed, otherwise), human in zip(
        rules, weights, _changes(rules, weights, trials), _human_counts(rules, weights, trials), strict=True
    ):
        leads = np.round(merits[changed, rule.translation] - merits[changed, otherwise], 6)
        by_human = human[0] > human[1] or human[1] - human[0] >= _CLEAR_LOSS
        better, worse = human if by_human else (int((leads > 0).sum()), int((leads < 0).sum()))
        loses_unseen = not by_human and bool(np.sign(leads[_is_held_out(changed)]).sum() < 0)
        loses = worse > better or loses_unseen
        found.append(Effect(rule, weight, changed, otherwise, leads, better, worse, by_human, loses))
    return found


def _changes(
    rules: Sequence[SelectionRule], weights: Sequence[float], trials: Trials
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return, for each rule, the occurrences that it decides, and the translation that each would get without it."""
    applies = [rule.applies(trials) for rule in rules]
    # Both have shape (occurrences, translations).
    votes, default_votes = np.zeros((2, *trials.scores.shape))
    for rule, weight, where in zip(rules, weights, applies, strict=True):
        votes[where, rule.translation] += weight
        default_votes[where, rule.translation] += 0 if rule.context else weight
    chosen, by_default = (
        np.where(table.any(1), table.argmax(1), trials.present) for table in (votes, default_votes)
    )
    changes = []
    for rule, where in zip(rules, applies, strict=True):
        otherwise = by_default if rule.context else trials.present
        changed = np.flatnonzero(where & (chosen == rule.translation) & (otherwise != rule.translation))
        changes.append((changed, otherwise[changed]))
    return changes


def _human_counts(
    rules: Sequence[SelectionRule], weights: Sequence[float], trials: Trials
) -> list[tuple[int, int]]:
    """Return, for each rule, how often it brings the pair nearer to the human, and how often further away."""
    support = trials.human_support
    if support is None or not len(support):
        return [(0, 0)] * len(rules)
    usual = np.bincount(trials.present, minlength=len(trials.translations))
    present = ((1 + usual) * ~np.isnan(support)).argmax(1)
    translated = trials._replace(contexts=list(trials.human_contexts), present=present, scores=support)
    counts = []
    for rule, (changed, otherwise) in zip(rules, _changes(rules, weights, translated), strict=True):
        leads = support[changed, rule.translation] - support[changed, otherwise]
        counts.append((int((leads > _CLEAR_LETTERS).sum()), int((leads < -_CLEAR_LETTERS).sum())))
    return counts
