"""Defines a trigram model of tags that backs off from fine tags to parts of speech.

Cucerzan and Yarowsky (2002, section 4) call for such a back-off and give no formula; the one here is ours.
In the shapes below, *parts* is the number of parts of speech.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets
from mtpos.base.errors import UserError
from mtpos.models.bootstrapped.sources import Tag
from mtpos.models.hmm.tagset import MAX_STATES

# The number of the sentence boundary: as a tag, as a part of speech and as a state.
BOUNDARY = 0

# How many observations the next simpler distribution is worth.
_PRIOR_COUNT = 50.0
# A tag's features say little about the next part of speech, so their counts are divided by this.
_FINE_CONTEXT_DISCOUNT = 10
# These are added to the count of each part of speech, and of each tag, where there is nothing left to back off to.
_PART_PSEUDOCOUNT = 1
_TAG_PSEUDOCOUNT = 0.5

# For each word type, the tag number and the weight of each of its readings.
Readings = Sequence[Sequence[tuple[int, float]]]


class _TrigramCandidates(NamedTuple):
    """The text as the HMM sees it. A type is a word type after a set of possible parts of speech.

    Attributes:
        tokens: (tokens,) the type of each token.
        first: (types + 1,) where each type's candidates begin.
        states, weights: (candidates,)
        reading: (candidates,) the place of each candidate's reading among those of all the word types.
    """

    tokens: np.ndarray
    first: np.ndarray
    states: np.ndarray
    weights: np.ndarray
    reading: np.ndarray


class TagTrigrams:
    """A model of the probability of a tag, given the tag before it and the part of speech before that.

    As an HMM, it has a state for each pair of a part of speech and the tag that follows it, and one for the
    sentence boundary. A new model is uniform; `expect` and `estimate` are the two steps of its training.

    Args:
        tags: Every tag. Tag 0 is the sentence boundary, and has its own part of speech.

    Attributes:
        tags: The same, as a list.
        parts: (tags,) the number of each tag's part of speech, in order of first appearance.
        probabilities: (parts, tags, tags). `probabilities[c, t, u]` is that of tag u after tag t, which
            followed a tag of the part of speech c.

    Raises:
        UserError: If the HMM would have more than 8,000 states.
    """

    def __init__(self, tags: Sequence[Tag]) -> None:
        self.tags = list(tags)
        self.parts, _ = number(tag.upos for tag in tags)
        self._part_count = int(self.parts.max()) + 1
        self._state_count = self._part_count * len(tags)
        if self._state_count > MAX_STATES:
            cause = f"the tables have {len(tags)} different tags, which is too many"
            raise UserError(cause, "Leave out a feature.")
        self.probabilities = np.full((self._part_count, len(tags), len(tags)), 1 / len(tags))

    def state(self, part: int, tag: int) -> int:
        """Return the HMM's state for `tag` after the part of speech `part`. The boundary has only one state."""
        return BOUNDARY if tag == BOUNDARY else part * len(self.tags) + tag

    def transitions(self) -> np.ndarray:
        """Return the HMM's transition probabilities, from row to column, shape (states, states)."""
        table = np.zeros((self._state_count, self._state_count))
        table[self._trigram_cells()] = self.probabilities
        return table

    def expect(
        self, tokens: np.ndarray, readings: Readings, importance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Count trigrams and readings in a text by forward-backward, under the present `probabilities`.

        Args:
            tokens: (tokens,) the word type of each token. A boundary follows each sentence.
            readings: For each word type, the tag number and the weight of each of its readings. The weights
                are in proportion to P(word | tag). The boundary is a word type whose only tag is 0.
            importance: (tokens,) how many times the step into each token counts.

        Returns:
            The expected counts of the trigrams, in the shape of `probabilities`; and those of the readings
            in one flat array, word type after word type.
        """
        candidates = self._list_candidates(tokens, readings)
        trellis = Trellis(candidates.tokens, candidates.first, candidates.states, candidates.states)
        expected = trellis.expect(candidates.weights, self.transitions(), BOUNDARY, importance)
        reading_of_slot = candidates.reading[trellis.candidate_of_slot]
        reading_counts = np.bincount(reading_of_slot, expected.posteriors, sum(map(len, readings)))
        return expected.transitions[self._trigram_cells()], reading_counts

    def estimate(self, counts: np.ndarray) -> None:
        """Set `probabilities` from counts.

        The part of speech d of the next tag u is chosen first, and then u among the tags of d:

            P(u | c, t) = P(d | c, t) P(u | d, t)

        Each factor backs off to ever shorter contexts, by (count + 50 prior) / (total + 50), where the prior
        is the estimate from the next shorter one.

        Args:
            counts: (parts, tags, tags), as `expect` gives them.
        """
        membership = np.eye(self._part_count)[self.parts]  # (tags, parts), 1 where the tag has the part.
        next_part = self._estimate_next_part(counts, membership)
        tag_within_part = self._estimate_tag_within_part(counts, membership)
        self.probabilities = next_part[:, :, self.parts] * tag_within_part

    def _estimate_next_part(self, counts: np.ndarray, membership: np.ndarray) -> np.ndarray:
        """Return P(d | c, t), that of the part of speech d after the part c and the tag t, shape (parts, tags, parts).

        With e the part of t, it backs off to P(d | c, e), P(d | e) and P(d).
        """
        part_tag_part = counts @ membership
        part_trigrams = np.einsum("ctd,te->ced", part_tag_part, membership)
        part_unigrams = part_trigrams.sum((0, 1)) + _PART_PSEUDOCOUNT
        after_one_part = _smooth(part_trigrams.sum(0), part_unigrams / part_unigrams.sum())
        after_two_parts = _smooth(part_trigrams, after_one_part)
        return _smooth(part_tag_part / _FINE_CONTEXT_DISCOUNT, after_two_parts[:, self.parts])

    def _estimate_tag_within_part(self, counts: np.ndarray, membership: np.ndarray) -> np.ndarray:
        """Return P(u | d, t), that of the tag u given its part of speech d and the tag t before, shape (tags, tags).

        With e the part of t, it backs off to P(u | d, e) and P(u | d).
        """

        def smooth_within_parts(table: np.ndarray, prior: np.ndarray) -> np.ndarray:
            totals = (table @ membership)[:, self.parts]
            return (table + _PRIOR_COUNT * prior) / (totals + _PRIOR_COUNT)

        unigrams = counts.sum((0, 1)) + _TAG_PSEUDOCOUNT
        bigrams = counts.sum(0)
        without_context = unigrams / (unigrams @ membership)[self.parts]
        after_part = smooth_within_parts(membership.T @ bigrams, without_context)
        return smooth_within_parts(bigrams, after_part[self.parts])

    def _trigram_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and columns that index a (states, states) table as (parts, tags, tags).

        The trigram c, t, u is the step from `state(c, t)` to `state(parts[t], u)`. If u is the boundary, the column is
        always `BOUNDARY`.
        """
        rows = np.arange(self._state_count).reshape(self._part_count, len(self.tags))
        columns = rows[self.parts]
        columns[:, BOUNDARY] = BOUNDARY
        return rows[:, :, np.newaxis], columns

    def _list_candidates(self, tokens: np.ndarray, readings: Readings) -> _TrigramCandidates:
        """Return the text for the HMM, with a candidate for each reading after each possible part of speech.

        The possible parts are those of the word before. The boundary has just one candidate.
        """
        set_of_word, part_sets = number(
            frozenset(self.parts[tag] for tag, _ in of_word) for of_word in readings
        )
        set_at_start = part_sets.index(frozenset([BOUNDARY]))
        set_before_token = np.concatenate([[set_at_start], set_of_word[tokens[:-1]]])
        # A type is coded as one number, so that numpy can find the distinct ones.
        codes, type_of_token = np.unique(set_before_token * len(readings) + tokens, return_inverse=True)
        first_reading = offsets([len(of_word) for of_word in readings]).tolist()

        first, states, weights, reading_numbers = [0], [], [], []
        for code in codes.tolist():
            set_before, word = divmod(code, len(readings))
            for reading, (tag, weight) in enumerate(readings[word], first_reading[word]):
                parts_before = [BOUNDARY] if tag == BOUNDARY else sorted(part_sets[set_before])
                for part in parts_before:
                    states.append(self.state(part, tag))
                    weights.append(weight)
                    reading_numbers.append(reading)
            first.append(len(states))
        return _TrigramCandidates(type_of_token, *map(np.array, (first, states, weights, reading_numbers)))


def _smooth(counts: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """Turn counts into distributions along the last axis, each drawn toward `prior`."""
    return (counts + _PRIOR_COUNT * prior) / (counts.sum(-1, keepdims=True) + _PRIOR_COUNT)
