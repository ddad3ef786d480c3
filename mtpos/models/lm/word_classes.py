"""Scores text by a trigram model over word classes, which judges grammar where word n-grams have no counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from mtpos.algorithms.exchange import exchange_clustering
from mtpos.algorithms.kneser_ney import END, START, UNKNOWN, estimate_numbered, log_probabilities
from mtpos.base.arrays import number, offsets, owners

_CLASSES = 200
_ORDER = 3
_MIN_FREQUENT_COUNT = 5
_MIN_WORDS_WITH_ENDING = 20
_LONGEST_ENDING = 4
_FIRST_CLASS = END + 1
_MAX_WORDS = 5_000_000


class ClassModel:
    """A trigram model of word classes, found by exchange clustering (Kneser and Ney 1993) of each `_symbol`."""

    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        """Cluster the words of `sentences` and estimate the trigrams. A text past `_MAX_WORDS` is thinned evenly."""
        sentences = sentences[:: 1 + sum(map(len, sentences)) // _MAX_WORDS]
        counts = Counter(chain.from_iterable(sentences))
        self._frequent = {word for word, count in counts.items() if count >= _MIN_FREQUENT_COUNT}
        rare = counts.keys() - self._frequent
        self._words_with_ending = Counter(ending for word in rare for ending in _endings(word))
        symbol_of = {word: self._symbol(word) for word in counts} | {"<s>": "<s>", "</s>": "</s>"}
        framed = chain.from_iterable(("<s>", *sentence, "</s>") for sentence in sentences)
        tokens, symbols = number(map(symbol_of.__getitem__, framed))
        classes = _cluster(tokens, boundaries=[symbols.index("<s>"), symbols.index("</s>")])
        self._class_of = dict(zip(symbols, classes.tolist(), strict=True))
        size = _FIRST_CLASS + _CLASSES
        self._trigrams = estimate_numbered(classes[tokens], size, _ORDER)
        self._log_unigrams = np.log10((np.bincount(classes[tokens], minlength=size) + 0.5) / len(tokens))

    def _symbol(self, word: str) -> str:
        """Return what is clustered in place of `word`: itself if frequent, or else its longest common ending.

        The ending is where inflection mostly shows. All rare numbers share one symbol.
        """
        if word in self._frequent:
            return word
        if word[0].isdigit():
            return " 0"
        # The space keeps an ending apart from a word that is spelt the same.
        common = (
            ending for ending in _endings(word) if self._words_with_ending[ending] >= _MIN_WORDS_WITH_ENDING
        )
        return " " + next(common, "")

    def coherence(self, texts: Sequence[Sequence[str]], starts: Sequence[bool]) -> np.ndarray:
        """Return log10 of how much likelier the classes of each text are in their order than drawn one by one.

        The result is (texts,): Σ log10 P(class | the two before) / P(class). `starts` says which texts open a
        sentence.
        """
        numbers, words = number(word for text in texts for word in text)
        classes = np.array([self._class_of.get(self._symbol(word), UNKNOWN) for word in words], int)[numbers]
        sizes = np.array([len(text) for text in texts], int)
        # An unknown token before each text stands for no context, since no n-gram holds it.
        stream = np.insert(classes, offsets(sizes)[:-1], np.where(starts, START, UNKNOWN))
        gains = np.where(
            stream > END, log_probabilities(self._trigrams, stream) - self._log_unigrams[stream], 0
        )
        return np.bincount(owners(sizes + 1), gains, len(texts))


def _endings(word: str) -> list[str]:
    """Return the endings of `word` of up to four letters, the longest first, and never the whole word."""
    return [word[-length:] for length in range(min(_LONGEST_ENDING, len(word) - 1), 0, -1)]


def _cluster(tokens: np.ndarray, boundaries: list[int]) -> np.ndarray:
    """Return the class of each symbol, numbered as a word of an n-gram model. The `boundaries` become START and END."""
    commonest_first = np.argsort(-np.bincount(tokens), kind="stable")
    classes = np.empty(len(commonest_first), int)
    classes[commonest_first] = np.arange(len(classes)) % _CLASSES
    classes[boundaries] = _CLASSES
    classes = exchange_clustering(tokens, classes, _CLASSES, iterations=6) + _FIRST_CLASS
    classes[boundaries] = START, END
    return classes
