"""Defines what a selector is given, and what it returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np


class Pattern(NamedTuple):
    """A description of words, by which a rule matches or selects them.

    Attributes:
        lemma: In lower case; or "" for any.
        tags: A whole tag string such as `n.m.sg`, or its start such as `n.*`; or "" for any.
    """

    lemma: str = ""
    tags: str = ""


class Trials(NamedTuple):
    """The scores of the translations of one source word, in a sample of its occurrences.

    Attributes:
        word: The source word.
        translations: Those that the pair left open at some occurrence.
        frequency: How many occurrences the whole text has.
        text_words: How many words that text has.
        contexts: For each occurrence, the source words by their distance, from -2 to 2. The word itself, at 0, has
            its whole tag string. A context stops before an unknown word, which rules cannot look past.
        present: (occurrences,) the translation that the pair takes now.
        scores: (occurrences, translations) log10 of the target model's score for the text around the word,
            or NaN where that translation is not on offer.
        scores_alone: The same for just the words in which the translations differ, with no context.
        lengths: The number of words in the text around the word.
        failures: How many of those the pair failed to look up (`@`) or to generate (`#`).
        meaning: (translations,) how well each means the source word, whatever the context, in natural logarithms
            up to a constant. Any parallel text has had its say in this. None counts as no evidence.
        human_contexts: The contexts of the word's occurrences in a parallel text, if there is one.
        human_support: (those occurrences, translations) about how many letters the pair's output has in common with
            the human's line, if the word is translated so. Only differences within a row mean anything. It is NaN
            where that translation is not on offer.
    """

    word: Pattern
    translations: list[Pattern]
    frequency: int
    text_words: int
    contexts: list[dict[int, Pattern]]
    present: np.ndarray
    scores: np.ndarray
    scores_alone: np.ndarray
    lengths: np.ndarray
    failures: np.ndarray
    meaning: np.ndarray | None = None
    human_contexts: Sequence[dict[int, Pattern]] = ()
    human_support: np.ndarray | None = None


class SelectionRule(NamedTuple):
    """A rule that chooses a translation of one word. A rule with a context goes before one without.

    Attributes:
        translation: A number into `Trials.translations`.
        context: What the source words at some distances must be like. With none, the rule is the word's default.
    """

    translation: int
    context: Mapping[int, Pattern] = {}

    def applies(self, trials: Trials) -> np.ndarray:
        """Return, for each occurrence in `trials`, whether the context fits and the translation is on offer."""
        fits = [
            all(_fits(pattern, context.get(distance)) for distance, pattern in self.context.items())
            for context in trials.contexts
        ]
        return np.array(fits, bool) & ~np.isnan(trials.scores[:, self.translation])


def _fits(pattern: Pattern, word: Pattern | None) -> bool:
    """Return whether there is a `word`, and its lemma and tags equal the pattern's wherever those are not empty."""
    return word is not None and pattern.lemma in ("", word.lemma) and pattern.tags in ("", word.tags)
