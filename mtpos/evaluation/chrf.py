"""Computes chrF (Popović 2015), the F-score of character n-grams, with the default settings of sacrebleu 2."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

_MAX_ORDER = 6
# Recall counts this many times as much as precision.
_BETA = 2
_RESAMPLES = 2000


class Interval(NamedTuple):
    """A difference, and the bounds of its 95 % interval."""

    difference: float
    low: float
    high: float


def _ngrams(text: str) -> list[Counter[str]]:
    """Return the counts of the character n-grams of each order from 1 to 6, ignoring white space."""
    letters = "".join(text.split())
    return [
        Counter(letters[i : i + n] for i in range(len(letters) - n + 1)) for n in range(1, _MAX_ORDER + 1)
    ]


def match_counts(translations: Sequence[str], references: Sequence[str]) -> np.ndarray:
    """Count the n-grams in each translation, in its reference, and in both, shape (sentences, orders, 3).

    Where the reference is too short for an order, the translation's count for it is 0 too.
    """
    rows = [
        # An order that the reference is too short for does not count against the translation.
        (written.total() if wanted else 0, wanted.total(), (written & wanted).total())
        for translation, reference in zip(translations, references, strict=True)
        for written, wanted in zip(_ngrams(translation), _ngrams(reference), strict=True)
    ]
    return np.array(rows, float).reshape(-1, _MAX_ORDER, 3)


def chrf(counts: np.ndarray) -> np.ndarray:
    """Return chrF from 0 to 100, shape (...), for counts of shape (..., orders, 3) as in `match_counts`.

    chrF = (1 + β²) P R / (β² P + R), with precision P and recall R averaged over the orders that occur.
    """
    written, wanted, matched = np.moveaxis(counts, -1, 0)
    orders = np.maximum(((written > 0) & (wanted > 0)).sum(-1), 1)
    precision = (matched / np.maximum(written, 1)).sum(-1) / orders
    recall = (matched / np.maximum(wanted, 1)).sum(-1) / orders
    denominator = _BETA**2 * precision + recall
    return 100 * (1 + _BETA**2) * precision * recall / np.where(denominator > 0, denominator, 1)


def paired_gain(
    ours: np.ndarray, theirs: np.ndarray, seed: int, score: Callable[[np.ndarray], np.ndarray] = chrf
) -> Interval:
    """Return our score less theirs, with its 95 % interval. By default that is chrF, from `match_counts`.

    Both have a row for each sentence, and are scored on the same resampled sentences (Koehn 2004).
    """
    random, size = np.random.default_rng(seed), len(ours)
    both = np.stack([ours, theirs], axis=1)
    rows = both.reshape(size, -1)
    sums = [np.bincount(random.integers(size, size=size), minlength=size) @ rows for _ in range(_RESAMPLES)]
    scores = score(np.reshape(sums, (_RESAMPLES, *both.shape[1:])))
    low, high = np.percentile(scores[:, 0] - scores[:, 1], [2.5, 97.5])
    return Interval(float(score(ours.sum(0)) - score(theirs.sum(0))), float(low), float(high))
