"""Combines the votes, the evidence on meaning and any human translation, into a belief in each translation.

    prior(t)  ∝ exp(meaning(t)) · (mean vote(t) + floor)^weight
    belief(t) ∝ strength · prior(t) + the number of times that the human translator used t

So a few parallel lines move the belief a little, and many decide it. Whether the human used t is not always plain,
and that number is found by EM:

    used(line, t) = belief(t) · support(line, t) / (odds of no such word + Σ over u of belief(u) · support(line, u))
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import mtpos

_VOTE_FLOOR, _VOTE_WEIGHT = 0.1, 0.5
# The raw texts are worth this many occurrences in a parallel text.
_PRIOR_STRENGTH = 4.0
# These are the odds that a human uses none of the dictionary's translations.
_OTHER_WORD_ODDS = 1.0
_ITERATIONS = 5
# This power of an occurrence's vote, over the word's mean vote, is taken for the effect of its context.
_CONTEXT_WEIGHT = 0.5


class Beliefs(NamedTuple):
    """How likely each translation of a word is to be right.

    Attributes:
        overall: (translations,) for the word as a whole.
        in_text: (occurrences, translations) at each occurrence in the raw text.
        by_human: (occurrences in the parallel text, translations) that the human used it there. A row adds up to less
            than 1, since the human may have used none.
    """

    overall: np.ndarray
    in_text: np.ndarray
    by_human: np.ndarray


def beliefs(trials: mtpos.Trials, votes: np.ndarray) -> Beliefs:
    """Return the beliefs in a word's translations, from its `trials` and the `votes` of its occurrences."""
    size = len(trials.translations)
    mean_vote = (votes.sum(0) + 1 / size) / ((~np.isnan(trials.scores)).sum(0) + 1)
    meaning = np.zeros(size) if trials.meaning is None else trials.meaning
    overall = prior = _normalised(np.exp(meaning - meaning.max()) * (mean_vote + _VOTE_FLOOR) ** _VOTE_WEIGHT)
    support = np.zeros((0, size)) if trials.human_support is None else np.nan_to_num(trials.human_support)
    for _ in range(_ITERATIONS):
        used = overall * support / (_OTHER_WORD_ODDS + support @ overall)[:, None]
        overall = _normalised(_PRIOR_STRENGTH * prior + used.sum(0))
    return Beliefs(overall, _normalised(overall * (votes / mean_vote) ** _CONTEXT_WEIGHT), used)


def _normalised(weights: np.ndarray) -> np.ndarray:
    """Return `weights` scaled to add up to 1 along their last axis."""
    return weights / weights.sum(-1, keepdims=True)
