"""Models the target sentences, to steer error correction toward output like that of the training pairs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import log

from mtpos.models.transducer.bitext import Sentence

# A history holds the first word of the sentence, which foretells a closing `?`, and then the last three words.
History = tuple[str, ...]
START: History = ("", "", "", "")
# The probability of a word before any count is looked at.
_BASE_PROBABILITY = 1e-4


def extend_history(history: History, word: str) -> History:
    """Return the history after `word`: the sentence's first word, and its last three words."""
    return history[0] or word, *history[2:], word


def count_ngrams(sentences: Iterable[Sentence]) -> Counter[tuple[str, ...]]:
    """Count each history together with the word after it. The empty word stands for the end of a sentence."""
    counts: Counter[tuple[str, ...]] = Counter()
    for sentence in sentences:
        history = START
        for word in (*sentence, ""):
            counts[*history, word] += 1
            history = extend_history(history, word)
    return counts


def _backoff_contexts(history: Sequence[str]) -> list[tuple[str, ...]]:
    """Return the suffixes of `history`, from the empty one to the whole."""
    return [tuple(history[start:]) for start in range(len(START), -1, -1)]


class Fluency:
    """An n-gram model of the target sentences, with Witten-Bell interpolation.

    With counts c, and d for the number of distinct words after a context:

        P(word | context) = (c(context, word) + d · P(word | shorter context)) / (c(context) + d)
    """

    def __init__(self, ngrams: Counter[tuple[str, ...]]) -> None:
        following: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for (*history, word), times in ngrams.items():
            for context in _backoff_contexts(history):
                following[context][word] += times
        self._following = {context: (words, words.total()) for context, words in following.items()}
        self.cost = lru_cache(maxsize=200_000)(self._cost)

    def _cost(self, history: History, words: Sentence) -> tuple[float, History]:
        """Return the negative log probability of `words` after `history`, and the history after them."""
        cost = 0.0
        for word in words:
            probability = _BASE_PROBABILITY
            for context in _backoff_contexts(history):
                if context not in self._following:
                    break
                seen, total = self._following[context]
                probability = (seen.get(word, 0) + len(seen) * probability) / (total + len(seen))
            cost, history = cost - log(probability), extend_history(history, word)
        return cost, history
