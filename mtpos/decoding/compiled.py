"""Tags a stretch of stream with compiled kernels, which are slow to load and fast to run."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mtpos.algorithms.compiled import as_arrays, decode_sentences, viterbi
from mtpos.algorithms.context import ENDS_SENTENCE, PROPERTIES_EACH, ROLES, WordArrays
from mtpos.decoding import kernels
from mtpos.decoding.interpreted import Progress
from mtpos.decoding.table import Position, UnitTable

# A stretch of this many tokens is worth sharing with a second thread.
_SHARED_TOKENS = 4000


class _Mirror:
    """A padded copy of one of the table's growing byte strings, for the kernels to read."""

    def __init__(self) -> None:
        self._text: bytearray | None = None
        self._copied, self._copy = 0, kernels.as_bytes(b"")

    def update(self, text: bytearray) -> np.ndarray:
        """Return `text` as `Bytes.eights`, copying only what was appended since the last call."""
        if text is not self._text or len(text) > len(self._copy.ones):
            self._text, self._copied, self._copy = text, 0, kernels.as_bytes(bytes(len(text) * 3 // 2))
        self._copy.ones[self._copied : len(text)] = np.frombuffer(text, np.uint8)[self._copied :]
        self._copied = len(text)
        return self._copy.eights


class CompiledTagger:
    """The compiled counterpart of `interpreted.tag_stretch`. Only units that are new to the table reach Python."""

    def __init__(self, table: UnitTable) -> None:
        self._table = table
        self._transitions = np.array(table.decoder.transitions, np.float64)
        self._endings = np.array(table.decoder.endings, np.float64)
        self._context = as_arrays(table.context) if table.context else None
        self._buckets = np.empty(0, np.int32)
        self._indexed_keys: bytearray | None = None
        self._indexed = 0
        # A second thread pays, since the kernels release the GIL.
        self._second_thread = ThreadPoolExecutor(1)
        self._keys, self._texts = _Mirror(), _Mirror()

    def tag_stretch(self, data: bytes, position: Position, finish: bool) -> Progress:
        """Tag as much of `data` as can be decided, or with `finish` all its whole units, and return the output.

        New units are added to the table, which is cleared first if it is full.
        """
        table = self._table
        if table.is_full:
            table.clear()
        text = kernels.as_bytes(data)
        begins, ends, end = kernels.find_units(text)
        tokens = np.full(len(begins), -1, np.int64)
        while self._look_up(text.eights, begins, ends, position.memory, tokens):
            self._add_missing(data, begins, ends, position.memory, tokens)
        chosen = np.empty(len(tokens), np.int64)
        decided = self._decode(tokens, position.state, finish, chosen)
        consumed = end if decided == len(tokens) else int(begins[decided]) - 1
        spans = np.asarray(table.text_spans).reshape(-1, 2).take(chosen[:decided], axis=0)
        replaced = (ends[:decided] - begins[:decided]).sum() + 2 * decided
        output = kernels.as_bytes(bytes(consumed - replaced + (spans[:, 1] - spans[:, 0]).sum()))
        kernels.write_units(
            text.eights, consumed, begins, ends, self._texts.update(table.texts), spans, output.eights
        )
        if decided:
            position = table.position_after(tokens[decided - 1], chosen[decided - 1])
        return Progress(output.ones.tobytes(), consumed, len(tokens), position)

    def _decode(self, tokens: np.ndarray, state: int, finish: bool, chosen: np.ndarray) -> int:
        """Put the best candidate of each token in `chosen`, and return how many tokens are decided.

        A long stretch is decoded in two halves at once.
        """
        words = WordArrays(*map(np.asarray, self._table.words))

        def decode(part: slice, state: int, finish: bool) -> int:
            search = (self._transitions, self._endings, state, finish, chosen[part])
            if self._context:
                return decode_sentences(tokens[part], words, self._context, *search)
            return viterbi(tokens[part], words.first, words.enter, words.leave, words.weights, *search)

        if not (cut := self._cut_near_middle(tokens, words)):
            return decode(slice(None), state, finish)
        state_at_cut = int(words.leave[words.first[tokens[cut - 1]]])
        second = self._second_thread.submit(decode, slice(cut, None), state_at_cut, finish)
        return decode(slice(cut), state, True) + second.result()

    def _cut_near_middle(self, tokens: np.ndarray, words: WordArrays) -> int:
        """Return an index near the middle of `tokens` across which no choice depends on another.

        Return 0 if there is none, or if the stretch is too short to share between threads.
        """
        if len(tokens) < _SHARED_TOKENS:
            return 0
        near = tokens[len(tokens) // 2 :][: _SHARED_TOKENS // 4]
        is_last = words.first[near + 1] - words.first[near] == 1
        if self._context:
            is_last &= words.properties[near * PROPERTIES_EACH + ROLES] & ENDS_SENTENCE != 0
        return len(tokens) // 2 + int(is_last.argmax()) + 1 if is_last.any() else 0

    def _look_up(
        self, text: np.ndarray, begins: np.ndarray, ends: np.ndarray, memory: int, tokens: np.ndarray
    ) -> bool:
        """Fill `tokens` with the table's number for each unit of `text`, and return whether any is still missing.

        A unit that the table lacks keeps -1. The hash index is first brought up to date with the table.
        """
        table = self._table
        size = len(table.memories)
        if self._indexed_keys is not table.keys or 2 * size >= len(self._buckets):
            self._buckets = np.full(1 << max(17, (4 * size).bit_length()), -1, np.int32)
            self._indexed_keys, self._indexed = table.keys, 0
        keys, key_ends = self._keys.update(table.keys), np.asarray(table.key_ends)
        index = (self._buckets, keys, key_ends, np.asarray(table.memories), np.asarray(table.next_memories))
        if new := size - self._indexed:
            bounds = key_ends[self._indexed :].astype(np.int32)
            kernels.look_up(
                keys, bounds[:-1], bounds[1:], 0, np.full(new, -1, np.int64), *index, self._indexed
            )
            self._indexed = size

        def look_up(part: slice) -> None:
            kernels.look_up(text, begins[part], ends[part], memory, tokens[part], *index, -1)

        if len(tokens) >= _SHARED_TOKENS and tokens[0] < 0:
            # The second half is looked up at the same time, in the hope that the first leaves the memory as it is.
            half = len(tokens) // 2
            second = self._second_thread.submit(look_up, slice(half, None))
            look_up(slice(half))
            second.result()
            found = tokens[:half][tokens[:half] >= 0]
            if len(found) and table.next_memories[found[-1]] != memory:
                tokens[half:] = -1
                look_up(slice(None))
        else:
            look_up(slice(None))
        return bool(len(tokens) and tokens.min() < 0)

    def _add_missing(
        self, data: bytes, begins: np.ndarray, ends: np.ndarray, memory: int, tokens: np.ndarray
    ) -> None:
        """Add to the table the units whose token is -1.

        Stop at one that changes the memory, and reset the tokens from there on, which were looked up under the old
        one.
        """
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
        for index, begin, end, now in rows:
            unit = data[begin:end]
            if unit not in table.numbers[now] and table.next_memories[table.add(unit, now)] != now:
                tokens[index:] = -1
                return
