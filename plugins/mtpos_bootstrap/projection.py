"""Finds a headword's parts of speech from its English translations (Cucerzan and Yarowsky 2002, section 2).

    P(part | headword) = the mean of P(part | translation) over its translations

For a single word, P(part | translation) is its distribution in English; for a phrase, see `_Phrases`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import product

import mtpos
from mtpos_bootstrap.tries import SuffixTrie, normalised

# The probability of each part of speech. It is empty where nothing is known.
Distribution = dict[str, float]
# The parts of speech of the first and the last word of a phrase.
PhrasePattern = tuple[str, str]

# A headword loses the parts of speech that are less likely than this, as Cucerzan and Yarowsky have it.
_MIN_HEADWORD_PROBABILITY = 0.1
_MIN_ENGLISH_PROBABILITY = 0.03
# How many occurrences of an English word its ending is worth.
_ENGLISH_ENDING_COUNT = 0.5
# The prior count, in headwords, of each of a pattern's two parts of speech.
_PATTERN_PSEUDOCOUNT = 0.5
# This is added to what the translations say, so that a headword's ending can bring in a part that they lack.
_UNTRANSLATED_PROBABILITY = 0.03


def project(knowledge: mtpos.Knowledge, suffixes: bool) -> dict[str, Distribution]:
    """Return the probabilities of each headword's parts of speech, from those of its English translations.

    With `suffixes`, headwords that end alike correct each other. A headword loses its unlikely parts, and those whose
    paradigms do not fit its ending.
    """
    english = _EnglishWords(knowledge.english)
    phrases = _Phrases(knowledge.translations, english)
    roots = _roots_by_part(knowledge.rules)
    dictionary = {}
    for headword, translations in knowledge.translations.items():
        each = (phrases.parts_of(t) if _is_phrase(t) else english.parts_of(t) for t in translations)
        dictionary[headword] = _keep_inflectable(_mean(each), headword, roots)
    if suffixes:
        dictionary = _correct_by_endings(dictionary, roots)
    return {headword: normalised(parts, _MIN_HEADWORD_PROBABILITY) for headword, parts in dictionary.items()}


class _EnglishWords:
    """A model of P(part of speech | English word): the word's counts in the treebank, smoothed by its ending."""

    def __init__(self, counts: dict[str, Counter[str]]) -> None:
        self._counts = counts
        self._endings = SuffixTrie((word, self._observed_parts(word)) for word in counts)
        self.parts_of = cache(self._smoothed_parts)

    def _observed_parts(self, word: str) -> Distribution:
        """Return the relative frequencies of the word's parts of speech in the treebank, with AUX counted as VERB.

        PROPN counts only if `word` has a capital. The result is empty for a word that the treebank lacks.
        """
        counts: dict[str, float] = defaultdict(float)
        for part, count in self._counts.get(word.lower(), Counter()).items():
            # A word list writes names with a capital, so a word without one is no name.
            if part != "PROPN" or word[0].isupper():
                counts["VERB" if part == "AUX" else part] += count
        return normalised(counts)

    def _smoothed_parts(self, word: str) -> Distribution:
        """Return the probabilities of the word's parts of speech, from its counts and its ending, without rare ones."""
        occurrences = sum(self._counts.get(word.lower(), Counter()).values())
        by_ending = self._endings.predict(word.lower())
        mixed = _mixture([(self._observed_parts(word), occurrences), (by_ending, _ENGLISH_ENDING_COUNT)])
        return normalised(mixed, _MIN_ENGLISH_PROBABILITY)


class _Phrases:
    """A model of P(part | English phrase), through the parts of speech a and b of its first and last words:

        P(part | phrase) = sum over a, b of P(part | a, b) P(a | first word) P(b | last word)

    P(part | a, b) is learned from the headwords that have single words among their translations as well as
    phrases. That is the second of Cucerzan and Yarowsky's two ways, and needs no tagged word list.
    """

    def __init__(self, translations: dict[str, list[str]], english: _EnglishWords) -> None:
        self._english = english
        self._counts: dict[PhrasePattern, Distribution] = defaultdict(lambda: defaultdict(float))
        for of_headword in translations.values():
            by_single_words = _mean(english.parts_of(word) for word in of_headword if not _is_phrase(word))
            for phrase in filter(_is_phrase, of_headword):
                for pattern, probability in self._patterns_of(phrase).items():
                    for part, share in by_single_words.items():
                        self._counts[pattern][part] += share * probability
        self._parts_of_pattern = cache(self._learn_pattern)

    def parts_of(self, phrase: str) -> Distribution:
        """Return the probability of each part of speech for a headword that this English phrase translates."""
        patterns = self._patterns_of(phrase)
        return _mixture((self._parts_of_pattern(pattern), weight) for pattern, weight in patterns.items())

    def _patterns_of(self, phrase: str) -> dict[PhrasePattern, float]:
        """Return the probability of each pair of parts of speech for the phrase's first and last word."""
        first_word, *_, last_word = phrase.split()
        first, last = self._english.parts_of(first_word), self._english.parts_of(last_word)
        return {(a, b): first[a] * last[b] for a, b in product(first, last)}

    def _learn_pattern(self, pattern: PhrasePattern) -> Distribution:
        """Return P(part of speech | pattern), from the headwords' counts and a prior for the pattern's two parts."""
        prior = [({part: 1.0}, _PATTERN_PSEUDOCOUNT) for part in pattern]
        return _mixture([(self._counts[pattern], 1.0), *prior])


def _is_phrase(text: str) -> bool:
    """Return whether `text` has a space in it."""
    return " " in text


def _mixture(weighted: Iterable[tuple[Distribution, float]]) -> Distribution:
    """Return the weighted sum of the distributions, scaled to sum to 1."""
    total: Distribution = defaultdict(float)
    for distribution, weight in weighted:
        for part, probability in distribution.items():
            total[part] += probability * weight
    return normalised(total)


def _mean(distributions: Iterable[Distribution]) -> Distribution:
    """Return the mean of the distributions, scaled to sum to 1, so that empty ones do not count."""
    return _mixture((distribution, 1) for distribution in distributions)


def _roots_by_part(rules: list[mtpos.Rule]) -> dict[str, tuple[str, ...]]:
    """Return the endings that a headword of each part of speech may have."""
    roots = defaultdict(set)
    for rule in rules:
        roots[rule.tag.upos].add(rule.root)
    return {part: tuple(of_part) for part, of_part in roots.items()}


def _keep_inflectable(
    weights: Distribution, headword: str, roots: dict[str, tuple[str, ...]]
) -> Distribution:
    """Return `weights`, normalised, without the parts of speech that have paradigms but none for this headword.

    A headword that is a phrase keeps all its parts.
    """
    if _is_phrase(headword):
        return normalised(weights)
    return normalised(
        {
            part: weight
            for part, weight in weights.items()
            if part not in roots or headword.endswith(roots[part])
        }
    )


def _correct_by_endings(
    dictionary: dict[str, Distribution], roots: dict[str, tuple[str, ...]]
) -> dict[str, Distribution]:
    """Return the dictionary with each headword's distribution multiplied by that of its ending, and normalised.

    The ending can bring in a part that the headword lacked. Parts whose paradigms do not fit the headword are dropped,
    and if none is left it keeps its old distribution. Names and phrases stay as they are.
    """
    # `islower` would be false for a script with no capitals.
    plain = {word: parts for word, parts in dictionary.items() if word == mtpos.lower_case(word)}
    endings = SuffixTrie(plain.items())
    corrected = dict(dictionary)
    for headword, parts in plain.items():
        if not _is_phrase(headword):
            combined = {
                part: (parts.get(part, 0) + _UNTRANSLATED_PROBABILITY) * by_ending
                for part, by_ending in endings.predict(headword).items()
            }
            corrected[headword] = _keep_inflectable(combined, headword, roots) or parts
    return corrected
