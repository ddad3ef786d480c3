"""How far to trust a target, found without gold.

The score of a path is taken apart by how its translation differs from its rivals':

    wording    its score, less the best among those with as many words and as many failures (`#`, `@`)
    length     that best, less the best among those with as many failures
    failures   that best, less the best of all

A language model has a taste for short text, and a pair can fail on the right reading, so these deserve different
trust. Each is tried where the source text alone leaves no doubt. How often it then agrees sets its weight:

    trust = (agreement − none) / (full − none), kept between 0 and 1

The source model errs too, and always alike on one word, so a word with n such trials has only n^0.2 votes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

KINDS = ("wording", "length", "failures")
# (kinds,) the agreement that earns no trust. A mere taste reaches more than chance.
_NO_TRUST = np.array([0.5, 0.58, 0.58])
_FULL_TRUST = 0.82
# Votes that each kind starts with, and the share of them that agree.
_PRIOR_VOTES, _PRIOR_AGREEMENT = 10, 0.75
_VOTE_EXPONENT = 0.2
# A trial needs a verdict of this size in log10, and odds as long as this from the source.
_CLEAR_VERDICT = 1.0
_CLEAR_ODDS = 9.0


class Judgement(NamedTuple):
    """What one target says of some paths. Each array is (paths,).

    Attributes:
        scores: In log10.
        segment: The segment that each belongs to.
        same_failures, same_length: A number shared by rivals with as many failures; and with as many words too.
    """

    scores: np.ndarray
    segment: np.ndarray
    same_failures: np.ndarray
    same_length: np.ndarray

    def parts(self) -> np.ndarray:
        """(kinds, paths), which add up to each score less its segment's best."""
        groupings = (self.same_length, self.same_failures, self.segment)
        return -np.diff([self.scores, *(_best_in_group(groups, self.scores) for groups in groupings)], axis=0)


def judgement(scores: np.ndarray, segment: np.ndarray, translations: Sequence[str | None]) -> Judgement:
    texts = [text or "" for text in translations]
    failures = np.array([text.count("#") + text.count("@") for text in texts])
    lengths = np.array([len(text.split()) for text in texts])
    same_failures = _subdivided(segment, failures)
    return Judgement(scores, segment, same_failures, _subdivided(same_failures, lengths))


def _subdivided(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.unique(groups * (values.max() + 1) + values, return_inverse=True)[1]


def _best_in_group(groups: np.ndarray, scores: np.ndarray) -> np.ndarray:
    best = np.full(groups.max() + 1, -np.inf)
    np.maximum.at(best, groups, scores)
    return best[groups]


class Belief(NamedTuple):
    """What the source text alone says of some paths. Each array is (paths,).

    Attributes:
        probability: Within its segment.
        favourite: The likeliest path of its segment.
        word: The first word in which it differs from that.
    """

    probability: np.ndarray
    favourite: np.ndarray
    word: np.ndarray


class Trust:
    """The record of one target."""

    def __init__(self, words: int) -> None:
        # (kinds, words)
        self._trials, self._agreed = np.zeros((2, len(KINDS), words))

    def add_trials(self, judged: Judgement, belief: Belief) -> None:
        favourite = belief.favourite
        lead = judged.scores[favourite] - judged.scores
        is_sure = belief.probability[favourite] > _CLEAR_ODDS * belief.probability
        is_trial = is_sure & (np.abs(lead) > _CLEAR_VERDICT)
        kind = sum(groups != groups[favourite] for groups in (judged.same_length, judged.same_failures))
        cells = np.asarray(kind)[is_trial], belief.word[is_trial]
        np.add.at(self._trials, cells, 1)
        np.add.at(self._agreed, cells, lead[is_trial] > 0)

    @property
    def trials(self) -> np.ndarray:
        """(kinds,)"""
        return self._trials.sum(1)

    @property
    def agreement(self) -> np.ndarray:
        """(kinds,) the share of the votes that agree."""
        vote = np.maximum(self._trials, 1) ** (_VOTE_EXPONENT - 1)
        agreeing = (self._agreed * vote).sum(1) + _PRIOR_VOTES * _PRIOR_AGREEMENT
        return agreeing / ((self._trials * vote).sum(1) + _PRIOR_VOTES)

    @property
    def weights(self) -> np.ndarray:
        """(kinds,) from 0 to 1."""
        return np.clip((self.agreement - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0, 1)
