"""IBM models 1 and 2 (Brown et al. 1993), smoothed, and trained in both directions at once.

Each target word f comes from one source word e, or from none:

    P(f comes from the e at position i) ∝ t(f | e) · a(i)

t is the lexicon. In model 1, a is the same for all positions; in model 2 it depends on the distance from the diagonal.
"""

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
# Greater distances from the diagonal count as this one.
_FAR = 12
# Pseudo-counts of how often a distance is taken, and offered.
_TAKEN_PRIOR, _OFFERED_PRIOR = 1, 10
_LEAST_TOTAL = 1e-300


class _Direction:
    """A *cell* is the choice of a source position for a target token; position -1 stands for no word.

    Attributes:
        real: (cells,) whether each has a source word.
    """

    def __init__(self, sources: Sentences, targets: Sentences) -> None:
        source_words, _ = number(word for sentence in sources for word in (None, *sentence))
        target_words, vocabulary = number(word for sentence in targets for word in sentence)
        self._vocabulary = len(vocabulary)
        # (sentences,) the positions to choose from, and the tokens that choose.
        widths = np.array([len(source) + 1 for source in sources])
        self._heights = np.array([len(target) for target in targets])
        # (target tokens,)
        sentence = owners(self._heights)
        target_position = np.arange(len(sentence)) - offsets(self._heights)[sentence]
        diagonal = (target_position + 0.5) * (widths[sentence] - 1) / self._heights[sentence] - 0.5
        self._starts = offsets(widths[sentence])
        # (cells,) the target token, the source position, the distance from the diagonal, and the two words.
        self._token = owners(widths[sentence])
        self._source = np.arange(self._starts[-1]) - self._starts[self._token] - 1
        self.real = self._source >= 0
        distance = np.rint(self._source - diagonal[self._token])
        self._jump = np.clip(distance, -_FAR, _FAR).astype(np.int8) + _FAR
        source_word = source_words[offsets(widths)[sentence][self._token] + self._source + 1]
        both_words = source_word * len(vocabulary) + target_words[self._token]
        pairs, self._pair = np.unique(both_words, return_inverse=True)
        self._source_of_pair = pairs // len(vocabulary)
        # t by pair of words, and a by distance.
        self._lexicon, self._jumps = np.ones(len(pairs)), np.ones(2 * _FAR + 1)

    def transposed_order(self) -> np.ndarray:
        """The real cells, in the order that the other direction has them."""
        sentence = owners(self._heights)[self._token]
        return np.lexsort((self._source[self.real], sentence[self.real]))

    def _per_token(self, values: np.ndarray) -> np.ndarray:
        """Sums (cells,) to (target tokens,)."""
        return np.add.reduceat(values, self._starts[:-1])

    def expect(self) -> np.ndarray:
        """(cells,) the probability of each, given its target word."""
        place = (self._jumps + _JUMP_SMOOTHING * self._jumps.max())[self._jump] * self.real
        place *= ((1 - _NULL_SHARE) / np.maximum(self._per_token(place), _LEAST_TOTAL))[self._token]
        shares = self._lexicon[self._pair] * np.where(self.real, place, _NULL_SHARE)
        return shares / self._per_token(shares)[self._token]

    def maximise(self, own: np.ndarray, agreed: np.ndarray, with_jumps: bool) -> None:
        """Estimates again from (cells,) `own` probabilities, with (real cells,) `agreed` ones in their place."""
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
            self._jumps = (taken + _TAKEN_PRIOR) / (offered + _OFFERED_PRIOR)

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
