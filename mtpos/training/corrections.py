"""Corrects a tagger's leanings by a few hand-tagged words.

A model that has learned from raw text errs in the same way again and again: it takes `que` for a relative too often,
or every third person for a first. Among a million raw words, a hundred tagged ones cannot undo that by their counts.
So they are given a small model of their own, a logistic regression on top of what the tagger believes:

    P(reading) ∝ belief(reading)^τ · exp Σ over the reading's features of spread(feature) · weight(feature)

Each weight has a standard normal prior. The features run from the reading's category to the word itself, so that one
answer says much about its word and a little about all those like it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from mtpos.base.arrays import number, offsets, owners, run_indexes, softmax_runs
from mtpos.text.words import Word, folded, tag_string

# τ. The tagger is surer than it has reason to be, and no reading is beyond rescue.
_TEMPERING, _LEAST_BELIEF = 0.6, 1e-4
_SPREADS = {"symbol": 0.5, "tags": 0.5, "category": 0.5, "class": 1.0, "lemma": 1.0, "word": 1.0}
_MAX_STEPS = 60


def tempered(beliefs: np.ndarray) -> np.ndarray:
    """The natural logarithms to which `Corrections.fit` adds."""
    return _TEMPERING * np.log(beliefs + _LEAST_BELIEF)


class Corrections:
    """A *candidate* is a reading of one of `words`, as in a `Lattice`.

    Attributes:
        features: (candidates, features) the spread of each feature that a candidate has and a rival of it lacks.
    """

    def __init__(self, words: Sequence[Word]) -> None:
        self._first = offsets([len(word.readings) for word in words])
        names = [own for word in words for own in _telling_features(word)]
        columns, distinct = number(name for own in names for name in own)
        spreads = np.array([_SPREADS[name[0]] for name in distinct])[columns]
        starts = offsets([len(own) for own in names])
        self.features = sparse.csr_array((spreads, columns, starts), (len(names), len(distinct)))

    def fit(self, tokens: np.ndarray, logs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """(candidates,) what to add to the tempered logarithm of each.

        Args:
            tokens: (tokens,) the tagged ones, as numbers into `words`.
            logs: (slots,) the tagger's beliefs in their readings, `tempered`.
            allowed: (slots,) the readings that the gold leaves.
        """
        seen = self.features[run_indexes(self._first, tokens)]
        used = np.unique(seen.indices)
        seen = seen[:, used]
        sizes = np.diff(self._first)[tokens]
        starts, token_of_slot = offsets(sizes), owners(sizes)

        def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            believed = softmax_runs(logs + seen @ weights, starts)
            right = np.add.reduceat(believed * allowed, starts[:-1])
            wanted = believed * allowed / right[token_of_slot]
            return weights @ weights / 2 - np.log(right).sum(), weights - seen.T @ (wanted - believed)

        if not len(used):
            return np.zeros(self.features.shape[0])
        found = optimize.minimize(
            loss_and_gradient,
            np.zeros(len(used)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _MAX_STEPS},
        )
        return self.features[:, used] @ found.x

    def biases(self, tokens: np.ndarray, beliefs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """As `fit`, from (slots,) probabilities, and to be added to the tagger's own logarithms."""
        return self.fit(tokens, tempered(beliefs), allowed) / _TEMPERING


def _telling_features(word: Word) -> list[list[tuple[str, ...]]]:
    """For each reading, the features that not all of them share."""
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
