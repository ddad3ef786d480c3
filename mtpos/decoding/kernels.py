"""Does the byte-level work of tagging a long stream, in compiled kernels.

It reads and writes eight bytes at a time where it can. Indexes are unsigned, which spares the test for a negative one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy import uint64

from mtpos.base.jit import quick_kernel

_BACKSLASH, _OPEN, _CLOSE, _CARET, _DOLLAR = b"\\[]^$"
_ONE, _EIGHT = uint64(1), uint64(8)
_LOW_BITS, _HIGH_BITS = uint64(0x0101010101010101), uint64(0x8080808080808080)
_SCRAMBLER = uint64(0x9E3779B97F4A7C15)
# Multiplied by 256^k, this number has k in its highest byte.
_BYTE_PLACES = uint64(0x0001020304050607)
_PADDING = bytes(8)


class Bytes(NamedTuple):
    """Two views of one byte string: byte by byte, and eight bytes at a time.

    `eights[i]` is the eight bytes from `ones[i]` on, as a little-endian number. Past the end they are 0.
    """

    ones: np.ndarray
    eights: np.ndarray


def as_bytes(data: bytes | bytearray) -> Bytes:
    """Return the two views of a padded, writable copy of `data`."""
    padded = bytearray().join([data, _PADDING])
    return Bytes(
        np.ndarray(len(data), np.uint8, padded), np.ndarray(len(data) + 1, "<u8", padded, strides=(1,))
    )


@quick_kernel
def _places_of(byte: int, eight: uint64) -> uint64:
    """Return a mask with the high bit set in the first byte of `eight` that equals `byte`, or 0 if none does.

    The high bits of later bytes may be set too.
    """
    differences = eight ^ (uint64(byte) * _LOW_BITS)
    return (differences - _LOW_BITS) & ~differences & _HIGH_BITS


@quick_kernel
def _first_bytes(eight: uint64, count: uint64) -> uint64:
    """Return `eight` with all but its first `count` bytes set to zero. `count` is from 0 to 7."""
    return eight & ((_ONE << (count * _EIGHT)) - _ONE)


def find_units(data: Bytes) -> tuple[np.ndarray, np.ndarray, int]:
    """Return where the text of each unit begins, where it ends, and how many bytes of `data` are whole.

    As in `split_stream`, the whole part stops before an unfinished unit, superblank or escape.
    """
    # The arrays are made here, since a kernel that makes arrays takes longer to load.
    begins, ends = np.empty((2, len(data.ones) // 2 + 1), np.int32)
    count, whole = _find_units(*data, begins, ends)
    return begins[:count], ends[:count], whole


@quick_kernel
def _find_units(
    ones: np.ndarray, eights: np.ndarray, begins: np.ndarray, ends: np.ndarray
) -> tuple[uint64, uint64]:
    """Fill in `begins` and `ends` for `find_units`, and return the number of units and of whole bytes."""
    size = uint64(len(ones))
    count = position = uint64(0)
    while position < size:
        byte = ones[position]
        after = position + _ONE
        if byte == _CARET or byte == _OPEN:  # noqa: SIM109
            closer = _DOLLAR if byte == _CARET else _CLOSE
            while after < size:
                found = _places_of(closer, eights[after]) | _places_of(_BACKSLASH, eights[after])
                if not found:
                    after += _EIGHT
                    continue
                lowest = found & (~found + _ONE)
                after += ((lowest >> uint64(7)) * _BYTE_PLACES) >> uint64(56)
                if ones[after] == closer:
                    break
                after += uint64(2)
            if after >= size:
                break
            if byte == _CARET:
                begins[count], ends[count] = position + _ONE, after
                count += _ONE
            after += _ONE
        elif byte == _BACKSLASH:
            if after == size:
                break
            after += _ONE
        position = after
    return count, position


@quick_kernel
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
    """Fill in the table's number for each unit whose token is still -1, if the table has that unit.

    `data` and `keys` are as `Bytes.eights`, and `buckets` is an open-addressed index of the table's keys. With
    `insert_from` of 0 or more, the units are the table's own keys from that number on, and are entered instead.
    """
    mask = uint64(len(buckets) - 1)
    for i in range(len(begins)):
        if insert_from >= 0:
            memory = memories[insert_from + i]
        if tokens[i] < 0:
            begin, size = uint64(begins[i]), uint64(ends[i] - begins[i])
            code, j = uint64(memory), uint64(0)
            while j + _EIGHT <= size:
                code = (code ^ (code >> uint64(32)) ^ data[begin + j]) * _SCRAMBLER
                j += _EIGHT
            tail = _first_bytes(data[begin + j], size - j)
            code = (code ^ (code >> uint64(32)) ^ tail) * _SCRAMBLER
            bucket = ((code ^ (code >> uint64(32))) * _SCRAMBLER >> uint64(32)) & mask
            while buckets[bucket] >= 0:
                number = uint64(buckets[bucket])
                key = uint64(key_ends[number])
                if uint64(key_ends[number + _ONE]) - key == size and memories[number] == memory:
                    differences = j = uint64(0)
                    while j + _EIGHT <= size:
                        differences |= keys[key + j] ^ data[begin + j]
                        j += _EIGHT
                    differences |= tail ^ _first_bytes(keys[key + j], size - j)
                    if not differences:
                        break
                bucket = (bucket + _ONE) & mask
            tokens[i] = buckets[bucket]
            if insert_from >= 0:
                buckets[bucket] = insert_from + i
        if tokens[i] >= 0:
            memory = next_memories[uint64(tokens[i])]


@quick_kernel
def _copy(source: np.ndarray, begin: uint64, end: uint64, output: np.ndarray, at: uint64) -> uint64:
    """Copy `source[begin:end]` to `output` from `at` on, and return the index after the copy.

    Up to seven bytes from that index on are overwritten too.
    """
    j = uint64(0)
    while begin + j < end:
        output[at + j] = source[begin + j]
        j += _EIGHT
    return at + end - begin


@quick_kernel
def write_units(
    data: np.ndarray,
    size: int,
    begins: np.ndarray,
    ends: np.ndarray,
    texts: np.ndarray,
    spans: np.ndarray,
    output: np.ndarray,
) -> None:
    """Copy the first `size` bytes of `data` to `output`, with unit i replaced by the part `spans[i]` of `texts`.

    `spans` is (units, 2). `data`, `texts` and `output` are as `Bytes.eights`.
    """
    filled = position = uint64(0)
    for i in range(len(spans) + 1):
        end = uint64(begins[i] - 1 if i < len(spans) else size)
        filled = _copy(data, position, end, output, filled)
        if i < len(spans):
            filled = _copy(texts, uint64(spans[i, 0]), uint64(spans[i, 1]), output, filled)
            position = uint64(ends[i] + 1)
