"""The default tagger: a first-order model with a context model on top.

With β for the transition weight, it finds the path with the greatest

    Π over tokens of P(reading) · habit(word, reading) · exp(context score) · (P(state | the one before) / P(state))^β

It raises all of this to the power 1/β, which changes no choice and lets the transitions stay as they are stored.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import exp, log
from typing import NamedTuple

from mtpos.algorithms.context import NO_FACET
from mtpos.decoding.decoder import Candidate, Choices, Decoder
from mtpos.files.container import damage_reported
from mtpos.models.context.stored import SECTIONS, ContextModel, read_context_model
from mtpos.models.context.traits import LIKELY, Kind, facet_names, kind_of, tag_traits, with_spelling
from mtpos.models.hmm.emissions import FactoredEmissions, spelling_key
from mtpos.models.hmm.model import Model, read_inflection
from mtpos.text.words import UNKNOWN_TAGS, Part, Word, folded, word_parts

_LEAST_LOG_WEIGHT = -200.0
_LEAST_TRANSITION = 1e-30
# However sure its guesses, an unknown word may be like none of the known ones.
_UNGUESSED = 0.01


class Option(NamedTuple):
    """A reading of a word, or a guess at an unknown one.

    Attributes:
        reading: Its place in the word's `readings`.
        log_prior: log P(option | word), with no context and no habit.
        log_habit: What the word's habit adds to that.
        log_link: The log of the factors that belong with the transitions.
    """

    reading: int
    enter: int
    leave: int
    log_prior: float
    log_habit: float
    log_link: float


class Description(NamedTuple):
    """A word as the context model sees it. `facets` has those of each option in turn."""

    options: list[Option]
    traits: Sequence[int]
    facets: list[int]


class WideTagger:
    """A `Decoder`."""

    def __init__(self, model: Model, context: ContextModel) -> None:
        if not isinstance(model.emissions, FactoredEmissions):
            raise ValueError("a context model needs a factored model")
        self.model, self.context_model, self._emissions = model, context, model.emissions
        self.size, self.start, self.pair = model.size, model.start, model.pair
        self.transitions, self.endings = model.transitions, model.endings
        self.context = context.weights
        self._inflection = read_inflection(model)
        self._facet_numbers = {name: number for number, name in enumerate(context.facets)}
        self._no_facets = [NO_FACET] * self.context.facets_each
        self._unknown_states = {model.tagset.states([Part("", tags)])[0] for tags in UNKNOWN_TAGS}
        self.facets = lru_cache(maxsize=20_000)(self._facets)
        self._rival_facets = lru_cache(maxsize=20_000)(self._find_rival_facets)
        self._log_link = lru_cache(maxsize=20_000)(self._find_log_link)
        self._guessed_option = lru_cache(maxsize=20_000)(self._find_guessed_option)

    def _facets(self, kind: Kind) -> list[int]:
        """Those that training met, filled up."""
        numbers = map(self._facet_numbers.get, facet_names(kind, self._inflection))
        return [*(number for number in numbers if number is not None), *self._no_facets][
            : len(self._no_facets)
        ]

    def _find_log_link(self, path: tuple[int, ...]) -> float:
        """1 / P(state) for each state, and the steps inside a join.

        Since unknown words now take known states, the share of steps that led to their own is given back.
        """
        size = self.size
        inside = sum(log(self.transitions[a * size + b] + _LEAST_TRANSITION) for a, b in pairwise(path))
        to_unknown = sum(self.transitions[path[-1] * size + state] for state in self._unknown_states)
        return self._emissions.state_weight(path) + inside - log(max(1 - to_unknown, _UNGUESSED))

    def describe(self, word: Word) -> Description:
        parts = word_parts(word)
        return (
            self._describe_known(word, parts) if word.analyses else self._describe_unknown(word, parts[0][0])
        )

    def _describe_known(self, word: Word, parts: list[list[Part]]) -> Description:
        paths = [tuple(self.model.tagset.states(reading)) for reading in parts]
        if len(parts) == 1:
            options, facets = [Option(0, paths[0][0], paths[0][-1], 0.0, 0.0, 0.0)], self._no_facets
        else:
            logs = self._emissions.weigh(word, parts, [[]] * len(parts))
            top = max(logs)
            total = top + log(sum(exp(own - top) for own in logs))
            habits = [self.context_model.habits.get(spelling_key(word, reading), 0.0) for reading in parts]
            options = [
                Option(number, path[0], path[-1], own - total, habit, self._log_link(path))
                for number, (path, own, habit) in enumerate(zip(paths, logs, habits, strict=True))
            ]
            facets = self._rival_facets(tuple(map(kind_of, parts)))
        best = parts[max(options, key=lambda option: option.log_prior).reading][0]
        likely = tuple(parts[option.reading][0].tags for option in options if option.log_prior > log(LIKELY))
        traits = tag_traits(best.tags, likely, word.ends_sentence, self._inflection)
        return Description(options, with_spelling(traits, word.surface, best.lemma), facets)

    def _find_rival_facets(self, kinds: tuple[Kind, ...]) -> list[int]:
        """Those of each kind in turn, less those that all share, which could change no choice."""
        rows = list(map(self.facets, kinds))
        if self._no_facets in rows:
            # Training never met one of the categories, so the scores could not be compared.
            return self._no_facets * len(rows)
        shared = set(rows[0]).intersection(*rows)
        kept = ([facet for facet in row if facet not in shared] + self._no_facets for row in rows)
        return [facet for row in kept for facet in row[: len(self._no_facets)]]

    def _describe_unknown(self, word: Word, own: Part) -> Description:
        guesses = self.context_model.guesser.guesses(word.surface)
        unguessed = max(0.0, 1 - sum(probability for _, probability in guesses)) + _UNGUESSED
        guesses.append((own.tags, unguessed))
        by_category: dict[str, float] = defaultdict(float)
        for tags, probability in guesses:
            by_category[tags.partition(".")[0]] += probability
        category = max(by_category, key=by_category.__getitem__)
        best = next(tags for tags, _ in guesses if tags.partition(".")[0] == category)
        likely = tuple(tags for tags, probability in guesses if probability > LIKELY)
        traits = with_spelling(tag_traits(best, likely, False, self._inflection), word.surface, "")
        options = [self._guessed_option(*guess) for guess in guesses]
        return Description(options, traits, self._no_facets * len(options))

    def _find_guessed_option(self, tags: str, probability: float) -> Option:
        [state] = self.model.tagset.states([Part("", tags)])
        return Option(0, state, state, log(probability), 0.0, self._log_link((state,)))

    def choices(self, word: Word, memory: int) -> Choices:
        try:
            options, traits, facets = self.describe(word)
            logs = [
                (o.log_prior + o.log_habit) / self.context_model.transition_weight + o.log_link
                for o in options
            ]
            top, readings, each = max(logs), word.readings, len(self._no_facets)
            candidates = [
                Candidate(
                    option.enter,
                    option.leave,
                    exp(max(own - top, _LEAST_LOG_WEIGHT)),
                    readings[option.reading],
                )
                for option, own in zip(options, logs, strict=True)
            ]
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
            with damage_reported(self.model.path):
                raise
        # Reversed, because the decoder gives a tie to the last and we want the analyser's first.
        facets = [facet for end in range(len(facets), 0, -each) for facet in facets[end - each : end]]
        return Choices(candidates[::-1], readings, len(word.analyses) > 1, memory, traits, facets)

    def shape(self, surface: str, analyses: Sequence[str]) -> Hashable | None:
        shape = self.model.shape(surface, analyses)
        is_unknown = shape is not None and analyses[0][0] == "*"
        return (self.context_model.guesser.key(surface) or shape, None) if is_unknown else shape

    def traits_like(self, traits: Sequence[int], surface: str, analysis: str) -> Sequence[int]:
        return with_spelling(
            traits, surface, "" if analysis[0] == "*" else folded(analysis.partition("<")[0])
        )

    def remarks(self, word: Word, memory: int) -> list[str]:
        return self.model.remarks(word, memory)


def has_context(model: Model) -> bool:
    return not model.extras.keys().isdisjoint(SECTIONS)


def full_tagger(model: Model) -> Decoder:
    """`model` with its context model, if it has one."""
    if not has_context(model):
        return model
    with damage_reported(model.path):
        return WideTagger(model, read_context_model(model.extras))
