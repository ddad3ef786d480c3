"""Writes the HMM model file of apertium-tagger. `file` describes the format."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable
from itertools import pairwise
from math import isqrt

from mtpos.models.prob.file import DOUBLE, FIRST_BYTE_BITS, Automaton, ProbFile

_EMPTY_LIST = b"\0"
# These are the least numbers that need two, three and four bytes.
_TWO_BYTES, _THREE_BYTES, _FOUR_BYTES = (1 << (FIRST_BYTE_BITS + 8 * more_bytes) for more_bytes in range(3))


def write_prob(model: ProbFile) -> bytes:
    """Return the content of the .prob file for `model`. The tables that only stock's training reads are left empty."""
    parts = [_encode_tagset(model), _encode_hmm(model), _encode_automaton(model.automaton)]
    if model.discards:
        parts.append(_encode_strings(model.discards))
    return b"".join(parts)


def _encode_tagset(model: ProbFile) -> bytes:
    """Encode the first part of the file: the open class, the names of the states, and the preferences."""
    numbers = [_encode_string(name) + encode_number(state) for name, state in sorted(model.numbers.items())]
    parts = [
        _encode_gaps(model.open_class),
        _EMPTY_LIST,  # Forbid rules.
        _encode_strings(model.names),
        encode_list(numbers),
        _EMPTY_LIST,  # Enforce rules.
        _encode_strings(model.preferences),
        _EMPTY_LIST,  # Constants.
    ]
    return b"".join(parts)


def _encode_hmm(model: ProbFile) -> bytes:
    """Encode the ambiguity classes, the transitions and the emissions."""
    transitions = array("d", model.transitions)
    if sys.byteorder == "little":
        transitions.byteswap()
    emissions = [
        _encode_pair(state, class_number) + DOUBLE.pack(probability)
        for (state, class_number), probability in sorted(model.emissions.items())
    ]
    parts = [
        encode_list(map(encode_numbers, model.classes)),
        _encode_pair(isqrt(len(transitions)), len(model.classes)),
        transitions.tobytes(),
        encode_list(emissions),
    ]
    return b"".join(parts)


def _encode_automaton(automaton: Automaton) -> bytes:
    """Encode the automaton of the patterns: its symbols, start, final nodes, arcs, and each final node's state."""
    symbol_count = len(automaton.symbols)
    parts = [
        _encode_strings(automaton.symbols),
        # Every file of stock's has one pair of symbols and one name here.
        encode_list([_encode_pair(symbol_count, symbol_count)]),
        _encode_strings(["tagger"]),
        encode_number(automaton.start),
        _encode_gaps(automaton.states),  # The final nodes.
        encode_list(_encode_arcs(automaton, node) for node in range(len(automaton.arcs))),
        encode_list(_encode_pair(node, state) for node, state in sorted(automaton.states.items())),
    ]
    return b"".join(parts)


def _encode_arcs(automaton: Automaton, node: int) -> bytes:
    """Encode the arcs that leave `node`.

    Each is two differences, made non-negative: from the label before it, and from `node` to its target.
    """
    targets = automaton.arcs[node]
    symbol_count, node_count = len(automaton.symbols), len(automaton.arcs)
    return encode_list(
        _encode_pair(label - previous + symbol_count, (targets[label] - node) % node_count)
        for previous, label in pairwise([0, *sorted(targets)])
    )


def encode_number(value: int) -> bytes:
    """Encode `value` in one to four big-endian bytes, whose top two bits say how many follow the first."""
    if value < _TWO_BYTES:
        return value.to_bytes(1)
    more_bytes = 1 if value < _THREE_BYTES else 2 if value < _FOUR_BYTES else 3
    length_bits = more_bytes << (FIRST_BYTE_BITS + 8 * more_bytes)
    return (length_bits | value).to_bytes(1 + more_bytes)


def encode_list(items: Iterable[bytes]) -> bytes:
    """Return the number of the already encoded `items`, followed by the items."""
    listed = list(items)
    return encode_number(len(listed)) + b"".join(listed)


def encode_numbers(values: Iterable[int]) -> bytes:
    """Encode `values` as a list: how many there are, and then each as `encode_number` gives it."""
    return encode_list(map(encode_number, values))


def _encode_pair(first: int, second: int) -> bytes:
    return encode_number(first) + encode_number(second)


def _encode_gaps(values: Iterable[int]) -> bytes:
    """Encode `values` as a list in ascending order, each as the gap from the one before."""
    return encode_numbers(value - previous for previous, value in pairwise([0, *sorted(values)]))


def _encode_string(text: str) -> bytes:
    """Encode `text` as a list of its code points."""
    return encode_numbers(map(ord, text))


def _encode_strings(texts: Iterable[str]) -> bytes:
    return encode_list(map(_encode_string, texts))
