"""A trigram model over word classes, which judges grammar where word n-grams have no counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mtpos.algorithms.exchange import exchange_clustering
from mtpos.algorithms.kneser_ney import END, START, UNKNOWN, estimate_numbered, log_probabilities
from mtpos.base.arrays import number, offsets, owners

_CLASSES = 200
_ORDER = 3
_OWN_SYMBOL_COUNT = 5
_SUFFIX_WORDS = 20
_MAX_WORDS = 5_000_000


class ClassModel:
    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        sentences = sentences[:: 1 + sum(map(len, sentences)) // _MAX_WORDS]
        counts = Counter(word for sentence in sentences for word in sentence)
        self._frequent = {word for word, count in counts.items() if count >= _OWN_SYMBOL_COUNT}
        self._suffixes = Counter(
            w[-n:] for w in counts.keys() - self._frequent for n in range(1, min(5, len(w)))
        )
        symbol_of = {word: self._symbol(word) for word in counts} | {"<s>": "<s>", "</s>": "</s>"}
        framed = (word for sentence in sentences for word in ("<s>", *sentence, "</s>"))
        tokens, symbols = number(map(symbol_of.__getitem__, framed))
        classes = np.empty(len(symbols), int)
        classes[np.argsort(-np.bincount(tokens), kind="stable")] = np.arange(len(symbols)) % _CLASSES
        marks = [symbols.index("<s>"), symbols.index("</s>")]
        classes[marks] = _CLASSES
        classes = exchange_clustering(tokens, classes, _CLASSES, iterations=6) + END + 1
        classes[marks] = START, END
        self._class_of = dict(zip(symbols, classes.tolist(), strict=True))
        self._tables = estimate_numbered(classes[tokens], _CLASSES + END + 1, _ORDER)
        self._alone = np.log10(
            (np.bincount(classes[tokens], minlength=_CLASSES + END + 1) + 0.5) / len(tokens)
        )

    def _symbol(self, word: str) -> str:
        """A rare word stands for all those with its ending, which is where inflection mostly shows."""
        if word in self._frequent:
            return word
        if word[0].isdigit():
            return " 0"
        endings = (word[-n:] for n in range(min(4, len(word) - 1), 0, -1))
        return " " + next((ending for ending in endings if self._suffixes[ending] >= _SUFFIX_WORDS), "")

    def coherence(self, texts: Sequence[Sequence[str]], starts: Sequence[bool]) -> np.ndarray:
        """log10 of how much likelier the classes of each text are in their order than drawn one by one."""
        numbers, words = number(word for text in texts for word in text)
        classes = np.array([self._class_of.get(self._symbol(word), UNKNOWN) for word in words], int)[numbers]
        sizes = np.array([len(text) for text in texts], int)
        # An unknown token before each text stands for no context, since no n-gram holds it.
        stream = np.insert(classes, offsets(sizes)[:-1], np.where(starts, START, UNKNOWN))
        gains = np.where(stream > END, log_probabilities(self._tables, stream) - self._alone[stream], 0)
        return np.bincount(owners(sizes + 1), gains, len(texts))
