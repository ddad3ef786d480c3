"""Corrects a tagger's systematic errors by a few hand-tagged words.

A model that has learned from raw text errs in the same way again and again: it takes `que` for a relative too often,
or every third person for a first. Among a million raw words, a hundred tagged ones cannot undo that by their counts.
So they are given a small model of their own, a logistic regression on top of what the tagger believes:

    P(reading) ∝ belief(reading)^τ · exp Σ over the reading's features of spread(feature) · weight(feature)

Each weight has a standard normal prior. The regression's features, which are not the context model's, run from the
reading's category to the word itself, so that one answer says much about its word and a little about all like it.
A handful of answers is no fair sample of all like it, so with n answers the spreads of the features that several
lemmas share are multiplied by s = n² / (n² + 30²), and those of the others by (1 + s) / 2.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from mtpos.base.arrays import number, offsets, owners, run_indexes, softmax_runs
from mtpos.text.words import Word, folded, tag_string

# τ is below 1 because the tagger is overconfident. The least belief lets a correction rescue any reading.
_TEMPERING, _LEAST_BELIEF = 0.6, 1e-4
_SPREADS = {"symbol": 0.5, "tags": 0.5, "category": 0.5, "class": 1.0, "lemma": 1.0, "word": 1.0}
_MAX_STEPS = 60
_NARROW_FEATURES = ("lemma", "word")
_HALF_TRUSTED_ANSWERS = 30


def tempered(beliefs: np.ndarray) -> np.ndarray:
    """Return τ · log(beliefs), the flattened logarithms to which `Corrections.fit` adds.

    A small constant is first added to `beliefs`, so that 0 has a finite logarithm.
    """
    return _TEMPERING * np.log(beliefs + _LEAST_BELIEF)


class Corrections:
    """The logistic regression that corrects a tagger. A *candidate* is a reading of one of `words`.

    Attributes:
        features: (candidates, features) the spread of each feature that a candidate has and a rival of it lacks.
    """

    def __init__(self, words: Sequence[Word]) -> None:
        self._first = offsets([len(word.readings) for word in words])
        names = [row for word in words for row in _distinguishing_features(word)]
        columns, distinct = number(name for row in names for name in row)
        spreads = np.array([_SPREADS[name[0]] for name in distinct])[columns]
        self._is_narrow = np.array([name[0] in _NARROW_FEATURES for name in distinct], bool)
        starts = offsets([len(row) for row in names])
        self.features = sparse.csr_array((spreads, columns, starts), (len(names), len(distinct)))

    def fit(self, tokens: np.ndarray, logs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """Fit the regression, and return what to add to each candidate's tempered logarithm, shape (candidates,).

        Args:
            tokens: (tokens,) the hand-tagged tokens, as numbers into `words`.
            logs: (slots,) the tagger's beliefs in their readings, `tempered`.
            allowed: (slots,) the readings that the gold leaves; or the likelihood of less certain evidence under each.
        """
        seen = self.features[run_indexes(self._first, tokens)]
        used = np.unique(seen.indices)
        share = len(tokens) ** 2 / (len(tokens) ** 2 + _HALF_TRUSTED_ANSWERS**2)
        scales = np.where(self._is_narrow[used], (1 + share) / 2, share)
        seen, sizes = seen[:, used], np.diff(self._first)[tokens]
        starts, token_of_slot = offsets(sizes), owners(sizes)

        def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            believed = softmax_runs(logs + seen @ (scales * weights), starts)
            right = np.add.reduceat(believed * allowed, starts[:-1])
            wanted = believed * allowed / right[token_of_slot]
            return weights @ weights / 2 - np.log(right).sum(), weights - scales * (
                seen.T @ (wanted - believed)
            )

        if not len(used):
            return np.zeros(self.features.shape[0])
        found = optimize.minimize(
            loss_and_gradient,
            np.zeros(len(used)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _MAX_STEPS},
        )
        return self.features[:, used] @ (scales * found.x)

    def log_factors(self, tokens: np.ndarray, beliefs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """Fit the regression, and return what to add to each candidate's untempered logarithm, shape (candidates,).

        The arguments are as for `fit`, except that `beliefs` are (slots,) probabilities.
        """
        return self.fit(tokens, tempered(beliefs), allowed) / _TEMPERING


def _distinguishing_features(word: Word) -> list[list[tuple[str, ...]]]:
    """Return the regression's features for each reading of `word`, less those that all its readings share.

    They name its single tags, tag string, category, ambiguity class, lemma and word. A word with under two analyses has
    one empty row.
    """
    if len(word.analyses) < 2:
        return [[]]
    tag_strings = list(map(tag_string, word.analyses))
    rivals = " ".join(sorted(set(tag_strings)))
    categories = " ".join(sorted({tags.partition(".")[0] for tags in tag_strings}))
    rows = []
    for analysis, tags in zip(map(folded, word.analyses), tag_strings, strict=True):
        category, *symbols = tags.split(".")
        rows.append(
            [
                *(("symbol", symbol) for symbol in dict.fromkeys([category, *symbols])),
                ("tags", tags),
                ("category", category, categories),
                ("class", tags, rivals),
                ("lemma", analysis.partition("<")[0], category),
                ("word", analysis, folded(word.surface)),
            ]
        )
    shared = set(rows[0]).intersection(*rows)
    return [[name for name in row if name not in shared] for row in rows]
