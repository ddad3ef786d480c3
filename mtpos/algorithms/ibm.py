"""IBM models 1 and 2 (Brown et al. 1993), smoothed, and trained in both directions at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mtpos.base.arrays import argmax_runs, group_totals, number, offsets, owners

Sentences = Sequence[Sequence[str]]
Links = list[tuple[int, int]]
# Added to each word pair's count, so that rare words do not collect everything (Moore 2004).
_LEXICAL_SMOOTHING = 0.001
_NULL_SHARE = 0.05
# Keeps a word that moves across the sentence, as `please` does, within reach of its source.
_JUMP_SMOOTHING = 0.1
_FAR = 12


class _Direction:
    """Each target word comes from one source word. A *cell* is such a choice; source position -1 is no word."""

    def __init__(self, sources: Sentences, targets: Sentences) -> None:
        source_words, _ = number(word for sentence in sources for word in (None, *sentence))
        target_words, vocabulary = number(word for sentence in targets for word in sentence)
        self._vocabulary = len(vocabulary)
        widths, self._heights = np.array([len(s) + 1 for s in sources]), np.array([len(t) for t in targets])
        sentence = owners(self._heights)
        self._starts, self._token = offsets(widths[sentence]), owners(widths[sentence])
        self._source = np.arange(self._starts[-1]) - self._starts[self._token] - 1
        self.real = self._source >= 0
        target = np.arange(len(sentence)) - offsets(self._heights)[sentence]
        words = source_words[offsets(widths)[sentence][self._token] + self._source + 1]
        pairs, self._pair = np.unique(
            words * len(vocabulary) + target_words[self._token], return_inverse=True
        )
        self._source_of_pair = pairs // len(vocabulary)
        # Model 2's table is shared by all lengths: only the distance from the diagonal counts.
        diagonal = (target + 0.5) * (widths[sentence] - 1) / self._heights[sentence] - 0.5
        self._jump = (
            np.clip(np.rint(self._source - diagonal[self._token]), -_FAR, _FAR).astype(np.int8) + _FAR
        )
        self._lexicon, self._jumps = np.ones(len(pairs)), np.ones(2 * _FAR + 1)

    def transposed_order(self) -> np.ndarray:
        """The real cells, in the order that the other direction has them."""
        sentence = owners(self._heights)[self._token]
        return np.lexsort((self._source[self.real], sentence[self.real]))

    def _per_token(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self._starts[:-1])

    def expect(self) -> np.ndarray:
        place = (self._jumps + _JUMP_SMOOTHING * self._jumps.max())[self._jump] * self.real
        place *= ((1 - _NULL_SHARE) / np.maximum(self._per_token(place), 1e-300))[self._token]
        shares = self._lexicon[self._pair] * np.where(self.real, place, _NULL_SHARE)
        return shares / self._per_token(shares)[self._token]

    def maximise(self, own: np.ndarray, agreed: np.ndarray, with_jumps: bool) -> None:
        shares = own.copy()
        shares[self.real] = agreed
        shares /= self._per_token(shares)[self._token]
        counts = np.bincount(self._pair, shares)
        totals = group_totals(self._source_of_pair, counts) + _LEXICAL_SMOOTHING * self._vocabulary
        self._lexicon = (counts + _LEXICAL_SMOOTHING) / totals
        if with_jumps:
            taken, offered = (
                np.bincount(self._jump, w, len(self._jumps)) for w in (shares * self.real, self.real)
            )
            self._jumps = (taken + 1) / (offered + 10)

    def links(self) -> list[Links]:
        best = self._source[argmax_runs(self.expect(), self._starts)].tolist()
        spans = pairwise(offsets(self._heights).tolist())
        return [
            [(source, target) for target, source in enumerate(best[a:b]) if source >= 0] for a, b in spans
        ]


def align(
    sources: Sentences, targets: Sentences, model: int = 2, iterations: int = 5
) -> dict[str, list[Links]]:
    """The `direct`, `inverse` and `cross` alignments, all as (source position, target position).

    Each direction counts a link only as far as the other believes in it too (Liang, Taskar and Klein 2006).
    Alone, on a small vocabulary, either one ties function words to whatever often stands near them.
    """
    if not any(sources) or not any(targets):
        return {name: [[] for _ in sources] for name in ("direct", "inverse", "cross")}
    forward, backward = _Direction(sources, targets), _Direction(targets, sources)
    order = forward.transposed_order()
    restore = np.argsort(order)
    for iteration in range(iterations * model):
        ours, theirs = forward.expect(), backward.expect()
        agreed = ours[forward.real][order] * theirs[backward.real]
        with_jumps = model == 2 and iteration + 1 >= iterations
        forward.maximise(ours, agreed[restore], with_jumps)
        backward.maximise(theirs, agreed, with_jumps)
    direct, inverse = forward.links(), [[(i, j) for j, i in links] for links in backward.links()]
    cross = [sorted(set(ours) & set(theirs)) for ours, theirs in zip(direct, inverse, strict=True)]
    return {"direct": direct, "inverse": inverse, "cross": cross}


def one_to_one(links: Links) -> Links:
    """Those links whose words have no other."""
    sources, targets = Counter(i for i, _ in links), Counter(j for _, j in links)
    return [(i, j) for i, j in links if sources[i] == targets[j] == 1]
