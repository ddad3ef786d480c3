"""The factored model's lexical side: how likely each reading is, before any context (docs/model.md)."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from mtpos.base.arrays import group_totals, number
from mtpos.models.hmm.emissions import spelling_key
from mtpos.models.hmm.symbols import features
from mtpos.models.hmm.vocabulary import ALWAYS_PRESENT, Vocabulary
from mtpos.text.words import folded

_LEMMA_PRIOR = 1.0
_TAG_PRIOR = 300.0
_SPELLING_PRIOR = 3.0
_CAPITAL_PRIOR = (9.0, 1.0)
# Below 1, because a capital may only mean the start of a sentence.
_CAPITAL_EXPONENT = 0.3
# Share of a family's lemma mass that is taken to lack no form.
_UNSEEN_FORM_MASS = 0.1
_UNANCHORED_SHARE = 0.02
_UNANCHORED_EXPONENT = 0.5
_NEGLIGIBLE = 0.01


class LexicalWeights(NamedTuple):
    """Logarithms. A candidate's weight is the sum of its entries in the other fields."""

    candidates: np.ndarray
    tags: np.ndarray
    lexemes: np.ndarray
    capitals: np.ndarray
    spellings: np.ndarray


class Lexicon:
    """A *family* is the tags that one lemma inflects through, and a *lexeme* is a lemma in a family."""

    def __init__(self, vocabulary: Vocabulary, certain_counts: np.ndarray) -> None:
        self._vocabulary = vocabulary
        forms = vocabulary.forms
        tag_of, self._tags = number([*(form.tags for form in forms), *ALWAYS_PRESENT])
        self._tag_of_form = tag_of[: len(forms)]
        self._family_of_tag = _families(self._tags, vocabulary)
        families = self._family_of_tag[self._tag_of_form].tolist()
        self.lexeme_of_form, self._lexemes = number(zip((f.lemma for f in forms), families, strict=True))
        self.family_of_lexeme = np.array([family for _, family in self._lexemes])
        self._family_count = int(self._family_of_tag.max()) + 1

        parsed = [features(tags) for tags in self._tags]
        self._core = number(f.core for f in parsed)[0]
        self._agreement = [
            number((f.category, getattr(f, name)) for f in parsed)[0]
            for name in ("person", "number", "gender", "case")
        ]
        self._certain = self._tag_counts(vocabulary.form_counts(certain_counts))

        first_parts = np.searchsorted(vocabulary.candidate_of_part, np.arange(len(vocabulary.parts)))
        capital = np.array([word.surface[:1].isupper() for word in vocabulary.words])[vocabulary.word_of]
        self._capital_cell = 2 * np.array(families)[vocabulary.form_of_part[first_parts]] + capital
        self._analysis = number(map(tuple, vocabulary.parts))[0]
        surfaces = number(folded(word.surface) if word.analyses else "" for word in vocabulary.words)[0]
        pairs = self._analysis * len(surfaces) + surfaces[vocabulary.word_of]
        self._spelling = np.unique(pairs, return_inverse=True)[1]

    def _tag_counts(self, form_counts: np.ndarray) -> np.ndarray:
        return np.bincount(self._tag_of_form, form_counts, len(self._tags))

    def estimate(self, counts: np.ndarray, starting: bool = False) -> LexicalWeights:
        """From a count for each candidate. `starting` counts are guesses, and everything stays tied."""
        vocabulary, tag_of_form = self._vocabulary, self._tag_of_form
        form_counts = vocabulary.form_counts(counts)
        tag_counts = self._tag_counts(form_counts)
        tag_mass = self._tied_tag_mass(tag_counts + 0.05, starting)

        lexeme_mass = np.bincount(self.lexeme_of_form, form_counts) + _LEMMA_PRIOR
        family_mass = np.bincount(self.family_of_lexeme, lexeme_mass, self._family_count) + _LEMMA_PRIOR
        # Lemmas that lack a form cannot be emitted by its tag, so the others share their mass.
        reach = self._tag_counts((lexeme_mass / family_mass[self.family_of_lexeme])[self.lexeme_of_form])
        reach = _UNSEEN_FORM_MASS + (1 - _UNSEEN_FORM_MASS) * reach
        tags = np.log(tag_mass / tag_mass.sum() / reach * _LEMMA_PRIOR / family_mass[self._family_of_tag])
        tags += self._unanchored_penalty(tag_counts)
        lexemes = np.log(lexeme_mass / _LEMMA_PRIOR)

        cases = (
            np.bincount(self._capital_cell, counts, 2 * self._family_count).reshape(-1, 2) + _CAPITAL_PRIOR
        )
        capitals = _CAPITAL_EXPONENT * np.log(cases / cases.sum(1, keepdims=True))

        spelt, analysed = group_totals(self._spelling, counts), group_totals(self._analysis, counts)
        spellings = np.log((spelt + _SPELLING_PRIOR) / (analysed + _SPELLING_PRIOR))

        candidates = self._over_parts(tags[tag_of_form] + lexemes[self.lexeme_of_form])
        candidates += capitals.ravel()[self._capital_cell] + spellings
        return LexicalWeights(candidates, tags, lexemes, capitals, spellings)

    def _over_parts(self, by_form: np.ndarray) -> np.ndarray:
        return np.bincount(self._vocabulary.candidate_of_part, by_form[self._vocabulary.form_of_part])

    def _tied_tag_mass(self, counts: np.ndarray, fully_tied: bool) -> np.ndarray:
        """Iterative proportional fitting of core by agreement features, so that tenses share their persons."""
        mass = np.ones(len(counts))
        for _ in range(3):
            for view in [*self._agreement, self._core]:
                mass *= group_totals(view, counts) / group_totals(view, mass)
        if not fully_tied:
            mass *= (counts + _TAG_PRIOR) / (mass + _TAG_PRIOR)
        return mass * group_totals(self._core, counts) / group_totals(self._core, mass)

    def _unanchored_penalty(self, counts: np.ndarray) -> np.ndarray:
        """Cores of a family that never stand alone would divide their words at random; the commonest leads."""
        total = group_totals(self._core, counts + 0.1)
        unanchored = group_totals(self._core, self._certain) < _UNANCHORED_SHARE * total
        leader = np.zeros(self._family_count)
        np.maximum.at(leader, self._family_of_tag[unanchored], total[unanchored])
        return _UNANCHORED_EXPONENT * np.log(total / np.where(unanchored, leader[self._family_of_tag], total))

    def tables(self, counts: np.ndarray) -> dict[str, Any]:
        """The weights as `LemmaEmissions` reads them."""
        vocabulary, weights = self._vocabulary, self.estimate(counts)
        families: list[Any] = [[{}, lower, upper] for lower, upper in weights.capitals.round(3).tolist()]
        for (lemma, family), weight in zip(self._lexemes, weights.lexemes.round(2).tolist(), strict=True):
            if weight > _NEGLIGIBLE:
                families[family][0][lemma] = weight
        ambiguous = (vocabulary.sizes > 1)[vocabulary.word_of]
        spellings = {
            spelling_key(vocabulary.words[vocabulary.word_of[c]], vocabulary.parts[c]): round(
                weights.spellings[c], 2
            )
            for c in np.flatnonzero(ambiguous & (np.abs(weights.spellings) > _NEGLIGIBLE))
        }
        # Rounded, so that noise in the sums does not decide a tie.
        order = np.argsort(-self._tag_counts(vocabulary.form_counts(counts)).round(3), kind="stable")
        tags = [[self._tags[t], round(weights.tags[t], 3), int(self._family_of_tag[t])] for t in order]
        return {"tags": tags, "families": families, "spellings": spellings}


def _families(tags: list[str], vocabulary: Vocabulary) -> np.ndarray:
    """The category, and the second tag too where lemmas keep to one: a noun's gender, a name's kind."""
    seconds: dict[tuple[str, str], set[str]] = defaultdict(set)
    counts: dict[tuple[str, str], float] = defaultdict(float)
    form_counts = vocabulary.form_counts(vocabulary.even_counts).tolist()
    for (lemma, own_tags), count in zip(vocabulary.forms, form_counts, strict=True):
        category, *rest = own_tags.split(".", 2)
        if rest:
            seconds[category, lemma].add(rest[0])
            counts[category, lemma] += count
    steadiness: dict[str, float] = defaultdict(float)
    for (category, lemma), values in seconds.items():
        # Positive while under 40 % vary. Rare lemmas have had little chance to, and weigh less.
        steadiness[category] += min(counts[category, lemma], 200) * (0.4 - (len(values) > 1))
    split = [own_tags.split(".") for own_tags in tags]
    return number(tuple(parts[: 2 if steadiness[parts[0]] > 0 else 1]) for parts in split)[0]
