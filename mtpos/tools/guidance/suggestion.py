"""Chooses the sentences whose hand-tagging would improve a model most.

A token's *doubt* is 1 - P(its likeliest reading). An ambiguity class is worth the doubt that it causes in the whole
text, and examples with a total doubt t earn worth · t / (1 + t) of that, so that returns diminish. Sentences are
taken greedily, by what they earn for each word.
"""

from __future__ import annotations

import hashlib
import heapq
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from mtpos.base.arrays import number, offsets
from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import write_chunks
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.text.stream import format_unit
from mtpos.tools.guidance.pool import PoolText, Sentence
from mtpos.tools.guidance.questions import LEAST_DOUBT, ambiguity_classes

# Starting on a sentence costs as much as reading this many words.
_SENTENCE_COST = 3
_POOL_WORDS = 300_000
# A file ends with a superblank that holds a hash of the rest, by which an edit shows.
_SEALED = re.compile(rb"(.*)\[suggested \w+\]\n", re.DOTALL)


def suggest(model: Model, text: PoolText, budget: int) -> list[str]:
    """Return the sentences most worth hand-tagging, best first, as lines of a stream of about `budget` words.

    A word's likeliest analysis comes first.
    """
    pool, lines = _Pool(model, text.sentences(max(_POOL_WORDS, 10 * budget))), []
    for sentence in pool.best_first():
        lines.append(" ".join(map(pool.unit, sentence)))
        budget -= len(sentence)
        if budget <= 0:
            break
    return lines


def _with_seal(data: bytes) -> bytes:
    """Return `data` followed by a superblank with its hash, by which a later edit shows."""
    return b"%b[suggested %b]\n" % (data, hashlib.sha256(data).hexdigest()[:12].encode())


def check_unedited(path: FilePath) -> None:
    """Raise a UserError if the file exists, unless it is empty or still as `write_suggestions` left it."""
    if path != "-" and os.path.isfile(path):
        with open(path, "rb") as file:
            data = file.read()
        if data and not ((found := _SEALED.fullmatch(data)) and _with_seal(found[1]) == data):
            cure = "Name another output. `mtpos train` takes --gold once for each file."
            raise UserError("it may hold your hand-tagging, which would be lost", cure, file=path)


def write_suggestions(path: FilePath, lines: Sequence[str]) -> None:
    """Write the lines to `path`, but never over hand edits. A file gets a closing hash by which those show.

    Raise UserError if the file has been edited.
    """
    check_unedited(path)
    data = "\n".join(lines).encode()
    write_chunks(path, [data + b"\n" if path == "-" else _with_seal(data)])


class _Pool:
    """The sentences to choose from, with the model's doubt about each token.

    A sentence is the range of its tokens.
    """

    def __init__(self, model: Model, sentences: Sequence[Sentence]) -> None:
        """Tag the sentences, and compute the doubt of each token and the worth of each ambiguity class."""
        tokens, words = number(chain.from_iterable(sentences))
        self._words, self._tokens = words, tokens
        starts = offsets(list(map(len, sentences))).tolist()
        self._sentences = dict(zip(sentences, map(range, starts, starts[1:]), strict=True)).values()
        self._slots = offsets(np.array([len(word.readings) for word in words])[tokens])
        self._posteriors = text_posteriors(model, words, tokens)
        best = np.maximum.reduceat(self._posteriors, self._slots[:-1])
        self._doubt = (1 - best + LEAST_DOUBT) * (np.diff(self._slots) > 1)
        self._class_of = ambiguity_classes(words)[tokens]
        self._worth = np.bincount(self._class_of, self._doubt)
        self._covered = np.zeros(len(self._worth))

    def _doubt_by_class(self, sentence: range) -> Counter[int]:
        """Return the total doubt of the sentence's tokens in each ambiguity class."""
        found: Counter = Counter()
        span = slice(sentence.start, sentence.stop)
        for ambiguity, doubt in zip(self._class_of[span].tolist(), self._doubt[span].tolist(), strict=True):
            if doubt:
                found[ambiguity] += doubt
        return found

    def _value(self, sentence: range) -> float:
        """Return what hand-tagging the sentence would earn for each word, given the sentences taken so far."""
        gain = 0.0
        for ambiguity, doubt in self._doubt_by_class(sentence).items():
            covered = self._covered[ambiguity]
            gain += self._worth[ambiguity] * (1 / (1 + covered) - 1 / (1 + covered + doubt))
        return gain / (len(sentence) + _SENTENCE_COST)

    def best_first(self) -> Iterator[range]:
        """Yield the distinct sentences that have an ambiguous word, each time the most valuable one left.

        Each one yielded lowers the value of the others that share its ambiguity classes.
        """
        doubtful = (sentence for sentence in self._sentences if self._doubt[sentence].any())
        heap = [(-self._value(sentence), sentence.start, sentence) for sentence in doubtful]
        heapq.heapify(heap)
        while heap:
            # Values only fall, so a sentence that is still best when valued afresh is the best.
            *_, sentence = heapq.heappop(heap)
            entry = (-self._value(sentence), sentence.start, sentence)
            if heap and entry[0] > heap[0][0]:
                heapq.heappush(heap, entry)
                continue
            for ambiguity, doubt in self._doubt_by_class(sentence).items():
                self._covered[ambiguity] += doubt
            yield sentence

    def unit(self, token: int) -> str:
        """Return a token as a unit of a stream, with its likeliest reading first."""
        word = self._words[self._tokens[token]]
        order = np.argsort(-self._posteriors[self._slots[token] : self._slots[token + 1]], kind="stable")
        return format_unit([word.surface, *[word.readings[i] for i in order]])
