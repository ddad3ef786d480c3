"""Works out, without gold, how far to trust the pair's own grammar and tagger.

A teacher is checked where a starting model that it has had no say in is sure. Its *agreement* there gives

    trust = ((agreement − none) / (full − none))², with that fraction kept between 0 and 1

The grammar is checked first, on the words from which it removes something. The source model errs alike at every
occurrence of a word, so a word with n checks has only n^0.2 votes. The tagger is then checked on all the ambiguous
words, with the grammar's advice in place.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import argmax_runs
from mtpos.base.messages import log
from mtpos.pairs.opinions import AdviceWeights, Opinions
from mtpos.training.trainer_input import Problem

_SURE = 0.9
_VOTE_EXPONENT = 0.2
# Each teacher starts with this many votes, whose agreement is midway between none and full.
_PRIOR_VOTES = 10


class _Scale(NamedTuple):
    """The agreements that earn a teacher no trust and full trust, and the weight of its advice at full trust."""

    none: float
    full: float
    weight: float


_GRAMMAR, _TAGGER = _Scale(0.8, 0.92, 5.0), _Scale(0.86, 0.96, 2.5)


def take_advice(problem: Problem, opinions: Opinions) -> AdviceWeights:
    """Put the `opinions` into the lattice's `advice`, as far as they are trusted, and return their weights."""
    lattice, weights = problem.lattice, AdviceWeights(0, 0)
    begin = lattice.slots[lattice.gold_tokens]
    advised = slice(begin, begin + len(opinions.kept))
    if not opinions.kept.all():
        tokens, best = _sure_choices(problem, advised)
        is_cut = np.isin(tokens, lattice.token_of_slot[advised][~opinions.kept])
        words = lattice.tokens[tokens[is_cut]]
        votes = np.bincount(words)[words] ** (_VOTE_EXPONENT - 1)
        trust = _trust("grammar", opinions.kept[best[is_cut]], votes, _GRAMMAR)
        weights = weights._replace(grammar=round(_GRAMMAR.weight * trust, 2))
        lattice.advice[advised] = opinions.advice(weights)
    if opinions.chosen.any():
        tokens, best = _sure_choices(problem, advised)
        is_asked = np.isin(tokens, lattice.token_of_slot[advised][opinions.chosen])
        trust = _trust("tagger", opinions.chosen[best[is_asked]], np.ones(is_asked.sum()), _TAGGER)
        weights = weights._replace(tagger=round(_TAGGER.weight * trust, 2))
        lattice.advice[advised] = opinions.advice(weights)
    return weights


def _sure_choices(problem: Problem, advised: slice) -> tuple[np.ndarray, np.ndarray]:
    """Return the ambiguous tokens of the `advised` slots at which the starting model is sure, and its slot at each.

    The slots are counted from the first advised one.
    """
    lattice, importance, estimator = problem
    end = lattice.token_of_slot[advised.stop - 1] + 1
    posteriors = lattice.expect(estimator.start(lattice, importance), importance[:end]).posteriors
    best = argmax_runs(posteriors, lattice.slots[: end + 1])
    is_ambiguous = np.diff(lattice.slots[: end + 1]) > 1
    tokens = np.flatnonzero(is_ambiguous & (posteriors[best] > _SURE) & (best >= advised.start))
    return tokens, best[tokens] - advised.start


def _trust(teacher: str, agrees: np.ndarray, votes: np.ndarray, scale: _Scale) -> float:
    """Return the trust that a teacher earns by checks with so many `votes`, and tell the user."""
    agreement = (agrees @ votes + _PRIOR_VOTES * (scale.none + scale.full) / 2) / (votes.sum() + _PRIOR_VOTES)
    trust = float(np.clip((agreement - scale.none) / (scale.full - scale.none), 0, 1)) ** 2
    message = "the pair's %s agrees with %.0f %% of the sure choices, and its advice is trusted %.0f %%"
    log.info(message, teacher, 100 * agreement, 100 * trust)
    return trust
