"""Predicts a treebank's attributes from the analyser's tags, each by a log-linear model:

    P(attribute = value | tags) ∝ exp Σ over the symbols of the tags of weight(symbol, value)

It is fitted by iterative scaling: weight += step · log((observed + k) / (expected + k)).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number, offsets, owners

# These are the number of steps in one fit, their size, and k, which steadies rare symbols.
_STEPS, _STEP, _PRIOR = 15, 0.2, 5.0


class AttributeModel:
    """A log-linear model of each treebank attribute, given a tag string of the analyser.

    `values` are pairs of an attribute and a value, with those of one attribute together.
    """

    def __init__(self, tag_strings: Sequence[str], values: Sequence[tuple[str, str]]) -> None:
        symbols = list(map(_symbols, tag_strings))
        columns, names = number(symbol for group in symbols for symbol in group)
        rows = owners([len(group) for group in symbols])
        # This has a 1 for each symbol of each tag string, shape (tag strings, symbols).
        self._symbols = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)))
        self._attribute_of_value, _ = number(name for name, _ in values)
        self._starts = offsets(np.bincount(self._attribute_of_value))[:-1]
        self._weights = np.zeros((len(names), len(values)), np.float32)

    def _attribute_totals(self, table: np.ndarray) -> np.ndarray:
        """Return `table`, shape (tag strings, values), with each cell replaced by the sum over its attribute."""
        return np.add.reduceat(table, self._starts, axis=1)[:, self._attribute_of_value]

    def probabilities(self) -> np.ndarray:
        """Return P(attribute = value | tag string), shape (tag strings, values)."""
        logs = self._symbols @ self._weights
        odds = np.exp(logs - np.maximum.reduceat(logs, self._starts, axis=1)[:, self._attribute_of_value])
        return odds / self._attribute_totals(odds)

    def fit(self, counts: np.ndarray) -> np.ndarray:
        """Take some steps of iterative scaling, and return the new `probabilities`.

        `counts` has shape (tag strings, values).
        """
        counts = counts.astype(np.float32)
        totals, observed = self._attribute_totals(counts), self._symbols.T @ counts
        for _ in range(_STEPS):
            expected = self._symbols.T @ (totals * self.probabilities())
            self._weights += _STEP * np.log((observed + _PRIOR) / (expected + _PRIOR))
        return self.probabilities()


def _symbols(tags: str) -> list[str]:
    """Return the features of a tag string: "" as a constant, and each tag, marked with `+` if after a join.

    Whole tag strings would let EM learn the rough tagger's mistakes: that `n.nt.pl.gen` is mostly singular.
    """
    parts = enumerate(tags.split("+"))
    return list(
        dict.fromkeys(["", *("+" * place + symbol for place, part in parts for symbol in part.split("."))])
    )
