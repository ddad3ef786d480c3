"""Learns the features that the paradigms leave open, such as a noun's gender.

After Cucerzan and Yarowsky (2002, section 4.1). A word tends to agree with the words near it, so those whose
value is known vote on its value. A lemma gets one value for all its forms, and where the votes are few, the
lemmas that end like it decide.
"""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cache

import numpy as np

import mtpos
from mtpos_bootstrap.corpus import NumberedText, count_neighbours
from mtpos_bootstrap.inflection import Analyses, Analysis
from mtpos_bootstrap.tries import SuffixTrie, normalised

# The value of a feature that is to be learned.
_OPEN = "?"
# The places that vote, relative to the word: three on each side, as Cucerzan and Yarowsky have it.
_OFFSETS = (-3, -2, -1, 1, 2, 3)
# Even a place that agrees no more than by chance has a small say, the more the nearer it is.
_EXCESS_FLOOR = 0.02
# This floor avoids a division by 0 for a value that never occurs.
_MIN_VALUE_SHARE = 1e-9
# The votes that a lemma's ending is worth: about one agreeing neighbour.
_ENDING_VOTES = 0.3


def fill_open_features(analyses: Analyses, corpus: NumberedText, agreement: bool) -> Analyses:
    """Return the analyses with each open feature, marked `?`, set to the value that is learned for the lemma.

    A feature with no evidence is dropped, as all are without `agreement`.
    """
    tags = {analysis.tag for of_form in analyses.values() for analysis in of_form}
    open_features = {name for tag in tags for name in re.findall(r"([^|]+)=\?", tag.feats)}
    for feature in sorted(open_features):
        values = sorted({value for tag in tags if (value := _value_of(feature, tag))} - {_OPEN})
        votes = _votes_by_lemma(feature, values, analyses, corpus) if agreement and values else {}
        election = _Election(feature, values, votes)
        analyses = {
            form: [election.fill(analysis) for analysis in of_form] for form, of_form in analyses.items()
        }
    return analyses


@cache
def _value_of(feature: str, tag: mtpos.Tag) -> str | None:
    """Return the value that `tag` has for `feature`, or None if it lacks the feature."""
    found = re.search(rf"(?:^|\|){re.escape(feature)}=([^|]+)", tag.feats)
    return found[1] if found else None


def _votes_by_lemma(
    feature: str, values: list[str], analyses: Analyses, corpus: NumberedText
) -> dict[str, np.ndarray]:
    """Return the neighbours' votes for each of `values`, for each lemma in the text that has the feature open.

    A lemma's votes, shape (values,), are summed over all its forms.
    """
    analyses_of_word = [analyses.get(word, []) for word in corpus.folded_numbers]
    marked = np.zeros((len(analyses_of_word), len(values)))
    for word, of_word in enumerate(analyses_of_word):
        found = {_value_of(feature, analysis.tag) for analysis in of_word} - {None}
        marked[word] = [found == {value} for value in values]

    votes: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(values)))
    for of_word, word_votes in zip(
        analyses_of_word, agreement_votes(corpus.folded_tokens, marked), strict=True
    ):
        for lemma in sorted({a.lemma for a in of_word if _value_of(feature, a.tag) == _OPEN}):
            votes[lemma] += word_votes
    return dict(votes)


def agreement_votes(tokens: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Sum, for each word, the known values of a feature around all its occurrences.

        votes(word, value) = sum over offsets j of weight(j) count(word, value at j) / sqrt(share of value)
        weight(j) = (how much more often than by chance two marked words j apart agree + 0.02 / |j|) ** 2

    The sum is Cucerzan and Yarowsky's. The weights and the correction for common values are ours.

    Args:
        tokens: (tokens,) the word at each place.
        marked: (words, values) 1 where a word has just that value, and otherwise 0.

    Returns:
        (words, values) the votes.
    """
    is_marked = marked.sum(1)[tokens] > 0
    shares = marked[tokens].sum(0) / max(1, marked[tokens].sum())
    chance_agreement = shares @ shares
    votes = np.zeros(marked.shape)
    for offset in _OFFSETS:
        neighbours = count_neighbours(tokens, tokens, offset, len(marked))
        values_there = neighbours @ marked[: neighbours.shape[1]]
        marked_pairs = (is_marked & np.roll(is_marked, offset)).sum()
        agreeing_pairs = (values_there * marked).sum()
        excess = max(0.0, agreeing_pairs / max(1, marked_pairs) - chance_agreement)
        votes += (excess + _EXCESS_FLOOR / abs(offset)) ** 2 * values_there
    return votes / np.maximum(shares, _MIN_VALUE_SHARE) ** 0.5


class _Election:
    """The choice of each lemma's value for one feature, by the lemma's `votes` and by its ending."""

    def __init__(self, feature: str, values: list[str], votes: dict[str, np.ndarray]) -> None:
        self._feature = feature
        self._values = values
        self._votes = votes
        self._winner = cache(self._find_winner)
        self._filled = cache(self._tag_with_value)
        self._endings = SuffixTrie(
            (lemma, normalised(dict(zip(values, counts.tolist(), strict=True))))
            for lemma, counts in votes.items()
            if counts.sum() > _ENDING_VOTES
        )

    def fill(self, analysis: Analysis) -> Analysis:
        """Return the analysis with the feature set to its lemma's value if it was open, and otherwise unchanged.

        If the lemma has no value, the open feature is dropped.
        """
        if _value_of(self._feature, analysis.tag) != _OPEN:
            return analysis
        return analysis._replace(tag=self._filled(analysis.tag, self._winner(analysis.lemma)))

    def _tag_with_value(self, tag: mtpos.Tag, winner: str | None) -> mtpos.Tag:
        """Return `tag` with the open feature set to `winner`, or without the feature if `winner` is None."""
        filled = tag.feats.replace(f"{self._feature}={_OPEN}", f"{self._feature}={winner}" if winner else "")
        return mtpos.Tag(tag.upos, "|".join(filter(None, filled.split("|"))) or "_")

    def _find_winner(self, lemma: str) -> str | None:
        """Return the value with the most votes for the lemma, its ending included, or None if there are no votes."""
        by_ending = self._endings.predict(lemma)
        totals = np.array([_ENDING_VOTES * by_ending.get(value, 0) for value in self._values])
        if lemma in self._votes:
            totals += self._votes[lemma]
        return self._values[totals.argmax()] if totals.any() else None
