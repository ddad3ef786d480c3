"""Weighs whether a translation means its source word, from two unrelated texts and the bilingual dictionary.

similarity(w, t) = cosine of the positive pointwise mutual information of w, and of t, with the target lemmas
                   within three words of them. The neighbours of w are translated first (Rapp 1999).
share(w, t)      = P(t | w), fitted so that all source words together predict the counts of the target's lemmas
                   (after Koehn and Knight 2000). A lemma that other words explain gets little from w.
shortage(w, t)   = by how much t is rarer in its text than w is, in log10, or else 0. Such a t cannot be the usual
                   translation of w.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number, owners
from mtpos.text.words import folded
from mtpos.training.selection.occurrences import Passage
from mtpos.training.selection.target_lemmas import NO_LEMMA, TargetLemmas
from mtpos.training.selection.trials import Pattern

_WINDOW = 3
# Only this many of the commonest target lemmas count as neighbours.
_NEIGHBOUR_LEMMAS = 4000
_ITERATIONS = 30
# After each step this much of the uniform distribution is mixed in, so that no share falls to 0.
_UNIFORM_PART = 0.05


class MeaningFigures(NamedTuple):
    """The three measures for one word, each of shape (translations,)."""

    similarity: np.ndarray
    share: np.ndarray
    shortage: np.ndarray


class Meanings:
    """The evidence of two raw texts on each source word's translations.

    `passages` is the source text after look-up, and `target` has the number of the lemma of each target word.
    """

    def __init__(self, passages: Sequence[Passage], lemmas: TargetLemmas, target: np.ndarray) -> None:
        self._lemmas = lemmas
        text, units = number(unit for passage in passages for unit in passage.entries())
        word_of_unit, words = number(word for word, _ in units)
        self._word_numbers = {word: place for place, word in enumerate(words)}
        listed = [
            sorted({lemmas.numbers[key] for lemma, _ in targets if (key := folded(lemma)) in lemmas.numbers})
            for _, targets in units
        ]
        # Each link joins a distinct unit to one of its translations.
        unit_of_link, lemma_of_link = (
            owners(list(map(len, listed))),
            np.array([n for row in listed for n in row], int),
        )
        size, unit_counts = len(lemmas.numbers), np.bincount(text)
        observed = np.bincount(target[target != NO_LEMMA], minlength=size)
        shares = _explaining_shares(unit_of_link, lemma_of_link, unit_counts, observed)
        translations = sparse.csr_array((shares, (unit_of_link, lemma_of_link)), (len(units), size))
        grouping = _one_hot(word_of_unit, len(words)).T
        # (source words, target lemmas) how often each is expected to be translated by each.
        self._expected = sparse.csr_array(
            grouping @ sparse.diags_array(unit_counts.astype(float)) @ translations
        )

        self._source_frequencies = (grouping @ unit_counts + 1) / len(text)
        self._target_frequencies = (observed + 1) / max(1, len(target))

        commonest = np.argsort(-observed, kind="stable")[:_NEIGHBOUR_LEMMAS]
        self._source_vectors = _unit_vectors(
            (grouping @ _neighbour_counts(text, len(units)) @ translations)[:, commonest]
        )
        self._target_vectors = _unit_vectors(_neighbour_counts(target, size)[:, commonest])

    def of(self, word: Pattern, translations: Sequence[Pattern]) -> MeaningFigures:
        """Return the similarity, the share and the shortage of each of a word's translations."""
        row = [self._word_numbers[word]]
        columns = [self._lemmas.numbers[folded(translation.lemma)] for translation in translations]
        similarity = self._target_vectors[columns] @ self._source_vectors[row].toarray()[0]
        expected = self._expected[row].toarray()[0]
        shortage = np.maximum(np.log10(self._source_frequencies[row] / self._target_frequencies[columns]), 0)
        return MeaningFigures(similarity, expected[columns] / expected[np.unique(columns)].sum(), shortage)


def _explaining_shares(
    unit_of_link: np.ndarray, lemma_of_link: np.ndarray, unit_counts: np.ndarray, observed: np.ndarray
) -> np.ndarray:
    """Return P(lemma | unit) for each link, such that the units' counts predict the `observed` counts of the lemmas.

    Each step multiplies a probability by the lemma's observed count over its predicted one, and normalises.
    """
    uniform = 1 / np.bincount(unit_of_link)[unit_of_link]
    shares = uniform
    for _ in range(_ITERATIONS):
        predicted = np.bincount(lemma_of_link, shares * unit_counts[unit_of_link], len(observed))
        predicted *= max(1, observed.sum()) / predicted.sum()
        shares = shares * ((observed + 0.5) / (predicted + 0.5))[lemma_of_link]
        shares = (1 - _UNIFORM_PART) * shares / np.bincount(unit_of_link, shares)[
            unit_of_link
        ] + _UNIFORM_PART * uniform
    return shares


def _one_hot(numbers: np.ndarray, size: int) -> sparse.csr_array:
    """Return a matrix of shape (numbers, size) with a 1 in each row at its number, or none for a negative number."""
    rows = np.flatnonzero(numbers >= 0)
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, numbers[rows])), (len(numbers), size))


def _neighbour_counts(text: np.ndarray, size: int) -> sparse.csr_array:
    """Return how often each two of the `size` symbols stand within `_WINDOW` of each other in `text`."""
    tokens = _one_hot(text, size)
    following = sparse.csr_array((size, size))
    for distance in range(1, _WINDOW + 1):
        following += tokens[:-distance].T @ tokens[distance:]
    return sparse.csr_array(following + following.T)


def _unit_vectors(counts: sparse.csr_array) -> sparse.csr_array:
    """Return each row of counts as positive pointwise mutual information, scaled to length 1."""
    table = sparse.coo_array(counts)
    row_sums, column_sums = np.bincount(table.row, table.data), np.bincount(table.col, table.data)
    independent = row_sums[table.row] * column_sums[table.col] / max(row_sums.sum(), 1)
    information = np.maximum(np.log(table.data / independent), 0)
    lengths = np.sqrt(np.bincount(table.row, information**2, table.shape[0])) + 1e-9
    return sparse.csr_array((information / lengths[table.row], (table.row, table.col)), table.shape)
