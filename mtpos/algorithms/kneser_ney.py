"""Estimates an n-gram model by interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998).

    P(w | h) = (c(h w) - D(c)) / c(h ·) + backoff(h) · P(w | h without its first word)
    backoff(h) = Σ_w D(c(h w)) / c(h ·)

Below the highest order, c counts the distinct words that come before an n-gram rather than its occurrences.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

UNKNOWN, START, END = range(3)
# The discounts need the number of n-grams with each count from 0 to 4. The last place is for all others.
COUNTS_OF_COUNTS = 6
# These serve for a text that is too small to estimate discounts from.
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


@dataclass
class Ngrams:
    """The n-grams of one order; each field is (n-grams,), sorted by context and word.

    Attributes:
        context, suffix: The n-gram less its last word, and less its first: rows of the order below.
        at_start: Whether it opens a sentence, so that no word can come before it.
    """

    context: np.ndarray
    word: np.ndarray
    suffix: np.ndarray
    count: np.ndarray
    at_start: np.ndarray
    probability: np.ndarray
    backoff: np.ndarray


def estimate_numbered(text: np.ndarray, vocabulary: int, order: int) -> list[Ngrams]:
    """Return the smoothed n-grams of each order, unigrams first.

    `text` is word numbers: sentences in a row, each between START and END.
    """
    tables = _count(text, vocabulary, order)
    for table, longer in pairwise(tables):
        continuations = np.bincount(longer.suffix, minlength=len(table.word))
        table.count = np.where(table.at_start, table.count, continuations)
    tables[0].count[START] = 0

    lower = np.array([1 / (vocabulary - 1)])
    for n, table in enumerate(tables):
        taken = discounts(
            np.bincount(np.minimum(table.count, COUNTS_OF_COUNTS - 1), minlength=COUNTS_OF_COUNTS)
        )
        direct, backoff = discounted(table.count, table.context, len(lower), taken)
        table.probability = lower = direct + backoff[table.context] * lower[table.suffix]
        if n:
            tables[n - 1].backoff = backoff
    return tables


def log_probabilities(tables: list[Ngrams], text: np.ndarray) -> np.ndarray:
    """Return log10 of the probability of each token of `text` after those before it."""
    vocabulary = len(tables[0].word)
    probabilities = tables[0].probability[text]
    # Each token has the row of the n-gram that ends at it, or -1 if there is none.
    rows = text
    for shorter, table in pairwise(tables):
        if not len(table.word):
            break
        context = np.concatenate([[-1], rows[:-1]])[: len(text)]
        keys, wanted = table.context * vocabulary + table.word, context * vocabulary + text
        rows = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        rows = np.where((context >= 0) & (keys[rows] == wanted), rows, -1)
        backed_off = probabilities * np.where(context >= 0, shorter.backoff[context], 1)
        probabilities = np.where(rows >= 0, table.probability[rows], backed_off)
    return np.log10(probabilities)


def _count(text: np.ndarray, vocabulary: int, order: int) -> list[Ngrams]:
    """Return the n-grams of each order with their numbers of occurrences, and with no probabilities yet."""
    words, zeros, unset = np.arange(vocabulary), np.zeros(vocabulary, int), np.empty(0)
    counts = np.bincount(text, minlength=vocabulary)
    tables = [Ngrams(zeros, words, zeros, counts, words == START, unset, unset)]
    row_ending_at = text
    for _ in range(1, order):
        ends = 1 + np.flatnonzero((row_ending_at[:-1] >= 0) & (text[1:] != START))
        keys, first, rows, counts = np.unique(
            row_ending_at[ends - 1] * vocabulary + text[ends],
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        context, word = np.divmod(keys, vocabulary)
        suffix = row_ending_at[ends[first]]
        tables.append(Ngrams(context, word, suffix, counts, tables[-1].at_start[context], unset, unset))
        row_ending_at = np.full(len(text), -1)
        row_ending_at[ends] = rows
    return tables


def discounted(
    counts: np.ndarray, context: np.ndarray, contexts: int, taken: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the direct term (c - D(c)) / c(h ·) of each n-gram's probability, and the backoff of each context.

    `context` numbers each n-gram's context, below `contexts`. `taken` is the result of `discounts`.
    """
    discount = taken[np.minimum(counts, 3)]
    total = np.bincount(context, counts, contexts)
    backoff = np.divide(
        np.bincount(context, discount, contexts), total, out=np.ones(contexts), where=total > 0
    )
    return (counts - discount) / np.maximum(total, 1)[context], backoff


def discounts(n: np.ndarray) -> np.ndarray:
    """Return the amounts that smoothing takes from counts of 0, 1, 2, and 3 or more.

    With n[k] n-grams of count k: D(k) = k - (k + 1) · Y · n[k + 1] / n[k], where Y = n[1] / (n[1] + 2 n[2]).

    If `n` gives no discounts between 0 and k, as in a tiny text, return 0, 0.5, 1 and 1.5.
    """
    if n[1:5].all():
        y = n[1] / (n[1] + 2 * n[2])
        taken = [k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)]
        if all(0 < discount < k for k, discount in enumerate(taken, 1)):
            return np.array([0, *taken])
    return np.array([0, *_FALLBACK_DISCOUNTS])
