"""Tags a stretch of stream with compiled kernels, which are slow to load and fast to run."""

from __future__ import annotations

import numpy as np

from mtpos.decoding import kernels
from mtpos.decoding.interpreted import Progress
from mtpos.decoding.table import UnitTable


class CompiledTagger:
    """Gives exactly what `tag_stretch` gives. Only units that are new to the table reach Python."""

    def __init__(self, table: UnitTable) -> None:
        self._table = table
        self._transitions = np.array(table.decoder.transitions, np.float64)
        self._endings = np.array(table.decoder.endings, np.float64)
        self._buckets = np.empty(0, np.int32)
        self._indexed_keys: bytearray | None = None
        self._indexed = 0

    def tag_stretch(self, data: bytes, state: int, context: int, finish: bool) -> Progress:
        table = self._table
        if table.is_full:
            table.clear()
        text = np.frombuffer(bytearray(data), np.uint8)
        begins, ends, end = kernels.find_units(text)
        tokens = np.full(len(begins), -1, np.int64)
        while self._look_up(text, begins, ends, context, tokens):
            self._add_missing(data, begins, ends, context, tokens)
        chosen = np.empty(len(tokens), np.int64)
        lattice = map(np.asarray, (table.first, table.enter, table.leave, table.weights))
        decided = kernels.viterbi(tokens, *lattice, self._transitions, self._endings, state, finish, chosen)
        consumed = end if decided == len(tokens) else int(begins[decided]) - 1
        texts = (np.frombuffer(table.texts, np.uint8), np.asarray(table.text_ends))
        output = kernels.write_units(text[:consumed], begins, ends, chosen[:decided], *texts)
        if decided:
            state, context = table.leave[chosen[decided - 1]], table.next_contexts[tokens[decided - 1]]
        return Progress(output.tobytes(), consumed, len(tokens), state, context)

    def _look_up(
        self, text: np.ndarray, begins: np.ndarray, ends: np.ndarray, context: int, tokens: np.ndarray
    ) -> bool:
        """Returns whether any unit is still missing."""
        table = self._table
        size = len(table.contexts)
        if self._indexed_keys is not table.keys or 2 * size >= len(self._buckets):
            self._buckets = np.full(1 << max(17, (4 * size).bit_length()), -1, np.int32)
            self._indexed_keys, self._indexed = table.keys, 0
        keys, key_ends = np.frombuffer(table.keys, np.uint8), np.asarray(table.key_ends)
        index = (self._buckets, keys, key_ends, np.asarray(table.contexts), np.asarray(table.next_contexts))
        if new := size - self._indexed:
            bounds = key_ends[self._indexed :].astype(np.int32)
            kernels.look_up(
                keys, bounds[:-1], bounds[1:], 0, np.full(new, -1, np.int64), *index, self._indexed
            )
            self._indexed = size
        kernels.look_up(text, begins, ends, context, tokens, *index, -1)
        return bool(len(tokens) and tokens.min() < 0)

    def _add_missing(
        self, data: bytes, begins: np.ndarray, ends: np.ndarray, context: int, tokens: np.ndarray
    ) -> None:
        """Stops at a unit that changes the context, since all after it were looked up under the wrong one."""
        table = self._table
        missing = np.flatnonzero(tokens < 0)
        known = np.maximum.accumulate(np.where(tokens >= 0, np.arange(len(tokens)), -1))[missing]
        after_known = np.append(table.next_contexts, context)[np.where(known >= 0, tokens[known], -1)]
        rows = zip(
            missing.tolist(),
            begins[missing].tolist(),
            ends[missing].tolist(),
            after_known.tolist(),
            strict=True,
        )
        for position, begin, end, now in rows:
            unit = data[begin:end]
            if unit not in table.numbers[now] and table.next_contexts[table.add(unit, now)] != now:
                tokens[position:] = -1
                return
