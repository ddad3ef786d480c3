"""Combines the votes and the evidence on meaning into a belief in each translation.

    belief(t) ∝ exp(meaning(t)) · (mean vote(t) + floor)^weight

At one occurrence in the raw text, its own vote shifts that. In a parallel text, the belief is ∝ exp(support(t)).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

import mtpos

_VOTE_FLOOR, _VOTE_WEIGHT = 0.1, 0.5
# This power of an occurrence's vote, over the word's mean vote, is taken for the effect of its context.
_CONTEXT_WEIGHT = 0.5


class Beliefs(NamedTuple):
    """How likely each translation of a word is to be right.

    Attributes:
        overall: (translations,) for the word as a whole.
        in_text: (occurrences, translations) at each occurrence in the raw text.
        by_human: (occurrences in the parallel text, translations) at each of those, by the human's line alone.
    """

    overall: np.ndarray
    in_text: np.ndarray
    by_human: np.ndarray


def beliefs(trials: mtpos.Trials, votes: np.ndarray) -> Beliefs:
    """Return the beliefs in a word's translations, from its `trials` and the `votes` of its occurrences."""
    size = len(trials.translations)
    mean_vote = (votes.sum(0) + 1 / size) / ((~np.isnan(trials.scores)).sum(0) + 1)
    meaning = np.zeros(size) if trials.meaning is None else trials.meaning
    overall = _normalised(np.exp(meaning - meaning.max()) * (mean_vote + _VOTE_FLOOR) ** _VOTE_WEIGHT)
    in_text = _normalised(overall * (votes / mean_vote) ** _CONTEXT_WEIGHT)
    support = np.zeros((0, size)) if trials.human_support is None else trials.human_support
    by_human = _normalised(np.nan_to_num(np.exp(support - np.nanmax(support, 1, keepdims=True))))
    return Beliefs(overall, in_text, by_human)


def _normalised(weights: np.ndarray) -> np.ndarray:
    """Return `weights` scaled to add up to 1 along their last axis."""
    return weights / weights.sum(-1, keepdims=True)
