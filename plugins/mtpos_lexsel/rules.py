"""Finds a word's default translation, and the contexts that call for another.

A rule's *gain* at an occurrence is the belief in its translation, less that in the one that it replaces. The
evidence is clear if the mean gain is several standard errors above 0.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import mtpos
from mtpos_lexsel.beliefs import Beliefs, beliefs
from mtpos_lexsel.votes import votes

# The standard error assumes this many more occurrences, each with a gain of this size either way.
_PRIOR_OCCURRENCES, _PRIOR_SPREAD = 2, 0.7
# A new default must be likelier than the present one by this much for each unit of clarity, in natural logarithms.
_DEFAULT_MARGIN = 0.3
# An occurrence that a human has translated counts as this many in the raw text.
_HUMAN_WEIGHT = 2.0
_HELD_OUT_SHARE = 0.4
# So many contexts are tried that each must be this much clearer, where it is learned and where it is checked.
_LEARNED_MARGIN, _CHECKED_MARGIN = 1.0, 0.4
# A context rule must also gain this much, on average.
_MIN_CONTEXT_GAIN = 0.2
_MIN_OCCURRENCES = 6
_MAX_CONTEXT_RULES = 30

_Context = tuple[tuple[int, mtpos.Pattern], ...]


def select(
    trials: mtpos.Trials, seed: int, *, frequency_discount: float, clarity: float, context_rules: bool
) -> list[mtpos.SelectionRule]:
    """Return one word's rules: those with a context, best first, and then its default if it gets one."""
    search = _RuleSearch(trials, beliefs(trials, votes(trials, frequency_discount)), clarity)
    default = search.default()
    return [*(search.context_rules(seed) if context_rules else ()), *default]


def _standard_errors(gains: np.ndarray) -> float:
    """Return the number of standard errors by which the mean of `gains` is above 0.

    The error is widened as if by `_PRIOR_OCCURRENCES` more gains, each `_PRIOR_SPREAD` off the mean. No gains give 0.
    """
    squares = ((gains - gains.mean()) ** 2).sum() if len(gains) else 0
    return float(gains.sum() / np.sqrt(squares + _PRIOR_OCCURRENCES * _PRIOR_SPREAD**2))


def _contexts(words: dict[int, mtpos.Pattern]) -> Iterator[_Context]:
    """Yield the ways to describe an occurrence: by the word's tags, by one word near it, or by two on one side.

    One word is described by its lemma, or also by its category if it is adjacent. Two are described by their lemmas.
    """
    lemmas = {distance: mtpos.Pattern(lemma=word.lemma) for distance, word in words.items() if distance}
    tags = {distance: mtpos.Pattern(tags=word.tags) for distance, word in words.items() if abs(distance) < 2}
    yield from ((item,) for item in [*tags.items(), *lemmas.items()])
    for near, far in [(-1, -2), (1, 2)]:
        if far in words:
            yield (near, lemmas[near]), (far, lemmas[far])


class _RuleSearch:
    """The search for one word's rules. Its occurrences are those of the raw text, and then those of a parallel one."""

    def __init__(self, trials: mtpos.Trials, believed: Beliefs, clarity: float) -> None:
        self._trials, self._overall, self._clarity = trials, believed.overall, clarity
        self._shares = np.vstack([believed.in_text, _HUMAN_WEIGHT * believed.by_human])
        support = believed.by_human if trials.human_support is None else trials.human_support
        self._is_offered = ~np.isnan(np.vstack([trials.scores, support]))
        # The translation that the rules so far give each occurrence.
        usual = np.bincount(trials.present, minlength=len(trials.translations))
        self._chosen = np.concatenate([trials.present, ((1 + usual) * ~np.isnan(support)).argmax(1)])

    def _gains(self, occurrences: np.ndarray) -> np.ndarray:
        """Return the gain of each translation, shape (occurrences, translations), or 0 where it is not on offer.

        A gain is the belief in the translation less that in the present choice.
        """
        now = self._shares[occurrences, self._chosen[occurrences]]
        return (self._shares[occurrences] - now[:, None]) * self._is_offered[occurrences]

    def _best(self, occurrences: np.ndarray) -> tuple[int, np.ndarray]:
        """Return the translation that gains most over these occurrences, and its gain at each."""
        gains = self._gains(occurrences)
        best = int(gains.sum(0).argmax())
        return best, gains[:, best]

    def _fails_more(self, translation: int, occurrences: np.ndarray) -> bool:
        """Return whether the pair fails on more words with this translation than with the present choices."""
        failures = self._trials.failures
        occurrences = occurrences[occurrences < len(failures)]
        return bool(
            np.nansum(failures[occurrences, translation] - failures[occurrences, self._chosen[occurrences]])
            > 0
        )

    def default(self) -> list[mtpos.SelectionRule]:
        """Return a list of the one rule that changes the word's default, or an empty list if none clearly gains.

        The likeliest translation that adds no failures must beat the present choices by `_DEFAULT_MARGIN` times
        `clarity`. It then becomes the present choice wherever it is on offer, so that context rules must beat it.
        """
        everywhere = np.arange(len(self._trials.present))
        ranked = np.argsort(-self._overall, kind="stable").tolist()
        best = next((option for option in ranked if not self._fails_more(option, everywhere)), ranked[0])
        replaced = self._chosen[self._is_offered[:, best] & (self._chosen != best)]
        if not len(replaced) or self._fails_more(best, everywhere):
            return []
        margin = _DEFAULT_MARGIN * self._clarity
        if np.log(self._overall[best] / self._overall[replaced]).mean() <= margin:
            return []
        self._chosen[self._is_offered[:, best]] = best
        return [mtpos.SelectionRule(best)]

    def context_rules(self, seed: int) -> Iterator[mtpos.SelectionRule]:
        """Yield the rules with a context, best first. Each is learned from some occurrences and checked on the rest.

        A rule must beat the present choices by `clarity` standard errors plus `_LEARNED_MARGIN` on the first part, and
        plus `_CHECKED_MARGIN` on the held-out part, with a mean gain there over `_MIN_CONTEXT_GAIN`. It must add no
        failures. An occurrence counts for its first rule only, and there are at most `_MAX_CONTEXT_RULES`.
        """
        is_held_out = np.random.default_rng(seed).random(len(self._chosen)) < _HELD_OUT_SHARE
        is_open = np.ones(len(self._chosen), bool)
        found = self._frequent_contexts()
        promise = {
            context: self._best(matching[~is_held_out[matching]])[1].sum()
            for context, matching in found.items()
        }
        kept = 0
        for context in sorted(found, key=promise.__getitem__, reverse=True):
            if promise[context] <= 0 or kept == _MAX_CONTEXT_RULES:
                break
            matching = found[context][is_open[found[context]]]
            best, learned = self._best(matching[~is_held_out[matching]])
            checked = self._gains(matching[is_held_out[matching]])[:, best]
            if (
                _standard_errors(learned) > self._clarity + _LEARNED_MARGIN
                and _standard_errors(checked) > self._clarity + _CHECKED_MARGIN
                and checked.mean() > _MIN_CONTEXT_GAIN
                and not self._fails_more(best, matching)
            ):
                is_open[matching] = False
                kept += 1
                yield mtpos.SelectionRule(best, dict(context))

    def _frequent_contexts(self) -> dict[_Context, np.ndarray]:
        """Return each context that occurs at least `_MIN_OCCURRENCES` times, with the occurrences that have it."""
        found = defaultdict(list)
        for occurrence, words in enumerate([*self._trials.contexts, *self._trials.human_contexts]):
            for context in _contexts(words):
                found[context].append(occurrence)
        return {
            context: np.array(matching)
            for context, matching in found.items()
            if len(matching) >= _MIN_OCCURRENCES
        }
