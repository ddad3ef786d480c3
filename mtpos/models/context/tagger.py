"""Defines the default tagger: a first-order model with a context model on top.

With β for the transition weight, it finds the path with the greatest

    Π over tokens of P(reading) · bias(word, reading) · exp(context score) · (P(state | the one before) / P(state))^β

It raises all of this to the power 1/β, which changes no choice and lets the transitions stay as they are stored.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import exp, log
from typing import NamedTuple

from mtpos.algorithms.context import NO_TAG_FEATURE
from mtpos.decoding.decoder import Candidate, Choices, Decoder
from mtpos.files.container import damage_reported
from mtpos.models.context.properties import (
    LIKELY,
    ReadingKind,
    kind_of,
    properties_from_tags,
    tag_feature_names,
    with_spelling,
)
from mtpos.models.context.stored import SECTIONS, ContextModel, read_context_model
from mtpos.models.hmm.emissions import FactoredEmissions, spelling_key
from mtpos.models.hmm.model import Model, read_inflection
from mtpos.text.words import UNKNOWN_TAGS, Part, Word, folded, word_parts

_LEAST_LOG_WEIGHT = -200.0
_LEAST_TRANSITION = 1e-30
# However sure its guesses, an unknown word may be like none of the known ones.
_UNGUESSED = 0.01


class DescribedCandidate(NamedTuple):
    """A reading of a word, or a guess at an unknown one, with the logarithms that make up its weight.

    Attributes:
        reading: Its place in the word's `readings`.
        log_prior: log P(candidate | word), with no context and no word bias.
        log_bias: What the word bias adds to that.
        log_link: The log of the factors that belong with the transitions.
    """

    reading: int
    enter: int
    leave: int
    log_prior: float
    log_bias: float
    log_link: float


class Description(NamedTuple):
    """A word as the context model sees it. `tag_features` has a padded row for each candidate in turn."""

    candidates: list[DescribedCandidate]
    properties: Sequence[int]
    tag_features: list[int]


class WideTagger:
    """The `Decoder` that combines a first-order model with its context model."""

    def __init__(self, model: Model, context: ContextModel) -> None:
        if not isinstance(model.emissions, FactoredEmissions):
            raise ValueError("a context model needs a factored model")
        self.model, self.context_model, self._emissions = model, context, model.emissions
        self.size, self.start, self.pair = model.size, model.start, model.pair
        self.transitions, self.endings = model.transitions, model.endings
        self.context = context.weights
        self._inflection = read_inflection(model)
        self._tag_feature_numbers = {name: number for number, name in enumerate(context.tag_features)}
        self._padding = [NO_TAG_FEATURE] * self.context.tag_features_each
        self._unknown_states = {model.tagset.states([Part("", tags)])[0] for tags in UNKNOWN_TAGS}
        self.tag_features = lru_cache(maxsize=20_000)(self._find_tag_features)
        self._rival_tag_features = lru_cache(maxsize=20_000)(self._find_rival_tag_features)
        self._log_link = lru_cache(maxsize=20_000)(self._find_log_link)
        self._guessed_candidate = lru_cache(maxsize=20_000)(self._find_guessed_candidate)

    def _find_tag_features(self, kind: ReadingKind) -> list[int]:
        """Return the numbers of the kind's tag features that training saw, padded to a fixed length."""
        numbers = map(self._tag_feature_numbers.get, tag_feature_names(kind, self._inflection))
        return [*(number for number in numbers if number is not None), *self._padding][: len(self._padding)]

    def _find_log_link(self, path: tuple[int, ...]) -> float:
        """Return the log of the factors that go with the transitions, for a reading with the states `path`.

        They are 1 / P(state) for each state, and the steps inside a join. Unknown words take known states here, so
        the steps out of the last state are also scaled up by the share that led to the states of unknown words.
        """
        size = self.size
        inside = sum(log(self.transitions[a * size + b] + _LEAST_TRANSITION) for a, b in pairwise(path))
        to_unknown = sum(self.transitions[path[-1] * size + state] for state in self._unknown_states)
        return self._emissions.state_weight(path) + inside - log(max(1 - to_unknown, _UNGUESSED))

    def describe(self, word: Word) -> Description:
        """Return the word's candidates, word properties and tag features. An unknown word's candidates are guesses."""
        parts = word_parts(word)
        return (
            self._describe_known(word, parts) if word.analyses else self._describe_unknown(word, parts[0][0])
        )

    def _describe_known(self, word: Word, parts: list[list[Part]]) -> Description:
        """Describe a word that has analyses, with a candidate for each. `parts` has the parts of each analysis."""
        paths = [tuple(self.model.tagset.states(reading)) for reading in parts]
        if len(parts) == 1:
            candidates, tag_features = (
                [DescribedCandidate(0, paths[0][0], paths[0][-1], 0.0, 0.0, 0.0)],
                self._padding,
            )
        else:
            logs = self._emissions.weigh(word, parts, [[]] * len(parts))
            top = max(logs)
            total = top + log(sum(exp(log_weight - top) for log_weight in logs))
            word_biases = [
                self.context_model.word_biases.get(spelling_key(word, reading), 0.0) for reading in parts
            ]
            candidates = [
                DescribedCandidate(number, path[0], path[-1], log_weight - total, bias, self._log_link(path))
                for number, (path, log_weight, bias) in enumerate(zip(paths, logs, word_biases, strict=True))
            ]
            tag_features = self._rival_tag_features(tuple(map(kind_of, parts)))
        best = parts[max(candidates, key=lambda candidate: candidate.log_prior).reading][0]
        likely = tuple(
            parts[candidate.reading][0].tags for candidate in candidates if candidate.log_prior > log(LIKELY)
        )
        properties = properties_from_tags(best.tags, likely, word.ends_sentence, self._inflection)
        return Description(candidates, with_spelling(properties, word.surface, best.lemma), tag_features)

    def _find_rival_tag_features(self, kinds: tuple[ReadingKind, ...]) -> list[int]:
        """Return a padded row of tag features for each of a word's `kinds`, all in one list.

        Tag features that all the kinds share are left out, since they could change no choice. If training saw no tag
        feature of some kind, all the rows are mere padding.
        """
        rows = list(map(self.tag_features, kinds))
        if self._padding in rows:
            # Training never met one of the categories, so the scores could not be compared.
            return self._padding * len(rows)
        shared = set(rows[0]).intersection(*rows)
        kept = (
            [tag_feature for tag_feature in row if tag_feature not in shared] + self._padding for row in rows
        )
        return [tag_feature for row in kept for tag_feature in row[: len(self._padding)]]

    def _describe_unknown(self, word: Word, unknown: Part) -> Description:
        """Describe an unknown word, with a candidate for each guess and one for the tags of `unknown` itself."""
        guesses = self.context_model.guesser.guesses(word.surface)
        unguessed = max(0.0, 1 - sum(probability for _, probability in guesses)) + _UNGUESSED
        guesses.append((unknown.tags, unguessed))
        by_category: dict[str, float] = defaultdict(float)
        for tags, probability in guesses:
            by_category[tags.partition(".")[0]] += probability
        category = max(by_category, key=by_category.__getitem__)
        best = next(tags for tags, _ in guesses if tags.partition(".")[0] == category)
        likely = tuple(tags for tags, probability in guesses if probability > LIKELY)
        properties = with_spelling(
            properties_from_tags(best, likely, False, self._inflection), word.surface, ""
        )
        candidates = [self._guessed_candidate(*guess) for guess in guesses]
        return Description(candidates, properties, self._padding * len(candidates))

    def _find_guessed_candidate(self, tags: str, probability: float) -> DescribedCandidate:
        """Return the candidate for a guess that an unknown word has these `tags`."""
        [state] = self.model.tagset.states([Part("", tags)])
        return DescribedCandidate(0, state, state, log(probability), 0.0, self._log_link((state,)))

    def choices(self, word: Word) -> Choices:
        """Return the word's weighted candidates, last reading first, with what the context scores need.

        Raise `UserError` if the model proves damaged.
        """
        try:
            described, properties, tag_features = self.describe(word)
            logs = [
                (c.log_prior + c.log_bias) / self.context_model.transition_weight + c.log_link
                for c in described
            ]
            top, readings, each = max(logs), word.readings, len(self._padding)
            candidates = [
                Candidate(
                    candidate.enter,
                    candidate.leave,
                    exp(max(log_weight - top, _LEAST_LOG_WEIGHT)),
                    readings[candidate.reading],
                )
                for candidate, log_weight in zip(described, logs, strict=True)
            ]
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
            with damage_reported(self.model.path):
                raise
        # The order is reversed because the decoder gives a tie to the last and we want the analyser's first.
        tag_features = [
            tag_feature
            for end in range(len(tag_features), 0, -each)
            for tag_feature in tag_features[end - each : end]
        ]
        return Choices(candidates[::-1], readings, len(word.analyses) > 1, properties, tag_features)

    def shape(self, surface: str, analyses: Sequence[str]) -> Hashable | None:
        """Return a key shared by words with the same candidates, or None. Unknown words go by their ending."""
        shape = self.model.shape(surface, analyses)
        is_unknown = shape is not None and analyses[0][0] == "*"
        return (self.context_model.guesser.key(surface) or shape, None) if is_unknown else shape

    def properties_like(self, properties: Sequence[int], surface: str, analysis: str) -> Sequence[int]:
        """Return the word properties of a new word, given the `properties` of another word of the same shape."""
        return with_spelling(
            properties, surface, "" if analysis[0] == "*" else folded(analysis.partition("<")[0])
        )

    def remarks(self, word: Word) -> list[str]:
        """Return the lines that -d prints about the analyses for which the model has no state."""
        return self.model.remarks(word)


def has_context(model: Model) -> bool:
    """Return whether `model` includes a context model."""
    return not model.extras.keys().isdisjoint(SECTIONS)


def full_tagger(model: Model) -> Decoder:
    """Return the decoder for `model`: a `WideTagger` if it has a context model, or else `model` itself.

    Raise `UserError` if the context model is damaged.
    """
    if not has_context(model):
        return model
    with damage_reported(model.path):
        return WideTagger(model, read_context_model(model.extras))
