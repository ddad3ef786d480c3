"""Predicts a treebank's attributes from the analyser's tags, each by a log-linear model:

    P(attribute = value | tags) ∝ exp Σ over the symbols of the tags of weight(symbol, value)

It is fitted by iterative scaling: weight += step · log((observed + k) / (expected + k)).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number, offsets, owners

# The steps of one fit, their size, and k, which steadies rare symbols.
_STEPS, _STEP, _PRIOR = 15, 0.2, 5.0


class AttributeModel:
    """`values` are pairs of an attribute and a value, with those of one attribute together."""

    def __init__(self, tag_strings: Sequence[str], values: Sequence[tuple[str, str]]) -> None:
        symbols = list(map(_symbols, tag_strings))
        columns, names = number(symbol for own in symbols for symbol in own)
        rows = owners([len(own) for own in symbols])
        # (tag strings, symbols)
        self._symbols = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)))
        self._attribute_of_value, _ = number(name for name, _ in values)
        self._starts = offsets(np.bincount(self._attribute_of_value))[:-1]
        self._weights = np.zeros((len(names), len(values)), np.float32)

    def _attribute_totals(self, table: np.ndarray) -> np.ndarray:
        return np.add.reduceat(table, self._starts, axis=1)[:, self._attribute_of_value]

    def probabilities(self) -> np.ndarray:
        """(tag strings, values)"""
        logs = self._symbols @ self._weights
        odds = np.exp(logs - np.maximum.reduceat(logs, self._starts, axis=1)[:, self._attribute_of_value])
        return odds / self._attribute_totals(odds)

    def fit(self, counts: np.ndarray) -> np.ndarray:
        """Some steps of iterative scaling on (tag strings, values) counts. Returns the new `probabilities`."""
        counts = counts.astype(np.float32)
        totals, observed = self._attribute_totals(counts), self._symbols.T @ counts
        for _ in range(_STEPS):
            expected = self._symbols.T @ (totals * self.probabilities())
            self._weights += _STEP * np.log((observed + _PRIOR) / (expected + _PRIOR))
        return self.probabilities()


def _symbols(tags: str) -> list[str]:
    """A constant, and each symbol; those after a join are marked.

    Whole tag strings would let EM learn the rough tagger's mistakes: that `n.nt.pl.gen` is mostly singular.
    """
    parts = enumerate(tags.split("+"))
    return list(dict.fromkeys(["", *("+" * place + own for place, part in parts for own in part.split("."))]))
