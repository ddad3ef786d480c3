"""Tags a stretch of stream with compiled kernels, which are slow to load and fast to run."""

from __future__ import annotations

import numpy as np

from mtpos.algorithms.compiled import as_arrays, decode_sentences, viterbi
from mtpos.algorithms.context import Words
from mtpos.decoding import kernels
from mtpos.decoding.interpreted import Progress
from mtpos.decoding.table import UnitTable


class CompiledTagger:
    """Gives exactly what `tag_stretch` gives. Only units that are new to the table reach Python."""

    def __init__(self, table: UnitTable) -> None:
        self._table = table
        self._transitions = np.array(table.decoder.transitions, np.float64)
        self._endings = np.array(table.decoder.endings, np.float64)
        self._context = as_arrays(table.context) if table.context else None
        self._buckets = np.empty(0, np.int32)
        self._indexed_keys: bytearray | None = None
        self._indexed = 0

    def tag_stretch(self, data: bytes, state: int, memory: int, finish: bool) -> Progress:
        table = self._table
        if table.is_full:
            table.clear()
        text = np.frombuffer(bytearray(data), np.uint8)
        begins, ends, end = kernels.find_units(text)
        tokens = np.full(len(begins), -1, np.int64)
        while self._look_up(text, begins, ends, memory, tokens):
            self._add_missing(data, begins, ends, memory, tokens)
        chosen = np.empty(len(tokens), np.int64)
        decided = self._decode(tokens, state, finish, chosen)
        consumed = end if decided == len(tokens) else int(begins[decided]) - 1
        texts = (np.frombuffer(table.texts, np.uint8), np.asarray(table.text_ends))
        output = kernels.write_units(text[:consumed], begins, ends, chosen[:decided], *texts)
        if decided:
            state, memory = table.leave[chosen[decided - 1]], table.next_memories[tokens[decided - 1]]
        return Progress(output.tobytes(), consumed, len(tokens), state, memory)

    def _decode(self, tokens: np.ndarray, state: int, finish: bool, chosen: np.ndarray) -> int:
        words = Words(*map(np.asarray, self._table.words))
        search = (self._transitions, self._endings, state, finish, chosen)
        if self._context:
            return decode_sentences(tokens, words, self._context, *search)
        return viterbi(tokens, words.first, words.enter, words.leave, words.weights, *search)

    def _look_up(
        self, text: np.ndarray, begins: np.ndarray, ends: np.ndarray, memory: int, tokens: np.ndarray
    ) -> bool:
        """Returns whether any unit is still missing."""
        table = self._table
        size = len(table.memories)
        if self._indexed_keys is not table.keys or 2 * size >= len(self._buckets):
            self._buckets = np.full(1 << max(17, (4 * size).bit_length()), -1, np.int32)
            self._indexed_keys, self._indexed = table.keys, 0
        keys, key_ends = np.frombuffer(table.keys, np.uint8), np.asarray(table.key_ends)
        index = (self._buckets, keys, key_ends, np.asarray(table.memories), np.asarray(table.next_memories))
        if new := size - self._indexed:
            bounds = key_ends[self._indexed :].astype(np.int32)
            kernels.look_up(
                keys, bounds[:-1], bounds[1:], 0, np.full(new, -1, np.int64), *index, self._indexed
            )
            self._indexed = size
        kernels.look_up(text, begins, ends, memory, tokens, *index, -1)
        return bool(len(tokens) and tokens.min() < 0)

    def _add_missing(
        self, data: bytes, begins: np.ndarray, ends: np.ndarray, memory: int, tokens: np.ndarray
    ) -> None:
        """Stops at a unit that changes the memory, since all after it were looked up under the wrong one."""
        table = self._table
        missing = np.flatnonzero(tokens < 0)
        known = np.maximum.accumulate(np.where(tokens >= 0, np.arange(len(tokens)), -1))[missing]
        after_known = np.append(table.next_memories, memory)[np.where(known >= 0, tokens[known], -1)]
        rows = zip(
            missing.tolist(),
            begins[missing].tolist(),
            ends[missing].tolist(),
            after_known.tolist(),
            strict=True,
        )
        for position, begin, end, now in rows:
            unit = data[begin:end]
            if unit not in table.numbers[now] and table.next_memories[table.add(unit, now)] != now:
                tokens[position:] = -1
                return
