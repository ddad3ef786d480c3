"""Sums and scales the blocks of a square table, whose rows and columns each belong to a group."""

from __future__ import annotations

import numpy as np

from mtpos.base.jit import kernel


@kernel
def block_sums(table: np.ndarray, row_groups: np.ndarray, column_groups: np.ndarray) -> np.ndarray:
    """Return the sum of each block of the (n, n) `table`, shape (row groups, column groups)."""
    # Whole rows are added first, because the processor can do that many numbers at a time.
    rows = np.zeros((row_groups.max() + 1, len(table)), table.dtype)
    for i in range(len(table)):
        total, row = rows[row_groups[i]], table[i]
        for j in range(len(table)):
            total[j] += row[j]
    sums = np.zeros((len(rows), column_groups.max() + 1))
    for group in range(len(rows)):
        for j in range(len(table)):
            sums[group, column_groups[j]] += rows[group, j]
    return sums


@kernel
def scale_blocks(
    table: np.ndarray, factors: np.ndarray, row_groups: np.ndarray, column_groups: np.ndarray
) -> None:
    """Multiply each block of `table`, in place, by its cell of the (row groups, column groups) `factors`."""
    rows = np.empty((len(factors), len(table)), table.dtype)
    for group in range(len(rows)):
        for j in range(len(table)):
            rows[group, j] = factors[group, column_groups[j]]
    for i in range(len(table)):
        row, scale = table[i], rows[row_groups[i]]
        for j in range(len(table)):
            row[j] *= scale[j]
