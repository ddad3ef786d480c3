"""Finds out, without gold, how far to trust a target.

The score of a path is taken apart by how its translation differs from its rivals':

    wording    its score, less the best among those with as many words and as many failures (`#`, `@`)
    length     that best, less the best among those with as many failures
    failures   that best, less the best of all

A language model prefers short text, and a pair can fail on the right reading, so these kinds deserve different
trust. A *check* is a clear verdict on two paths between which the source text alone leaves no doubt. How often the
checks of a kind agree with the source sets its weight:

    trust = (agreement − none) / (full − none), kept between 0 and 1

The source model errs too, and always alike on one word, so a word with n checks has only n^0.2 votes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import mtpos

KINDS = ("wording", "length", "failures")
# For each kind, this agreement earns no trust. A blind preference, as for short text, agrees more often than chance.
_NO_TRUST = np.array([0.5, 0.58, 0.58])
_FULL_TRUST = 0.82
# Each kind starts with this many votes, of which this share agree.
_PRIOR_VOTES, _PRIOR_AGREEMENT = 10, 0.75
_VOTE_EXPONENT = 0.2
# A check needs a verdict of this size in log10, and odds as long as this from the source.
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
        """Return each path's score less its segment's best, split by kind of verdict, shape (kinds, paths)."""
        groupings = (self.same_length, self.same_failures, self.segment)
        return -np.diff([self.scores, *(_best_in_group(groups, self.scores) for groups in groupings)], axis=0)


def judgement(scores: np.ndarray, segment: np.ndarray, translations: Sequence[str | None]) -> Judgement:
    """Return the paths' scores as a `Judgement`, with rivals grouped by their translations' failures and lengths."""
    texts = [text or "" for text in translations]
    failures = mtpos.Target.count_failures(texts)
    lengths = np.array([len(text.split()) for text in texts])
    same_failures = _subdivided(segment, failures)
    return Judgement(scores, segment, same_failures, _subdivided(same_failures, lengths))


def _subdivided(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return new group numbers, shared by the items that have both the same group and the same value."""
    return np.unique(groups * (values.max() + 1) + values, return_inverse=True)[1]


def _best_in_group(groups: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Return, for each item, the highest score in its group."""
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
    """The record of how often one target's verdicts agree with the choices that the source text makes sure."""

    def __init__(self, words: int) -> None:
        # Both tables are (kinds, words): the checks made, and those in which the target agreed with the source.
        self._checks, self._agreed = np.zeros((2, len(KINDS), words))

    def add_checks(self, judged: Judgement, belief: Belief) -> None:
        """Count the paths that the source rules out and the target judges clearly, and those where the two agree."""
        favourite = belief.favourite
        lead = judged.scores[favourite] - judged.scores
        is_sure = belief.probability[favourite] > _CLEAR_ODDS * belief.probability
        is_check = is_sure & (np.abs(lead) > _CLEAR_VERDICT)
        kind = sum(groups != groups[favourite] for groups in (judged.same_length, judged.same_failures))
        cells = np.asarray(kind)[is_check], belief.word[is_check]
        np.add.at(self._checks, cells, 1)
        np.add.at(self._agreed, cells, lead[is_check] > 0)

    @property
    def checks(self) -> np.ndarray:
        """Return the number of checks of each kind of verdict, shape (kinds,)."""
        return self._checks.sum(1)

    @property
    def agreement(self) -> np.ndarray:
        """Return the share of each kind's checks that agree with the source; common words are damped.

        A word with n checks has n^0.2 votes. Each kind also starts with 10 votes, of which 75 % agree.
        """
        vote = np.maximum(self._checks, 1) ** (_VOTE_EXPONENT - 1)
        agreeing = (self._agreed * vote).sum(1) + _PRIOR_VOTES * _PRIOR_AGREEMENT
        return agreeing / ((self._checks * vote).sum(1) + _PRIOR_VOTES)

    @property
    def weights(self) -> np.ndarray:
        """Return the trust that each kind of verdict has earned, from 0 to 1, shape (kinds,)."""
        return np.clip((self.agreement - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0, 1)
