"""Learns how a treebank's tags go with the analyser's, and keeps the readings that fit.

Each attribute of the treebank (UPOS, each feature, the relation, whether the lemma is the same) is predicted from the
symbols of a reading's tags, as `attributes.py` says.

Words with one reading show that `gen` goes with `Case=Gen`. But some tags are always ambiguous, and the treebank
cannot tell which of two such tags is which. So EM shares each ambiguous word among its readings first as a rough
tagger believes, and then by that belief times the fit:

    fit(reading) = Π over attributes of P(the treebank's value | its tags)

In the end the fit alone decides. An attribute is *clear* for two tag strings if its distributions under them lie far
apart, and a reading is ruled out only if the clear attributes favour the best one. Judging the two tag strings, and
not the one token, keeps this even-handed: if a singular can be ruled out, so can a plural.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import argmax_runs, number, offsets, owners, run_indexes, softmax_runs
from mtpos.gold.treebank.alignment import AlignedWord, TreebankAnnotation
from mtpos.gold.treebank.attributes import AttributeModel
from mtpos.gold.words import GoldWord
from mtpos.text.words import Word, parse_analysis, tag_string

_ROUNDS = 6
_LEAST_BELIEF = 1e-4
# A treebank has slips too, so this is added to each probability, to limit what one attribute can count for.
_LEAST_PROBABILITY = 0.01
# An attribute is clear if the total variation distance between its two distributions exceeds this.
_CLEAR_DISTANCE = 0.7
# A reading is ruled out if it fits this much worse than the best, as a natural logarithm.
_MARGIN = 1.5
# If even the best reading seldom has the treebank's UPOS, the two tagsets disagree here, and nothing is ruled out.
_LEAST_UPOS = 0.2
_RARE_VALUE = 3
_SHOWN_TAGS, _SHOWN_PROBABILITY = 100, 0.6
_ABSENT, _LEMMA = "", "same lemma"


class MappedTreebank(NamedTuple):
    """A treebank as gold in the analyser's tags.

    `mapping` tells, for the commonest of the analyser's tag strings, what the treebank mostly has for them.
    """

    sentences: list[list[GoldWord]]
    mapping: dict[str, str]


def map_treebank(sentences: Sequence[Sequence[AlignedWord]], beliefs: np.ndarray) -> MappedTreebank:
    """Return the sentences as gold, in which each word keeps the readings that fit its annotation.

    `beliefs` has a rough tagger's probability for each reading of each word, in one flat array. The `mapping` that EM
    has learned between the two tagsets is returned with them.
    """
    text = [token for sentence in sentences for token in sentence]
    is_case = np.array([bool(token.annotation and token.word.analyses) for token in text])
    case_of_token, distinct = number(compress(text, is_case))
    kept: dict[AlignedWord, Word] = {}
    mapping: dict[str, str] = {}
    if distinct:
        cases = _Cases(distinct, case_of_token)
        model = AttributeModel(cases.tag_strings, cases.values)
        shares = priors = cases.mean_per_slot(
            beliefs[np.repeat(is_case, [len(token.word.readings) for token in text])]
        )
        for _ in range(_ROUNDS):
            probabilities = model.fit(cases.value_counts(shares))
            shares = softmax_runs(
                np.log(priors + _LEAST_BELIEF) + cases.fits(probabilities).sum(1), cases.slots
            )
        kept = dict(zip(distinct, cases.fitting_readings(probabilities), strict=True))
        mapping = cases.describe_mapping(shares)
    gold = [
        [GoldWord(kept.get(token, token.word), token.word) for token in sentence] for sentence in sentences
    ]
    return MappedTreebank(gold, mapping)


class _Cases:
    """The distinct pairs of a word and its annotation. A *slot* is a reading of one of them.

    Attributes:
        values: Each (attribute, value), sorted, so that those of an attribute lie together.
    """

    def __init__(self, cases: Sequence[AlignedWord], case_of_token: np.ndarray) -> None:
        """Number the slots, tag strings and treebank values, and record each slot's value for each attribute."""
        self._words = [case.word for case in cases]
        self._case_of_token, self._counts = case_of_token, np.bincount(case_of_token)
        self.sizes = np.array([len(word.analyses) for word in self._words])
        self.slots, self.case_of_slot = offsets(self.sizes), owners(self.sizes)
        analysis_of_slot, analyses = number(analysis for word in self._words for analysis in word.analyses)
        tags_of_analysis, self.tag_strings = number(map(tag_string, analyses))
        self._tags = tags_of_analysis[analysis_of_slot]

        annotations = [case.annotation for case in cases if case.annotation]
        self.values, self._attributes = _list_values(annotations)
        self._attribute_starts = np.searchsorted([name for name, _ in self.values], self._attributes)
        numbers = {value: place for place, value in enumerate(self.values)}
        absent = np.array([numbers[name, _ABSENT] for name in self._attributes])
        column = {name: place for place, name in enumerate(self._attributes)}
        observed = np.tile(absent.astype(np.int32), (len(annotations), 1))
        for row, annotation in zip(observed, annotations, strict=True):
            for value in annotation.attributes:
                if value in numbers:
                    row[column[value[0]]] = numbers[value]
        # These are indexes into `values`, shape (slots, attributes).
        self._observed = observed[self.case_of_slot]
        lemmas = np.array([parse_analysis(analysis)[0].lemma for analysis in analyses], object)
        theirs = np.array([annotation.lemma for annotation in annotations], object)
        is_same = lemmas[analysis_of_slot] == theirs[self.case_of_slot]
        self._observed[is_same, column[_LEMMA]] = numbers[_LEMMA, "yes"]

    def mean_per_slot(self, values: np.ndarray) -> np.ndarray:
        """Average a value for each reading of each token over the tokens of each case, shape (slots,)."""
        return (
            np.bincount(run_indexes(self.slots, self._case_of_token), values)
            / self._counts[self.case_of_slot]
        )

    def value_counts(self, shares: np.ndarray) -> np.ndarray:
        """Return how often each tag string goes with each treebank value, shape (tag strings, values).

        `shares`, shape (slots,), divides the tokens of each case among its readings.
        """
        shape = len(self.tag_strings), len(self.values)
        cells = self._tags[:, None] * shape[1] + self._observed
        weights = np.repeat(shares * self._counts[self.case_of_slot], cells.shape[1])
        return np.bincount(cells.ravel(), weights, shape[0] * shape[1]).reshape(shape)

    def fits(self, probabilities: np.ndarray) -> np.ndarray:
        """Return log P(the treebank's value | the slot's tags), shape (slots, attributes).

        `probabilities` has shape (tag strings, values). `_LEAST_PROBABILITY` is added to each before the logarithm is
        taken.
        """
        return np.log(probabilities + _LEAST_PROBABILITY)[self._tags[:, None], self._observed]

    def fitting_readings(self, probabilities: np.ndarray) -> list[Word]:
        """Return each case's word, without the readings that its annotation rules out.

        A reading is out if, on the clear attributes, it fits worse than the best by over `_MARGIN`. None is out if
        even the best seldom has the treebank's UPOS.
        """
        fits = self.fits(probabilities)
        best = argmax_runs(fits.sum(1), self.slots)[self.case_of_slot]
        pairs, pair_of_slot = np.unique([self._tags[best], self._tags], axis=1, return_inverse=True)
        gaps = np.abs(probabilities[pairs[0]] - probabilities[pairs[1]])
        distances = np.add.reduceat(gaps, self._attribute_starts, axis=1) / 2
        is_clear = (distances > _CLEAR_DISTANCE)[pair_of_slot.ravel()]
        # Two readings may differ in their lemmas alone.
        is_clear[:, self._attributes.index(_LEMMA)] = True
        is_out = ((fits[best] - fits) * is_clear).sum(1) > _MARGIN
        is_out &= fits[best, self._attributes.index("UPOS")] > np.log(_LEAST_UPOS)
        is_kept = iter((~is_out).tolist())
        return [
            Word(w.surface, tuple(analysis for analysis in w.analyses if next(is_kept))) for w in self._words
        ]

    def describe_mapping(self, shares: np.ndarray) -> dict[str, str]:
        """Return the usual UPOS and features, as text, of each of the commonest tag strings."""
        counts = self.value_counts(shares)
        totals = counts.sum(1) / len(self._attributes)
        mapping = {}
        for tags in np.argsort(-totals, kind="stable")[:_SHOWN_TAGS]:
            if totals[tags] >= 1:
                usual = np.flatnonzero(counts[tags] > _SHOWN_PROBABILITY * totals[tags])
                mapping[self.tag_strings[tags]] = _describe_values([self.values[value] for value in usual])
        return mapping


def _list_values(annotations: Sequence[TreebankAnnotation]) -> tuple[list[tuple[str, str]], list[str]]:
    """Return the sorted (attribute, value) pairs to model, and the sorted names of the attributes.

    Rare values are left out, except of UPOS. "Same lemma" is added, and each attribute gets a value for its absence.
    """
    counts = Counter(value for annotation in annotations for value in annotation.attributes)
    common = {value for value, count in counts.items() if count >= _RARE_VALUE or value[0] == "UPOS"}
    common.add((_LEMMA, "yes"))
    attributes = sorted({name for name, _ in common})
    return sorted(common | {(name, _ABSENT) for name in attributes}), attributes


def _describe_values(values: Sequence[tuple[str, str]]) -> str:
    """Return (attribute, value) pairs as text such as `NOUN Case=Gen Number=Sing`, or `unclear` with no UPOS."""
    categories = {name: value for name, value in values if name.endswith("UPOS") and value}
    if "UPOS" not in categories:
        return "unclear"
    features = (f"{name}={value}" for name, value in values if value and name[0].isupper() and name != "UPOS")
    return " ".join(["+".join(reversed(categories.values())), *features])
