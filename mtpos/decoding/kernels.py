"""Does the work of tagging a long stream, in kernels that `linking.py` compiles. None of them allocates memory.

They read and write eight bytes at a time where they can. Indexes are unsigned, which spares a test for negative ones.
"""

from __future__ import annotations

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable
from numpy import uint64

import mtpos.algorithms.compiled  # noqa: F401  This makes the next two modules' functions known to numba.
from mtpos.algorithms import context
from mtpos.algorithms.viterbi import viterbi
from mtpos.decoding.arrays import Shared, UnitArrays

_BACKSLASH, _OPEN, _CLOSE, _CARET, _DOLLAR, _SLASH = b"\\[]^$/"
_ZERO, _ONE, _EIGHT, _HALF = uint64(0), uint64(1), uint64(8), uint64(32)
_LOW_BITS, _HIGH_BITS = uint64(0x0101010101010101), uint64(0x8080808080808080)
_ALL_BITS = uint64(0xFFFFFFFFFFFFFFFF)
_SCRAMBLER = uint64(0x9E3779B97F4A7C15)
# Multiplied by 256^k, this number has k in its highest byte.
_BYTE_PLACES = uint64(0x0001020304050607)


def _eight_bytes_at(context, builder, signature, arguments):  # type: ignore[no-untyped-def]
    """Generate the code for a pointer to the 64 bits that start at an index of an array of bytes."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(
        builder.gep(data, [arguments[1]]), context.get_value_type(types.CPointer(types.uint64))
    )


@intrinsic
def _read_eight(_, data, place):  # type: ignore[no-untyped-def]
    def generate(context, builder, signature, arguments):  # type: ignore[no-untyped-def]
        return builder.load(_eight_bytes_at(context, builder, signature, arguments), align=1)

    return types.uint64(data, place), generate


@intrinsic
def _write_eight(_, data, place, eight):  # type: ignore[no-untyped-def]
    def generate(context, builder, signature, arguments):  # type: ignore[no-untyped-def]
        builder.store(arguments[2], _eight_bytes_at(context, builder, signature, arguments), align=1)

    return types.void(data, place, eight), generate


@register_jitable(forceinline=True)
def _eight(data: np.ndarray, place: uint64, end: uint64) -> uint64:
    """Return up to eight bytes of `data[place:end]`, the first of them lowest, as one number."""
    if place + _EIGHT <= uint64(len(data)):
        return _read_eight(data, place) & (_ALL_BITS >> (_EIGHT - min(end - place, _EIGHT)) * _EIGHT)
    eight = _ZERO
    while end > place:
        end -= _ONE
        eight = eight << _EIGHT | uint64(data[end])
    return eight


@register_jitable
def _places_of(byte: int, eight: uint64) -> uint64:
    """Return a mask with the high bit set in the first byte of `eight` that equals `byte`, or 0 if none does.

    The high bits of later bytes may be set too.
    """
    differences = eight ^ (uint64(byte) * _LOW_BITS)
    return (differences - _LOW_BITS) & ~differences & _HIGH_BITS


@register_jitable
def _first_place(places: uint64) -> uint64:
    """Return the number of the first byte that a mask from `_places_of` marks."""
    lowest = places & (~places + _ONE)
    return ((lowest >> uint64(7)) * _BYTE_PLACES) >> uint64(56)


def find_units(shared: Shared, length: int) -> int:
    """Find the units in the first `length` bytes of the data, and return their number, or -1 if they do not fit.

    Their tokens become -1. The next place of `begins` gets the number of whole bytes. As in `split_stream`,
    those stop before an unfinished unit, superblank or escape.
    """
    data, _, begins, ends, tokens, _, _ = shared.stretch
    size, position, count = uint64(length), _ZERO, 0
    while position < size:
        byte = data[position]
        after = position + _ONE
        if byte == _CARET or byte == _OPEN:  # noqa: SIM109
            closer = _DOLLAR if byte == _CARET else _CLOSE
            while after < size:
                eight = _eight(data, after, size)
                found = _places_of(closer, eight) | _places_of(_BACKSLASH, eight)
                if not found:
                    after += _EIGHT
                    continue
                after += _first_place(found)
                if data[after] == closer:
                    break
                after += uint64(2)
            if after >= size:
                break
            if byte == _CARET:
                begins[count], ends[count], tokens[count], count = position + _ONE, after, -1, count + 1
                if count == len(begins):
                    return -1
            after += _ONE
        elif byte == _BACKSLASH:
            if after == size:
                break
            after += _ONE
        position = after
    begins[count] = position
    return count


@register_jitable(forceinline=True)
def _bucket(units: UnitArrays, data: np.ndarray, begin: uint64, end: uint64, memory: int) -> uint64:
    """Return the bucket that has the unit `data[begin:end]` under this `memory`, or else the empty one for it."""
    code, place, mask = uint64(memory), begin, uint64(len(units.buckets) - 1)
    while place < end:
        code = (code ^ (code >> _HALF) ^ _eight(data, place, end)) * _SCRAMBLER
        place += _EIGHT
    bucket = ((code ^ (code >> _HALF)) * _SCRAMBLER >> _HALF) & mask
    while units.buckets[bucket] >= 0:
        number = uint64(units.buckets[bucket])
        key, key_end = uint64(units.key_ends[number]), uint64(units.key_ends[number + _ONE])
        if key_end - key == end - begin and units.memories[number] == memory:
            place = begin
            while place < end and _eight(units.keys, key, key_end) == _eight(data, place, end):
                place, key = place + _EIGHT, key + _EIGHT
            if place >= end:
                break
        bucket = (bucket + _ONE) & mask
    return bucket


def look_up(shared: Shared, begin: int, end: int, memory: int) -> int:
    """Fill in the tokens from `begin` to `end` as if all were met in this `memory`, and return `end`."""
    units, (data, _, begins, ends, tokens, _, _) = shared.units, shared.stretch
    for i in range(begin, end):
        tokens[i] = units.buckets[_bucket(units, data, uint64(begins[i]), uint64(ends[i]), memory)]
    return end


def list_missing(shared: Shared, indexed: int, count: int, memory: int) -> int:
    """Fill in the first `count` tokens, starting in this `memory`, and return how many are listed as `missing`.

    The list ends where the memory changes. The table's units from the number `indexed` on first get their buckets.
    """
    units, (data, _, begins, ends, tokens, _, missing) = shared.units, shared.stretch
    for number in range(indexed, len(units.memories)):
        begin, end = uint64(units.key_ends[number]), uint64(units.key_ends[number + 1])
        units.buckets[_bucket(units, units.keys, begin, end, units.memories[number])] = number
    listed, is_listing, has_changed = 0, True, False
    for i in range(count):
        begin, end = uint64(begins[i]), uint64(ends[i])
        if tokens[i] < 0 or has_changed:
            tokens[i] = units.buckets[_bucket(units, data, begin, end, memory)]
        if tokens[i] >= 0:
            if units.next_memories[uint64(tokens[i])] != memory:
                memory, has_changed = units.next_memories[uint64(tokens[i])], True
        elif is_listing and (not listed or memory == missing[0]):
            missing[0], missing[2 * listed + 1], missing[2 * listed + 2] = memory, begin, end
            listed += 1
        else:
            is_listing = False
    return listed


def widen_transitions(shared: Shared) -> int:
    """Copy any narrow transitions to their place, and return their number."""
    transitions, narrow = shared.model.transitions, shared.model.narrow_transitions
    for cell in range(len(narrow)):
        transitions[cell] = narrow[cell]
    return len(narrow)


def count_slots(shared: Shared, count: int) -> int:
    """Return the number of candidates of the first `count` tokens together."""
    return context.count_slots(shared.stretch.tokens[:count], shared.words.first)


def decode(shared: Shared, begin: int, end: int, state: int, finish: int) -> int:
    """Choose a candidate for the tokens from `begin` to `end`, as far as they are decided, and return where that is."""
    words, (transitions, _, endings, templates, weights, sizes, unit) = shared.words, shared.model
    tokens, chosen = shared.stretch.tokens[begin:end], shared.stretch.chosen[begin:end]
    search = (transitions, endings, state, finish != 0, chosen)
    if len(sizes):
        model = context.ContextWeights(templates, weights, sizes[0], sizes[1], unit[0])
        return begin + context.decode_sentences(
            tokens, words, model, *(*search, shared.room, shared.path_room)
        )
    no_factors = shared.room.factors[:0]
    return begin + viterbi(
        tokens, words.first, words.enter, words.leave, words.weights, no_factors, *(*search, shared.path_room)
    )


@register_jitable(forceinline=True)
def _copy(source: np.ndarray, begin: uint64, end: uint64, output: np.ndarray, at: uint64) -> uint64:
    """Copy `source[begin:end]` to `output` from `at` on, and return the index after the copy.

    Up to seven bytes from that index on are overwritten too.
    """
    done = _ZERO
    while begin + done < end:
        _write_eight(output, at + done, _eight(source, begin + done, end))
        done += _EIGHT
    return at + end - begin


@register_jitable(forceinline=True)
def _field_end(data: np.ndarray, place: uint64, end: uint64) -> uint64:
    """Return the index of the next slash in `data[place:end]`, or else `end`."""
    while place < end:
        found = _places_of(_SLASH, _eight(data, place, end))
        if found:
            return place + _first_place(found)
        place += _EIGHT
    return end


def write_units(shared: Shared, count: int, length: int, shows_surface: int) -> int:
    """Copy `length` bytes of the data to the output, with the first `count` units tagged, and return its length.

    If the output lacks the room for that and eight bytes more, return -1.
    """
    (data, output, begins, ends, _, chosen, _), units = shared.stretch, shared.units
    filled = position = _ZERO
    for i in range(count):
        begin, end, code = uint64(begins[i]), uint64(ends[i]), units.prints[uint64(chosen[i])]
        text_size = units.text_ends[1 - code] - units.text_ends[-code] if code <= 0 else 0
        if filled + (end - position) + uint64(text_size + 9) > uint64(len(output)):
            return -1
        if code <= 0:
            filled = _copy(data, position, begin - _ONE, output, filled)
            text_begin = uint64(units.text_ends[-code])
            filled = _copy(units.texts, text_begin, text_begin + uint64(text_size), output, filled)
            position = end + _ONE
        else:
            field = _field_end(data, begin, end) + _ONE
            filled = _copy(data, position, field if shows_surface else begin, output, filled)
            for _ in range(code - 1):
                field = _field_end(data, field, end) + _ONE
            # The `$` goes out with the next blank.
            filled, position = _copy(data, field, _field_end(data, field, end), output, filled), end
    if filled + uint64(length) - position + _EIGHT > uint64(len(output)):
        return -1
    return int(np.int64(_copy(data, position, uint64(length), output, filled)))


KERNELS = (find_units, look_up, list_missing, widen_transitions, count_slots, decode, write_units)
