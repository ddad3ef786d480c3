"""Reads and writes the HMM model file of apertium-tagger."""

from __future__ import annotations

import struct
import sys
from array import array
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

from mtpos.errors import UserError
from mtpos.hmm.tagset import MAX_STATES
from mtpos.inputs import FilePath

Item = TypeVar("Item")
SPECIAL_SYMBOLS = ["ANY_TAG", "ANY_CHAR", "QUEUE"]
_DOUBLE = struct.Struct(">d")


class Automaton(NamedTuple):
    """Matches analyses to states. An arc's label is a code point, or -(i + 1) for the tag `symbols[i]`."""

    symbols: list[str]
    start: int
    arcs: list[dict[int, int]]
    states: dict[int, int]


class ProbFile(NamedTuple):
    """The fields that tagging uses. `emissions` is keyed by state and class."""

    names: list[str]
    numbers: dict[str, int]
    open_class: tuple[int, ...]
    preferences: list[str]
    classes: list[tuple[int, ...]]
    transitions: array[float]
    emissions: dict[tuple[int, int], float]
    automaton: Automaton
    discards: list[str]


class _Damage(Exception):
    pass


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0
        self.field = ""

    def take(self, size: int) -> bytes:
        if size > len(self.data) - self.position:
            raise _Damage("it ends too soon")
        self.position += size
        return self.data[self.position - size : self.position]

    def number(self) -> int:
        data, position = self.data, self.position
        if position >= len(data):
            raise _Damage("it ends too soon")
        if (head := data[position]) < 64:
            self.position = position + 1
            return head
        size = 1 + (head >> 6)
        return int.from_bytes(self.take(size)) & ((1 << (8 * size - 2)) - 1)

    def items(self, read: Callable[[], Item]) -> list[Item]:
        count = self.number()
        if count > len(self.data) - self.position:
            raise _Damage(f"it ends too soon for a list of {count:,} items")
        return [read() for _ in range(count)]

    def numbers(self) -> list[int]:
        return self.items(self.number)

    def pair(self) -> tuple[int, int]:
        return self.number(), self.number()

    def string(self) -> str:
        points = self.numbers()
        if max(points, default=0) > sys.maxunicode:
            raise _Damage("a name is not text")
        return "".join(map(chr, points))

    def double(self) -> float:
        return float(_DOUBLE.unpack(self.take(8))[0])


def read_prob(data: bytes, path: FilePath) -> ProbFile:
    reader = _Reader(data)
    try:
        return _read(reader, path)
    except _Damage as damage:
        if b"@T@A@G@_" in data:
            cause = f"this Apertium model is damaged: {damage} ({reader.field}, byte {reader.position:,})"
            raise UserError(cause, "Copy it again, or rebuild the pair.", file=path) from None
    if _starts_with_sized_integers(data):
        raise _other_tagger("perceptron or unigram", "-x or -u", path)
    cause = "this is neither an mtpos model nor an Apertium HMM model" if data else "the file is empty"
    raise UserError(cause, "Give a file from `mtpos train`, or a pair's .prob file.", file=path)


def _other_tagger(name: str, flag: str, path: FilePath) -> UserError:
    cure = f"Run it with apertium-tagger {flag}, or train a model with `mtpos train`."
    return UserError(f"this is an Apertium {name} model, and mtpos runs only HMM models", cure, file=path)


def _starts_with_sized_integers(data: bytes) -> bool:
    """Those formats write each integer as a length byte and that many bytes."""
    position = 0
    for _ in range(3):
        if position >= len(data) or not 1 <= data[position] <= 4:
            return False
        position += 1 + data[position]
    return True


def _read(reader: _Reader, path: FilePath) -> ProbFile:
    reader.field = "tagset"
    open_class = tuple(accumulate(reader.numbers()))
    reader.items(reader.pair)
    names = reader.items(reader.string)
    index = dict(reader.items(lambda: (reader.string(), reader.number())))
    if not {"TAG_SENT", "TAG_kEOF", "TAG_kUNDEF"} <= index.keys():
        raise _Damage("the built-in states are missing")
    reader.items(lambda: (reader.number(), reader.numbers()))
    preferences = reader.items(reader.string)
    reader.items(lambda: (reader.string(), reader.number()))
    reader.field = "ambiguity classes"
    classes = reader.items(lambda: tuple(reader.numbers()))
    if _is_sliding_window(reader.data, reader.position):
        raise _other_tagger("sliding-window", "-w", path)
    size, class_count = reader.pair()
    if class_count != len(classes) or size > MAX_STATES:
        raise _Damage(f"it declares {size:,} states and {class_count:,} classes, and lists {len(classes):,}")
    reader.field = "transitions"
    transitions = array("d", reader.take(8 * size * size))
    if sys.byteorder == "little":
        transitions.byteswap()
    reader.field = "emissions"
    emissions = dict(reader.items(lambda: (reader.pair(), reader.double())))
    reader.field = "patterns"
    automaton = _read_automaton(reader)
    discards = reader.items(reader.string) if reader.position < len(reader.data) else []
    if reader.position < len(reader.data):
        raise _Damage("there is data after its end")
    reader.field = "whole file"
    special = [index[name] for name in ("TAG_SENT", "TAG_kEOF", "TAG_kUNDEF")]
    used = [*open_class, *special, *automaton.states.values(), *(s for members in classes for s in members)]
    if max(used) >= size or any(state >= size or k >= class_count for state, k in emissions):
        raise _Damage("it names a state or class that it does not have")
    if min(transitions) < 0 or min(emissions.values(), default=0) < 0:
        raise _Damage("a probability is negative")
    return ProbFile(
        names, index, open_class, preferences, classes, transitions, emissions, automaton, discards
    )


def _is_sliding_window(data: bytes, position: int) -> bool:
    """Whether a list of (state, state, state, double) comes next, and then the symbols."""
    reader = _Reader(data)
    reader.position = position
    try:
        size = reader.number()
        for _ in range(reader.number()):
            if max(*reader.pair(), reader.number()) >= size:
                return False
            reader.take(8)
        reader.number()
        return reader.string() in SPECIAL_SYMBOLS
    except _Damage:
        return False


def _read_automaton(reader: _Reader) -> Automaton:
    symbols = reader.items(reader.string)
    reader.items(reader.pair)
    reader.items(reader.string)
    if reader.data.startswith(b"LTTD", reader.position) and any(reader.take(12)[4:]):
        raise _Damage("its patterns have weights")
    start = reader.number()
    reader.numbers()
    rows = reader.items(lambda: reader.items(reader.pair))
    arcs: list[dict[int, int]] = [{} for _ in rows]
    for node, row in enumerate(rows):
        label = 0
        for step, distance in row:
            label += step - len(symbols)
            arcs[node][label] = (node + distance) % len(rows)
    if start >= len(rows):
        raise _Damage("its patterns have no start")
    return Automaton(symbols, start, arcs, dict(reader.items(reader.pair)))


def _number(value: int) -> bytes:
    extra = (value >= 1 << 6) + (value >= 1 << 14) + (value >= 1 << 22)
    return (value | extra << (8 * extra + 6)).to_bytes(extra + 1)


def _list(items: Iterable[bytes]) -> bytes:
    listed = list(items)
    return _number(len(listed)) + b"".join(listed)


def _numbers(values: Iterable[int]) -> bytes:
    return _list(map(_number, values))


def _gaps(values: Iterable[int]) -> bytes:
    return _numbers(b - a for a, b in pairwise([0, *sorted(values)]))


def _string(text: str) -> bytes:
    return _numbers(map(ord, text))


def write_prob(model: ProbFile) -> bytes:
    """Without the forbid, enforce and constant tables, which only stock training reads."""
    symbols, start, arcs, states = model.automaton
    transitions = array("d", model.transitions)
    if sys.byteorder == "little":
        transitions.byteswap()

    def row(node: int) -> bytes:
        labels = pairwise([0, *sorted(arcs[node])])
        return _list(
            _number(b - a + len(symbols)) + _number((arcs[node][b] - node) % len(arcs)) for a, b in labels
        )

    nothing = _number(0)
    fields = [
        _gaps(model.open_class),
        nothing,
        _list(map(_string, model.names)),
        _list(_string(name) + _number(state) for name, state in sorted(model.numbers.items())),
        nothing,
        _list(map(_string, model.preferences)),
        nothing,
        _list(map(_numbers, model.classes)),
        _number(len(model.numbers)) + _number(len(model.classes)),
        transitions.tobytes(),
        _list(_number(s) + _number(k) + _DOUBLE.pack(p) for (s, k), p in sorted(model.emissions.items())),
        _list(map(_string, symbols)),
        _list([_number(len(symbols)) * 2]),
        _list([_string("tagger")]),
        _number(start),
        _gaps(states),
        _list(map(row, range(len(arcs)))),
        _list(_number(node) + _number(state) for node, state in sorted(states.items())),
        _list(map(_string, model.discards)) if model.discards else b"",
    ]
    return b"".join(fields)
