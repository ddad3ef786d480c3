"""What a tag inducer is given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets
from mtpos.base.jit import kernel
from mtpos.models.induced.spelling import spelling_features, word_keys

_BLOCK_SLOTS = 30_000


class Pass(NamedTuple):
    """Expected counts, and for each token its likeliest state and the entropy of its posterior."""

    transitions: np.ndarray
    emissions: np.ndarray
    log_likelihood: float
    states: np.ndarray
    entropies: np.ndarray


class Text:
    """`tokens` are numbers into `words`, which are sorted by frequency. Word 0 opens and closes each sentence.

    `features` has a row for each word: numbers for its shape and its endings.
    """

    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        names = {form.title() for sentence in sentences for form in sentence[1:] if form[0].isupper()}
        inside = Counter(key for sentence in sentences for key in word_keys(sentence, names)[1:])
        keys = [""]
        for sentence in sentences:
            keys += [opening_key(sentence[0], inside), *word_keys(sentence, names)[1:], ""]
        counts = Counter(filter(None, keys))
        self.words = ["", *(word for word, _ in counts.most_common())]
        numbers = {word: n for n, word in enumerate(self.words)}
        self.tokens = np.array([numbers[key] for key in keys])
        self.frequencies = np.bincount(self.tokens)
        columns = zip(*map(spelling_features, self.words), strict=True)
        self.features = np.stack([number(column)[0] for column in columns], axis=1)

    def expect(
        self, transitions: np.ndarray, emissions: np.ndarray, observed: np.ndarray | None = None
    ) -> Pass:
        """Forward-backward. `emissions[o, s]` weighs observation o in state s; by default the words are observed.

        `transitions` has one more state, the last, for the sentence boundary. It is observation 0, whose row is
        not used. States whose weight is 0 cost no time.
        """
        observed = self.tokens if observed is None else observed
        size = emissions.shape[1] + 1
        if transitions.shape != (size, size) or observed.min() < 0 or not emissions[1:].any(1).all():
            raise ValueError(
                "the transitions must have one more state than the emissions, and no row may be 0"
            )
        table = np.zeros((len(emissions), size))
        table[1:, :-1], table[0, -1] = emissions[1:], 1
        rows, states = np.nonzero(table)
        sizes, weights = np.bincount(rows), np.maximum(table[rows, states], 1e-100)
        first, states = offsets(sizes), np.ascontiguousarray(states)
        steps, counts, total = np.zeros((size, size)), np.zeros(len(rows)), 0.0
        best, entropies = [np.array([size - 1])], [np.zeros(1)]
        for tokens in _blocks(observed, sizes):
            trellis = Trellis(tokens, first, states, states)
            expected = trellis.expect(weights, np.maximum(transitions, 1e-100), start=size - 1)
            steps, total = steps + expected.transitions, total + expected.log_likelihood
            chosen, entropy = _summarise(
                expected.posteriors, trellis.slots, trellis.candidate_of_slot, counts
            )
            best.append(states[chosen])
            entropies.append(entropy)
        table[rows, states] = counts
        return Pass(steps, table[:, :-1], total, np.concatenate(best), np.concatenate(entropies))


def opening_key(form: str, counts: Counter[str] | dict[str, int]) -> str:
    """The key of a sentence's first word: with a capital if that is commoner inside sentences."""
    return (
        form.title()
        if form[0].isupper() and counts.get(form.title(), 0) > counts.get(form.lower(), 0)
        else form.lower()
    )


def _blocks(observed: np.ndarray, sizes: np.ndarray) -> Iterator[np.ndarray]:
    """Whole sentences, few enough that memory does not grow with the text."""
    ends = np.flatnonzero(observed == 0)
    block = np.cumsum(sizes[observed])[ends] // _BLOCK_SLOTS
    cuts = np.unique([0, *ends[np.flatnonzero(np.diff(block))], len(observed) - 1])
    return (observed[a + 1 : b + 1] for a, b in pairwise(cuts))


@kernel
def _summarise(
    posteriors: np.ndarray, slots: np.ndarray, candidates: np.ndarray, counts: np.ndarray
) -> tuple:
    """Adds to `counts`. Returns each token's best candidate, and its entropy."""
    best, entropies = np.empty(len(slots) - 1, np.int64), np.zeros(len(slots) - 1)
    for i in range(len(best)):
        top = np.uint64(slots[i])
        for slot in range(top, np.uint64(slots[i + 1])):
            share = posteriors[slot]
            counts[np.uint64(candidates[slot])] += share
            if share > posteriors[top]:
                top = np.uint64(slot)
            if share > 0.02:
                entropies[i] -= share * np.log(share)
        best[i] = candidates[top]
    return best, entropies
