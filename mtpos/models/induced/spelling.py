"""Decides when a capital makes a different word, and guesses a word's class from its spelling, in any script."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mtpos.text.letters import lower_case

# For each feature, by its name, how many rare words of each class have it.
SpellingCounts = dict[str, list[float]]
# The name under which all rare words are counted.
_ANY_SPELLING = ""
# A feature must have been seen in two words. The counts are sums of fractions, hence the margin.
_LEAST_FEATURE_COUNT = 1.5
_STORED_DECIMALS = 2
_CLASS_PSEUDO_COUNT = 0.01
# In a script without capitals a word's length is part of its shape. Longer words count as this long.
_MAX_SHAPE_LENGTH = 4
# The weight of each of the `SpellingFeatures`. The endings overlap, so each counts for less than one observation.
_FEATURE_EXPONENTS = (2.0, 0.5, 0.5, 0.4, 0.5)


class SpellingFeatures(NamedTuple):
    """The five features of a word's spelling by which its class is guessed.

    In a word without letters, all five are `0` if it has a digit, and `.` if not.

    Attributes:
        shape: `A` for a capital first, `a` for a small letter, or else `x` and the length. Then `N` if the
            word holds a digit, and `P` if it holds punctuation.
        last_one, last_two, last_three: Its last characters, in lower case.
        first: Its first character if that has no case, as in Chinese; otherwise the shape again.
    """

    shape: str
    last_one: str
    last_two: str
    last_three: str
    first: str


def inner_words(forms: Iterable[str], keeps_capital: Callable[[str], bool]) -> list[str]:
    """Return forms from inside a sentence in lower case, or in title case if capitalised and `keeps_capital`."""
    return [
        form.title() if form[0].isupper() and keeps_capital(form.title()) else lower_case(form)
        for form in forms
    ]


def opening_word(form: str, counts: Mapping[str, int]) -> str:
    """Return a sentence's first form in lower case, or in title case if capitalised and commoner so in `counts`."""
    if form[0].isupper() and counts.get(form.title(), 0) > counts.get(lower_case(form), 0):
        return form.title()
    return lower_case(form)


def spelling_features(word: str) -> SpellingFeatures:
    """Return the word's shape, its last one, two and three characters, and its first if that has no case.

    If the first has a case, the shape stands in for it. In a word without letters, all five are `0` or `.`.
    """
    # Unicode's categories: L for letters, N for numbers, P for punctuation.
    categories = {unicodedata.category(character)[0] for character in word}
    if "L" not in categories:
        shape = "0" if "N" in categories else "."
        return SpellingFeatures(shape, shape, shape, shape, shape)
    marks = "".join(sorted(categories & {"N", "P"}))
    lower = lower_case(word)
    if word[0].isupper():
        shape = first = f"A{marks}"
    elif word[0].islower():
        shape = first = f"a{marks}"
    else:
        shape, first = f"x{min(len(word), _MAX_SHAPE_LENGTH)}{marks}", lower[:1]
    return SpellingFeatures(shape, lower[-1:], lower[-2:], lower[-3:], first)


def _feature_names(word: str) -> list[str]:
    """Return the word's spelling features as keys of `SpellingCounts`: each is its column and its value."""
    return [f"{column} {value}" for column, value in enumerate(spelling_features(word))]


def count_spellings(words: Iterable[str], posteriors: np.ndarray) -> SpellingCounts:
    """Return, for each spelling feature that is not too rare, how many of `words` have it in each class.

    Each word counts once, shared among the classes by its row of `posteriors`, which holds P(class | word). The empty
    name has the counts of all the words. Counts are rounded to two decimals.
    """
    counts: dict[str, Any] = defaultdict(float)
    for word, posterior in zip(words, posteriors, strict=True):
        for name in [_ANY_SPELLING, *_feature_names(word)]:
            counts[name] += posterior
    return {
        name: by_class.round(_STORED_DECIMALS).tolist()
        for name, by_class in counts.items()
        if by_class.sum() > _LEAST_FEATURE_COUNT or name == _ANY_SPELLING
    }


def guess_weights(word: str, spellings: SpellingCounts, class_sizes: np.ndarray) -> np.ndarray:
    """Return weights in proportion to P(word | class), shape (classes,), for a word that the text did not have.

    It is naive Bayes over the word's features f. The prior is the share of each class c among the rare words:

        P(c | f) = (count(f, c) + prior(c)) / (count(f) + 1)
        P(c | word) ∝ prior(c) Π_f (P(c | f) / prior(c)) ^ exponent(f)
        P(word | c) ∝ P(c | word) / tokens of c
    """
    rare_words = np.array(spellings[_ANY_SPELLING]) + _CLASS_PSEUDO_COUNT
    prior = rare_words / rare_words.sum()
    weights = prior / class_sizes
    for name, exponent in zip(_feature_names(word), _FEATURE_EXPONENTS, strict=True):
        if name in spellings:
            counts = spellings[name]
            weights *= ((np.array(counts) + prior) / prior / (sum(counts) + 1)) ** exponent
    return weights
