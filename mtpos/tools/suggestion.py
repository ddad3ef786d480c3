"""Chooses the sentences whose hand-tagging would teach a model most.

A token's *doubt* is 1 - P(its likeliest reading). An ambiguity class is worth the doubt that it causes in the whole
text, and examples with a total doubt t earn worth · t / (1 + t) of that, so that returns diminish. Sentences are
taken greedily, by what they earn for each word.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mtpos.base.arrays import number, offsets
from mtpos.base.errors import UserError
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import cut_into_sentences, format_unit
from mtpos.text.words import Word, ambiguity_name
from mtpos.training.corpus import distinct_words
from mtpos.training.sources import Sources

# A model trained on raw text can be sure and wrong, so no ambiguous word is beyond doubt.
_LEAST_DOUBT = 0.03
# Starting on a sentence costs as much as reading this many words.
_SENTENCE_COST = 3
_POOL_WORDS = 300_000


def suggest_sentences(
    model: Model,
    path: str,
    is_analysed: bool,
    pair: str | None,
    *,
    budget: int,
    seed: int,
    encoding: str | None,
) -> list[str]:
    """Lines of a stream, best first, of `budget` words in all. A word's likeliest analysis comes first."""
    if is_analysed:
        sources = Sources([], analysed=[path], encoding=encoding)
    else:
        # Never the constraint grammar: the right analysis must still be there to keep.
        pairs = [load_pair(name, cg=False) for name in filter(None, [pair or model.pair])]
        sources = Sources(pairs, text=[path], encoding=encoding)
    sources.check()
    tokens, words = distinct_words(sources.passages(max(_POOL_WORDS, 10 * budget), seed))
    if lines := suggest(model, words, tokens, budget) if words else []:
        return lines
    raise UserError("no word of it is ambiguous", "Give more text.", file=path)


def suggest(model: Model, words: Sequence[Word], tokens: np.ndarray, budget: int) -> list[str]:
    """As `suggest_sentences`, for a text of (tokens,) numbers into `words`."""
    pool, lines = _Pool(model, words, tokens), []
    for sentence in pool.best_first():
        lines.append(" ".join(map(pool.unit, sentence)))
        budget -= len(sentence)
        if budget <= 0:
            break
    return lines


class _Pool:
    """A sentence is the range of its tokens."""

    def __init__(self, model: Model, words: Sequence[Word], tokens: np.ndarray) -> None:
        self._words, self._tokens = words, tokens
        self._slots = offsets(np.array([len(word.readings) for word in words])[tokens])
        self._posteriors = text_posteriors(model, words, tokens)
        best = np.maximum.reduceat(self._posteriors, self._slots[:-1])
        self._doubt = (1 - best + _LEAST_DOUBT) * (np.diff(self._slots) > 1)
        self._class_of = number(ambiguity_name(word) if len(word.analyses) > 1 else "" for word in words)[0][
            tokens
        ]
        self._worth = np.bincount(self._class_of, self._doubt)
        self._taught = np.zeros(len(self._worth))

    def _distinct_sentences(self) -> list[range]:
        is_last = np.array([word.ends_sentence for word in self._words])[self._tokens].tolist()
        cuts = cut_into_sentences(range(len(is_last)), is_last.__getitem__)
        sentences = (range(places[0], places[-1] + 1) for places in cuts if is_last[places[-1]])
        distinct = {self._tokens[sentence].tobytes(): sentence for sentence in sentences}
        return [sentence for sentence in distinct.values() if self._doubt[sentence].any()]

    def _doubt_by_class(self, sentence: range) -> Counter[int]:
        found: Counter = Counter()
        span = slice(sentence.start, sentence.stop)
        for ambiguity, doubt in zip(self._class_of[span].tolist(), self._doubt[span].tolist(), strict=True):
            if doubt:
                found[ambiguity] += doubt
        return found

    def _value(self, sentence: range) -> float:
        gain = 0.0
        for ambiguity, doubt in self._doubt_by_class(sentence).items():
            taught = self._taught[ambiguity]
            gain += self._worth[ambiguity] * (1 / (1 + taught) - 1 / (1 + taught + doubt))
        return gain / (len(sentence) + _SENTENCE_COST)

    def best_first(self) -> Iterator[range]:
        heap = [(-self._value(sentence), sentence.start, sentence) for sentence in self._distinct_sentences()]
        heapq.heapify(heap)
        while heap:
            # Values only fall, so a sentence that is still best when valued afresh is the best.
            *_, sentence = heapq.heappop(heap)
            entry = (-self._value(sentence), sentence.start, sentence)
            if heap and entry[0] > heap[0][0]:
                heapq.heappush(heap, entry)
                continue
            for ambiguity, doubt in self._doubt_by_class(sentence).items():
                self._taught[ambiguity] += doubt
            yield sentence

    def unit(self, token: int) -> str:
        word = self._words[self._tokens[token]]
        order = np.argsort(-self._posteriors[self._slots[token] : self._slots[token + 1]], kind="stable")
        return format_unit([word.surface, *[word.readings[i] for i in order]])
