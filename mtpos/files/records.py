"""Stores, sorts and searches tables of numpy records that may exceed memory. Each record has a field `key`."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

_LEAST_BLOCK_ROWS = 64
# A block is a fraction of what fits in memory, because its reader makes several arrays of its size.
_BLOCKS_IN_A_RUN = 8


class Space(NamedTuple):
    """The memory and disk that a table may use.

    `rows` records are sorted in memory at a time. Files go to `folder`, by default the system's temporary one.
    """

    rows: int
    folder: FilePath | None = None

    @property
    def block_rows(self) -> int:
        """Return the number of records to read at a time."""
        return max(_LEAST_BLOCK_ROWS, self.rows // _BLOCKS_IN_A_RUN)


class Table:
    """A sequence of records in a temporary file with no name, which is gone however the process ends."""

    def __init__(self, dtype: np.dtype, space: Space) -> None:
        self.dtype, self.size, self._space = dtype, 0, space
        self._file = tempfile.TemporaryFile(dir=space.folder)  # noqa: SIM115

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.raw.close()

    def append(self, records: np.ndarray) -> None:
        """Write the records at the end of the file, or raise UserError if that fails, as on a full disk."""
        try:
            self._file.write(np.ascontiguousarray(records, self.dtype).view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            cure = "Make room there. `mtpos lm` takes another folder as --temp, and other commands as TMPDIR."
            folder = self._space.folder or tempfile.gettempdir()
            raise UserError(f"cannot keep counts here: {error.strerror}", cure, file=folder) from None
        self.size += len(records)

    def blocks(self, rows: range | None = None, block_rows: int | None = None) -> Iterator[np.ndarray]:
        """Yield the records at `rows`, by default all, in arrays of at most `block_rows`."""
        rows = range(self.size) if rows is None else rows
        step, width = block_rows or self._space.block_rows, self.dtype.itemsize
        for start in rows[::step]:
            size = min(step, rows.stop - start)
            yield np.frombuffer(os.pread(self._file.fileno(), size * width, start * width), self.dtype)


def table_of(blocks: Iterable[np.ndarray], dtype: np.dtype, space: Space) -> Table:
    """Return a new table on disk that holds the records of all the `blocks`."""
    table = Table(dtype, space)
    for block in blocks:
        table.append(block)
    return table


def sort_blocks(blocks: Iterable[np.ndarray], dtype: np.dtype, space: Space) -> Iterator[np.ndarray]:
    """Return the records in blocks, sorted by `key` with a merge sort on disk.

    If the records have a field `count`, those with equal keys become one, with the sum of their counts.
    """
    stored, runs = Table(dtype, space), []
    for held in _group_blocks(blocks, space.rows):
        begin = stored.size
        stored.append(_sort_in_memory(held, "quicksort"))
        runs.append(range(begin, stored.size))
        held.clear()
    each = max(_LEAST_BLOCK_ROWS, space.block_rows // max(1, len(runs)))
    return _merge_runs([stored.blocks(run, each) for run in runs])


def _group_blocks(blocks: Iterable[np.ndarray], rows: int) -> Iterator[list[np.ndarray]]:
    """Yield lists of consecutive blocks, each but the last with at least `rows` records in all."""
    held: list[np.ndarray] = []
    size = 0
    for block in blocks:
        held.append(block)
        if (size := size + len(block)) >= rows:
            yield held
            held, size = [], 0
    if size:
        yield held


def _sort_in_memory(blocks: list[np.ndarray], kind: Literal["quicksort", "stable"]) -> np.ndarray:
    """Return the records as one array sorted by `key`. If they have a `count`, add up those of equal keys."""
    records = np.concatenate(blocks)
    records = records.take(np.argsort(records["key"], kind=kind))
    if "count" not in (records.dtype.names or ()):
        return records
    starts = run_starts(records["key"])
    distinct = records.take(starts)
    distinct["count"] = np.add.reduceat(records["count"], starts)
    return distinct


def run_starts(keys: np.ndarray) -> np.ndarray:
    """Return the index at which each run of equal keys begins."""
    return np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)])


def _merge_runs(runs: list[Iterator[np.ndarray]]) -> Iterator[np.ndarray]:
    """Merge several sorted sequences of blocks, and yield the blocks of one sorted sequence.

    If the records have a `count`, those of equal keys are added up.
    """
    heads = {run: next(run) for run in runs}
    while heads:
        # No record that is still unread can come before this.
        limit = min(head["key"][-1] for head in heads.values())
        ready = []
        for run, head in list(heads.items()):
            cut = np.searchsorted(head["key"], limit, "right")
            ready.append(head[:cut])
            if (rest := head[cut:] if cut < len(head) else next(run, None)) is None:
                del heads[run]
            else:
                heads[run] = rest
        yield _sort_in_memory(ready, "stable")


class Lookup:
    """A cursor that finds the `value` of keys in a sorted table, if they are asked for in rising order."""

    def __init__(self, table: Table) -> None:
        self._blocks = table.blocks()
        self._block = next(self._blocks, None)

    def values(self, keys: np.ndarray, missing: float) -> np.ndarray:
        """Return the value of each of the sorted `keys`, or `missing` where the table lacks the key.

        The cursor moves on, so a later call cannot ask for smaller keys.
        """
        found, done = np.full(len(keys), missing), 0
        while (block := self._block) is not None:
            in_block = slice(done, done := int(np.searchsorted(keys, block["key"][-1], "right")))
            rows = block.take(np.searchsorted(block["key"], keys[in_block]))
            found[in_block] = np.where(rows["key"] == keys[in_block], rows["value"], missing)
            if done == len(keys):
                break
            self._block = next(self._blocks, None)
        return found
