"""The byte-level work of tagging a long stream, compiled."""

from __future__ import annotations

import numpy as np

from mtpos.base.jit import kernel

_BACKSLASH, _OPEN, _CLOSE, _CARET, _DOLLAR = b"\\[]^$"


@kernel
def find_units(data: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """As `split_stream`: where the text of each unit begins and ends, and how much of `data` is whole."""
    size = len(data)
    begins, ends = np.empty(size // 2 + 1, np.int32), np.empty(size // 2 + 1, np.int32)
    count = position = 0
    while position < size:
        byte = data[position]
        after = position + 1
        if byte == _CARET or byte == _OPEN:  # noqa: SIM109
            closer = _DOLLAR if byte == _CARET else _CLOSE
            while after < size:
                # An unsigned index spares the test for a negative one.
                inner = data[np.uint64(after)]
                if inner == closer:
                    break
                after += 1
                if inner == _BACKSLASH:
                    after += 1
            if after >= size:
                break
            if byte == _CARET:
                begins[count], ends[count] = position + 1, after
                count += 1
            after += 1
        elif byte == _BACKSLASH:
            if after == size:
                break
            after += 1
        position = after
    return begins[:count], ends[:count], position


@kernel
def look_up(
    data: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    memory: int,
    tokens: np.ndarray,
    buckets: np.ndarray,
    keys: np.ndarray,
    key_ends: np.ndarray,
    memories: np.ndarray,
    next_memories: np.ndarray,
    insert_from: int,
) -> None:
    """Fills in the number of each unit whose token is still -1, if the table has it.

    `buckets` is an open-addressed index of the table's keys. With `insert_from` of 0 or more, the units are
    the table's own keys from that number on, and are entered in the index instead.
    """
    mask = np.uint64(len(buckets) - 1)
    for i in range(len(begins)):
        if insert_from >= 0:
            memory = memories[insert_from + i]
        if tokens[i] < 0:
            begin, size = np.uint64(begins[i]), np.uint64(ends[i] - begins[i])
            code = np.uint32(memory)
            for j in range(size):
                code = np.uint32((code << np.uint32(5)) + code + data[begin + np.uint64(j)])
            bucket = (np.uint64(code) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)) & mask
            while buckets[bucket] >= 0:
                number = buckets[bucket]
                key = np.uint64(key_ends[number])
                if np.uint64(key_ends[number + 1]) - key == size and memories[number] == memory:
                    differs = np.uint8(0)
                    for j in range(size):
                        differs |= keys[key + np.uint64(j)] ^ data[begin + np.uint64(j)]
                    if not differs:
                        break
                bucket = (bucket + np.uint64(1)) & mask
            tokens[i] = buckets[bucket]
            if insert_from >= 0:
                buckets[bucket] = insert_from + i
        if tokens[i] >= 0:
            memory = next_memories[tokens[i]]


@kernel
def write_units(
    data: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    chosen: np.ndarray,
    texts: np.ndarray,
    text_ends: np.ndarray,
) -> np.ndarray:
    """`data` with each of its units replaced by the text of the chosen candidate."""
    size = len(data)
    for i in range(len(chosen)):
        size += text_ends[chosen[i] + 1] - text_ends[chosen[i]] - (ends[i] - begins[i] + 2)
    output = np.empty(size, np.uint8)
    filled, one = np.uint64(0), np.uint64(1)
    position = 0
    for i in range(len(chosen) + 1):
        for j in range(position, begins[i] - 1 if i < len(chosen) else len(data)):
            output[filled] = data[np.uint64(j)]
            filled += one
        if i < len(chosen):
            for j in range(text_ends[chosen[i]], text_ends[chosen[i] + 1]):
                output[filled] = texts[np.uint64(j)]
                filled += one
            position = ends[i] + 1
    return output
