"""A model of the target sentences, which steers error correction toward output like the training's."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import log

from mtpos.models.transducer.bitext import Sentence

# The first word of the sentence, which foretells a closing `?`, and then the last three words.
History = tuple[str, ...]
START: History = ("", "", "", "")
# The probability of a word before any count is looked at.
_BASE_PROBABILITY = 1e-4


def extended(history: History, word: str) -> History:
    return history[0] or word, *history[2:], word


def count_ngrams(sentences: Iterable[Sentence]) -> Counter[tuple[str, ...]]:
    """Each history with the word after it, which at the end is empty."""
    counts: Counter[tuple[str, ...]] = Counter()
    for sentence in sentences:
        history = START
        for word in (*sentence, ""):
            counts[*history, word] += 1
            history = extended(history, word)
    return counts


def _contexts(history: Sequence[str]) -> list[tuple[str, ...]]:
    """Ever longer ends of `history`, from none of it to all."""
    return [tuple(history[start:]) for start in range(len(START), -1, -1)]


class Fluency:
    """Witten-Bell interpolation. With counts c, and d for the number of distinct words after a context:

    P(word | context) = (c(context, word) + d · P(word | shorter context)) / (c(context) + d)
    """

    def __init__(self, ngrams: Counter[tuple[str, ...]]) -> None:
        following: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for (*history, word), times in ngrams.items():
            for context in _contexts(history):
                following[context][word] += times
        self._following = {context: (words, words.total()) for context, words in following.items()}
        self.cost = lru_cache(maxsize=200_000)(self._cost)

    def _cost(self, history: History, words: Sentence) -> tuple[float, History]:
        """The negative log probability of `words`, and the history after them."""
        cost = 0.0
        for word in words:
            probability = _BASE_PROBABILITY
            for context in _contexts(history):
                if context not in self._following:
                    break
                seen, total = self._following[context]
                probability = (seen.get(word, 0) + len(seen) * probability) / (total + len(seen))
            cost, history = cost - log(probability), extended(history, word)
        return cost, history
