"""Tables of numpy records that may be larger than memory. Each record has a field `key`."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

_LEAST_BLOCK_ROWS = 64
# Whoever is given a block works on it with several arrays of its size.
_BLOCKS_IN_A_RUN = 8


class Space(NamedTuple):
    """`rows` records are sorted in memory at a time. Files go to `folder`, by default the system's temporary one."""

    rows: int
    folder: FilePath | None = None

    @property
    def block_rows(self) -> int:
        return max(_LEAST_BLOCK_ROWS, self.rows // _BLOCKS_IN_A_RUN)


class Table:
    """Records in a file with no name, which is gone however the process ends."""

    def __init__(self, dtype: np.dtype, space: Space) -> None:
        self.dtype, self.size, self._space = dtype, 0, space
        self._file = tempfile.TemporaryFile(dir=space.folder)  # noqa: SIM115

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.raw.close()

    def append(self, records: np.ndarray) -> None:
        try:
            self._file.write(np.ascontiguousarray(records, self.dtype).view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            cure = "Make room there. `mtpos lm` takes another folder as --temp, and other commands as TMPDIR."
            folder = self._space.folder or tempfile.gettempdir()
            raise UserError(f"cannot keep counts here: {error.strerror}", cure, file=folder) from None
        self.size += len(records)

    def blocks(self, rows: range | None = None, block_rows: int | None = None) -> Iterator[np.ndarray]:
        rows = range(self.size) if rows is None else rows
        step, width = block_rows or self._space.block_rows, self.dtype.itemsize
        for start in rows[::step]:
            size = min(step, rows.stop - start)
            yield np.frombuffer(os.pread(self._file.fileno(), size * width, start * width), self.dtype)


def table_of(blocks: Iterable[np.ndarray], dtype: np.dtype, space: Space) -> Table:
    table = Table(dtype, space)
    for block in blocks:
        table.append(block)
    return table


def sort_blocks(blocks: Iterable[np.ndarray], dtype: np.dtype, space: Space) -> Iterator[np.ndarray]:
    """A merge sort by `key`. Records that have a field `count` become one if their keys are equal, and add it up."""
    stored, runs = Table(dtype, space), []
    for held in _gathered(blocks, space.rows):
        begin = stored.size
        stored.append(_sorted(held, "quicksort"))
        runs.append(range(begin, stored.size))
        held.clear()
    each = max(_LEAST_BLOCK_ROWS, space.block_rows // max(1, len(runs)))
    return _merged([stored.blocks(run, each) for run in runs])


def _gathered(blocks: Iterable[np.ndarray], rows: int) -> Iterator[list[np.ndarray]]:
    held: list[np.ndarray] = []
    size = 0
    for block in blocks:
        held.append(block)
        if (size := size + len(block)) >= rows:
            yield held
            held, size = [], 0
    if size:
        yield held


def _sorted(blocks: list[np.ndarray], kind: Literal["quicksort", "stable"]) -> np.ndarray:
    records = np.concatenate(blocks)
    records = records.take(np.argsort(records["key"], kind=kind))
    if "count" not in (records.dtype.names or ()):
        return records
    starts = run_starts(records["key"])
    distinct = records.take(starts)
    distinct["count"] = np.add.reduceat(records["count"], starts)
    return distinct


def run_starts(keys: np.ndarray) -> np.ndarray:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)])


def _merged(runs: list[Iterator[np.ndarray]]) -> Iterator[np.ndarray]:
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
        yield _sorted(ready, "stable")


class Lookup:
    """Finds the `value` of keys in a sorted table, when they are asked for in order."""

    def __init__(self, table: Table) -> None:
        self._blocks = table.blocks()
        self._block = next(self._blocks, None)

    def values(self, keys: np.ndarray, missing: float) -> np.ndarray:
        found, done = np.full(len(keys), missing), 0
        while (block := self._block) is not None:
            own = slice(done, done := int(np.searchsorted(keys, block["key"][-1], "right")))
            rows = block.take(np.searchsorted(block["key"], keys[own]))
            found[own] = np.where(rows["key"] == keys[own], rows["value"], missing)
            if done == len(keys):
                break
            self._block = next(self._blocks, None)
        return found
