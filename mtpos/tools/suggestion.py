"""Chooses the sentences whose hand-tagging would teach a model most."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.posteriors import text_lattice
from mtpos.text.stream import format_unit
from mtpos.text.words import Word, ambiguity_name

# A model trained on raw text can be sure and wrong, so no ambiguous word is beyond doubt.
_LEAST_DOUBT = 0.03
_SENTENCE_COST = 3


def suggest(model: Model, words: Sequence[Word], tokens: np.ndarray, budget: int) -> list[str]:
    """Lines of a stream, best first, of `budget` words in all. A word's likeliest analysis comes first.

    An ambiguity class is worth the doubt that it causes in the whole text. Examples of it earn that worth
    with diminishing returns, the doubtful ones fastest; sentences are taken greedily by worth per word.
    """
    lattice, parameters = text_lattice(model, words, tokens)
    posteriors = lattice.expect(parameters).posteriors
    ambiguous = np.diff(lattice.slots) > 1
    doubt = (1 - np.maximum.reduceat(posteriors, lattice.slots[:-1]) + _LEAST_DOUBT) * ambiguous
    classes = number(ambiguity_name(word) if len(word.analyses) > 1 else "" for word in words)[0][tokens]
    worth = np.bincount(classes, doubt)
    taught = np.zeros(len(worth))

    ends = 1 + np.flatnonzero(np.array([word.ends_sentence for word in words])[tokens])
    spans = {tokens[a:b].tobytes(): (a, b) for a, b in pairwise([0, *ends.tolist()]) if ambiguous[a:b].any()}

    def lessons(begin: int, end: int) -> Counter[int]:
        found: Counter = Counter()
        for ambiguity, amount in zip(classes[begin:end].tolist(), doubt[begin:end].tolist(), strict=True):
            if amount:
                found[ambiguity] += amount
        return found

    def value(begin: int, end: int) -> float:
        gains = (
            worth[c] * (1 / (1 + taught[c]) - 1 / (1 + taught[c] + n)) for c, n in lessons(begin, end).items()
        )
        return sum(gains) / (end - begin + _SENTENCE_COST)

    def unit(token: int) -> str:
        word = words[tokens[token]]
        order = np.argsort(-posteriors[lattice.slots[token] : lattice.slots[token + 1]], kind="stable")
        return format_unit([word.surface, *[word.readings[i] for i in order]])

    heap = [(-value(*span), *span) for span in spans.values()]
    heapq.heapify(heap)
    lines = []
    while heap and budget > 0:
        # Values only fall, so a sentence that is still best when valued afresh is the best.
        _, begin, end = heapq.heappop(heap)
        if heap and (fresh := -value(begin, end)) > heap[0][0]:
            heapq.heappush(heap, (fresh, begin, end))
            continue
        for ambiguity, amount in lessons(begin, end).items():
            taught[ambiguity] += amount
        lines.append(" ".join(map(unit, range(begin, end))))
        budget -= end - begin
    return lines
