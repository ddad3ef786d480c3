"""Estimates the factored model's probability of each reading, before any context is seen.

    P(reading) = P(tags) · P(lemma | tags) · P(spelling | lemma, tags) · P(capital | family)^0.3

A join multiplies the first two factors over its parts. Each factor shares counts widely, so that words with one
reading inform those with several: the verb `parar` is rare in all its other forms, so `para` is a preposition.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mtpos.base.arrays import group_totals, number
from mtpos.models.hmm.emissions import spelling_key
from mtpos.models.hmm.families import tag_families
from mtpos.models.hmm.inflection import CASE, Inflection
from mtpos.models.hmm.vocabulary import ALWAYS_PRESENT, Vocabulary
from mtpos.text.words import folded

# These pseudo-counts are added to the observed counts.
_LEMMA_PRIOR = 1.0
_TAG_FLOOR = 0.05
_TAG_PRIOR = 300.0
_SPELLING_PRIOR = 3.0
_LOWER_AND_UPPER_PRIOR = (9.0, 1.0)
# The exponent is below 1, because a capital may only mean the start of a sentence.
_CAPITAL_EXPONENT = 0.3
# This share of a family's lemmas is taken to have every form, seen or not.
_UNSEEN_FORM_MASS = 0.1
_FITTING_PASSES = 3
# A core is *unanchored* if under this share of its count comes from words with one reading.
_UNANCHORED_SHARE = 0.02
_UNANCHORED_EXPONENT = 0.5
_CORE_FLOOR = 0.1
# A reading gets this log weight if a rival has the same tags, and has the word itself for its lemma.
_BESIDE_HEADWORD = -1.0
# Smaller logarithms are not stored.
_NEGLIGIBLE = 0.01


class LexicalWeights(NamedTuple):
    """The factors of the lexical model, as natural logarithms. `candidates` sums the others for each candidate."""

    candidates: np.ndarray  # (candidates,)
    tags: np.ndarray  # (tag strings,) the weight of these tags with a lemma never seen
    lexemes: np.ndarray  # (lexemes,) how much likelier each is than such a lemma
    capitals: np.ndarray  # (families, 2) for a lower-case and an upper-case initial
    spellings: np.ndarray  # (candidates,)


class LexicalModel:
    """The estimator of P(reading) for the candidates of one vocabulary.

    A *lexeme* is a lemma in a family of tags. The *core* of a tag string is all but its agreement features.

    `certain_counts` is (candidates,): how often each was the only reading possible.
    """

    def __init__(self, vocabulary: Vocabulary, certain_counts: np.ndarray, inflection: Inflection) -> None:
        self._vocabulary = vocabulary
        forms = vocabulary.forms
        tag_numbers, self._tags = number([*(form.tags for form in forms), *ALWAYS_PRESENT])
        self._tag_of_form = tag_numbers[: len(forms)]
        self._certain_tag_counts = self._tag_counts(vocabulary.form_counts(certain_counts))

        self._family_of_tag = tag_families(self._tags, vocabulary)
        self._family_count = int(self._family_of_tag.max()) + 1
        family_of_form = self._family_of_tag[self._tag_of_form]
        lemmas = (form.lemma for form in forms)
        self.lexeme_of_form, self._lexemes = number(zip(lemmas, family_of_form.tolist(), strict=True))
        self.family_of_lexeme = np.array([family for _, family in self._lexemes])

        split = list(map(inflection.split, self._tags))
        self._core_of_tag = number(tags.core for tags in split)[0]
        # Each feature has a (tag strings,) array, which numbers the pairs of a category and a value.
        self._values_by_category = [
            number((tags.category, tags.values[feature]) for tags in split)[0]
            for feature in range(len(inflection.features))
        ]
        # At first all categories share their cases: only nouns may show that the vocative is rare.
        self._starting_values = [
            number(tags.case for tags in split)[0] if name == CASE else values
            for name, values in zip(inflection.features, self._values_by_category, strict=True)
        ]
        self._capital_cell = _capital_cells(vocabulary, family_of_form)
        self._analysis_of_candidate = number(map(tuple, vocabulary.parts))[0]
        self._spelling_of_candidate = _spelling_numbers(vocabulary, self._analysis_of_candidate)
        self._headword_weights = _BESIDE_HEADWORD * _stands_beside_headword(vocabulary)

    def estimate(self, counts: np.ndarray, starting: bool = False) -> LexicalWeights:
        """Return the log weights that (candidates,) `counts` give. `starting` counts are guesses, and smoothed more."""
        vocabulary = self._vocabulary
        form_counts = vocabulary.form_counts(counts)
        tags, lexemes = self._tag_and_lexeme_weights(form_counts, starting)
        capitals, spellings = self._capital_weights(counts), self._spelling_weights(counts)
        by_form = tags[self._tag_of_form] + lexemes[self.lexeme_of_form]
        candidates = np.bincount(vocabulary.candidate_of_part, by_form[vocabulary.form_of_part])
        candidates += capitals.ravel()[self._capital_cell] + spellings
        return LexicalWeights(candidates, tags, lexemes, capitals, spellings)

    def inflection_groups(self) -> np.ndarray:
        """Return a group for each candidate. A word's readings share one if they differ only in agreement features."""
        vocabulary = self._vocabulary
        first_forms = vocabulary.form_of_part[vocabulary.first_parts()]
        lemmas = number(form.lemma for form in vocabulary.forms)[0]
        columns = (vocabulary.word_of, lemmas[first_forms], self._core_of_tag[self._tag_of_form[first_forms]])
        keys = zip(*(column.tolist() for column in columns), map(len, vocabulary.parts), strict=True)
        return number(keys)[0]

    def _tag_counts(self, form_counts: np.ndarray) -> np.ndarray:
        """Return the sum of the (forms,) counts for each tag string."""
        return np.bincount(self._tag_of_form, form_counts, len(self._tags))

    def _tag_and_lexeme_weights(
        self, form_counts: np.ndarray, starting: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the fields `tags` and `lexemes` of `LexicalWeights`, whose sum is log P(tags) · P(lemma | tags).

        `tags` has, for each tag string, that whole log for a lemma never seen. `lexemes` has only what a lemma's count
        adds to it, log ((c + α) / α). With counts c, and α for `_LEMMA_PRIOR`:

        P(lemma | tags) = P(lemma | family) / coverage(tags)
        P(lemma | family) = (c(lemma, family) + α) / (Σ (c + α) + α)

        coverage(tags) is the share of the family held by the lemmas that have such a form; the others cannot be emitted
        with these tags. The last α is kept for lemmas never seen. P(tags) comes from `_smoothed_tag_counts`, and `tags`
        also includes `_unanchored_penalty`.
        """
        tag_counts = self._tag_counts(form_counts)
        tag_mass = self._smoothed_tag_counts(tag_counts + _TAG_FLOOR, starting)
        lexeme_mass = np.bincount(self.lexeme_of_form, form_counts) + _LEMMA_PRIOR
        family_mass = np.bincount(self.family_of_lexeme, lexeme_mass, self._family_count) + _LEMMA_PRIOR
        share_of_family = lexeme_mass / family_mass[self.family_of_lexeme]
        coverage = self._tag_counts(share_of_family[self.lexeme_of_form])
        coverage = _UNSEEN_FORM_MASS + (1 - _UNSEEN_FORM_MASS) * coverage
        tags = np.log(tag_mass / tag_mass.sum() / coverage * _LEMMA_PRIOR / family_mass[self._family_of_tag])
        return tags + self._unanchored_penalty(tag_counts), np.log(lexeme_mass / _LEMMA_PRIOR)

    def _smoothed_tag_counts(self, counts: np.ndarray, starting: bool) -> np.ndarray:
        """Return the (tag strings,) counts, smoothed so that all tenses share how common the third person is, etc.

        Iterative proportional fitting finds the product m of one factor for the core and one for each agreement feature
        that matches the totals of all these. Then m · (c + k) / (m + k) lets frequent tags depart from it. With
        `starting` that step is skipped, and all categories share their cases. Each core keeps its total count.
        """
        mass = np.ones(len(counts))
        for _ in range(_FITTING_PASSES):
            for groups in [
                *(self._starting_values if starting else self._values_by_category),
                self._core_of_tag,
            ]:
                mass *= group_totals(groups, counts) / group_totals(groups, mass)
        if not starting:
            mass *= (counts + _TAG_PRIOR) / (mass + _TAG_PRIOR)
        return mass * group_totals(self._core_of_tag, counts) / group_totals(self._core_of_tag, mass)

    def _unanchored_penalty(self, counts: np.ndarray) -> np.ndarray:
        """Return, for each tag string, a log penalty if its core is *unanchored*: hardly ever a word's only reading.

        The penalty is ½ log (c(core) / c(the family's commonest unanchored core)), and 0 for an anchored core.

        English `ger`, `pprs` and `subs` never stand alone, so EM would divide their words among them at random.
        """
        total = group_totals(self._core_of_tag, counts + _CORE_FLOOR)
        unanchored = group_totals(self._core_of_tag, self._certain_tag_counts) < _UNANCHORED_SHARE * total
        commonest = np.zeros(self._family_count)
        np.maximum.at(commonest, self._family_of_tag[unanchored], total[unanchored])
        return _UNANCHORED_EXPONENT * np.log(
            total / np.where(unanchored, commonest[self._family_of_tag], total)
        )

    def _capital_weights(self, counts: np.ndarray) -> np.ndarray:
        """Return the damped log probability of a lower-case and of an upper-case initial, shape (families, 2)."""
        by_initial = np.bincount(self._capital_cell, counts, 2 * self._family_count).reshape(-1, 2)
        mass = by_initial + _LOWER_AND_UPPER_PRIOR
        return _CAPITAL_EXPONENT * np.log(mass / mass.sum(1, keepdims=True))

    def _spelling_weights(self, counts: np.ndarray) -> np.ndarray:
        """Return, for each candidate, the log probability that its analysis is spelt as this word.

        It is log (c(spelling, analysis) + k) / (c(analysis) + k), since `'s` is a rare way to write `is`. The
        penalty `_BESIDE_HEADWORD` is added where it applies.
        """
        spelt = group_totals(self._spelling_of_candidate, counts)
        analysed = group_totals(self._analysis_of_candidate, counts)
        return np.log((spelt + _SPELLING_PRIOR) / (analysed + _SPELLING_PRIOR)) + self._headword_weights

    def tables(self, counts: np.ndarray) -> dict[str, Any]:
        """Return the log weights for (candidates,) counts, in the form that `FactoredEmissions` reads."""
        weights = self.estimate(counts)
        lemmas: list[dict[str, float]] = [{} for _ in range(self._family_count)]
        for (lemma, family), weight in zip(self._lexemes, weights.lexemes.round(2).tolist(), strict=True):
            if weight > _NEGLIGIBLE:
                lemmas[family][lemma] = weight
        families = [
            [of_family, *capitals]
            for of_family, capitals in zip(lemmas, weights.capitals.round(3).tolist(), strict=True)
        ]
        # The counts are rounded, so that noise in the sums does not decide a tie.
        tag_counts = self._tag_counts(self._vocabulary.form_counts(counts)).round(3)
        tags = [
            [self._tags[tag], round(weights.tags[tag], 3), int(self._family_of_tag[tag])]
            for tag in np.argsort(-tag_counts, kind="stable")
        ]
        return {"tags": tags, "families": families, "spellings": self._spelling_table(weights.spellings)}

    def _spelling_table(self, weights: np.ndarray) -> dict[str, float]:
        """Return the (candidates,) spelling weights by `spelling_key`, for ambiguous words and unless negligible."""
        vocabulary = self._vocabulary
        is_ambiguous = (vocabulary.sizes > 1)[vocabulary.word_of]
        table = {}
        for candidate in np.flatnonzero(is_ambiguous & (np.abs(weights) > _NEGLIGIBLE)):
            word = vocabulary.words[vocabulary.word_of[candidate]]
            table[spelling_key(word, vocabulary.parts[candidate])] = round(weights[candidate], 2)
        return table


def _capital_cells(vocabulary: Vocabulary, family_of_form: np.ndarray) -> np.ndarray:
    """Return each candidate's index in a flat (families, 2) table, by its first part's family and its initial."""
    is_capital = np.array([word.surface[:1].isupper() for word in vocabulary.words])[vocabulary.word_of]
    return 2 * family_of_form[vocabulary.form_of_part[vocabulary.first_parts()]] + is_capital


def _stands_beside_headword(vocabulary: Vocabulary) -> np.ndarray:
    """Return, for each candidate, whether a rival has the same tags and, unlike it, the word itself for its lemma.

    This is true of `músico<n><f><sg>` beside `música<n><f><sg>`. No context tells such rivals apart.
    """
    flags = np.zeros(len(vocabulary.parts), bool)
    for word, span in zip(vocabulary.words, vocabulary.spans(), strict=True):
        if len(word.analyses) > 1:
            surface, parts = folded(word.surface), [reading[0] for reading in vocabulary.parts[span]]
            of_headword = {tags for lemma, tags in parts if lemma == surface}
            flags[span] = [tags in of_headword and lemma != surface for lemma, tags in parts]
    return flags


def _spelling_numbers(vocabulary: Vocabulary, analysis_of_candidate: np.ndarray) -> np.ndarray:
    """Return a number for each candidate, shared by those with the same analysis and the same spelling."""
    surfaces = number(folded(word.surface) if word.analyses else "" for word in vocabulary.words)[0]
    return np.unique(
        analysis_of_candidate * len(surfaces) + surfaces[vocabulary.word_of], return_inverse=True
    )[1]
