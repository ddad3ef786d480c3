"""Reads and writes the HMM model file of apertium-tagger."""

from __future__ import annotations

import struct
import sys
from array import array
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from math import isnan, isqrt
from typing import NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

Item = TypeVar("Item")
SPECIAL_SYMBOLS = ["ANY_TAG", "ANY_CHAR", "QUEUE"]
_DOUBLE = struct.Struct(">d")
_WEIGHTED_FLAG = 1
# Either half of a weight takes a second integer if its first is this large.
_CONTINUED = 1 << 26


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

    def state(self, name: str) -> int:
        """The number of a built-in state, such as SENT. As in stock, one that is not listed is state 0."""
        return self.numbers.get(f"TAG_{name}", 0)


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
        return "".join([chr(point) if point <= sys.maxunicode else "\ufffd" for point in self.numbers()])

    def double(self) -> float:
        return float(_DOUBLE.unpack(self.take(8))[0])

    def skip_weight(self) -> None:
        for _ in ("mantissa", "exponent"):
            if self.number() >= _CONTINUED:
                self.number()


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
    open_class = _as_class(accumulate(reader.numbers()))
    reader.items(reader.pair)
    names = reader.items(reader.string)
    index = dict(reader.items(lambda: (reader.string(), reader.number())))
    reader.items(lambda: (reader.number(), reader.numbers()))
    preferences = reader.items(reader.string)
    reader.items(lambda: (reader.string(), reader.number()))
    reader.field = "ambiguity classes"
    classes = reader.items(lambda: _as_class(reader.numbers()))
    if _is_sliding_window(reader.data, reader.position):
        raise _other_tagger("sliding-window", "-w", path)
    size, class_count = reader.pair()
    reader.field = "transitions"
    transitions = _read_transitions(reader, size)
    reader.field = "emissions"
    emissions = dict(reader.items(lambda: (reader.pair(), _probability(reader.double()))))
    reader.field = "patterns"
    automaton = _read_automaton(reader)
    reader.field = "discard rules"
    discards = _read_discards(reader)
    reader.field = "whole file"
    model = ProbFile(
        names, index, open_class, preferences, classes, transitions, emissions, automaton, discards
    )
    _check_bounds(model, size, class_count)
    return model


def _as_class(states: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(set(states)))


def _probability(value: float) -> float:
    """Stock never prefers a path whose score is negative or NaN, so these count as zero."""
    return value if value >= 0 else 0.0


def _read_transitions(reader: _Reader, size: int) -> array[float]:
    transitions = array("d", reader.take(8 * size * size))
    if sys.byteorder == "little":
        transitions.byteswap()
    if isnan(sum(transitions)) or min(transitions, default=0) < 0:
        return array("d", map(_probability, transitions))
    return transitions


def _read_discards(reader: _Reader) -> list[str]:
    """The optional last field. Stray bytes, such as a newline, may follow it or stand in its place."""
    is_rule_list = False
    try:
        start = reader.position
        reader.pair()  # The number of rules, and the length of the first.
        is_rule_list = reader.take(1) == b"<"
        reader.position = start
        return [rule for rule in reader.items(reader.string) if rule]
    except _Damage:
        if is_rule_list:
            raise
        return []


def _check_bounds(model: ProbFile, size: int, class_count: int) -> None:
    """With such numbers stock reads or writes outside its tables."""
    used = [
        *model.open_class,
        *map(model.state, ("SENT", "kEOF", "kUNDEF")),
        *model.automaton.states.values(),
        *(state for members in model.classes for state in members),
    ]
    if max(used) >= size or any(state >= size or k >= class_count for state, k in model.emissions):
        raise _Damage("it names a state or class that it does not have")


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
    if not reader.items(reader.string):
        return Automaton(symbols, 0, [{}], {})
    flags = int.from_bytes(reader.take(12)[4:]) if reader.data.startswith(b"LTTD", reader.position) else 0
    if flags & ~_WEIGHTED_FLAG:
        raise _Damage("its patterns have unknown flags")

    def without_weight(read: Callable[[], Item]) -> Callable[[], Item]:
        def read_and_skip() -> Item:
            item = read()
            reader.skip_weight()
            return item

        return read_and_skip if flags else read

    start = reader.number()
    reader.items(without_weight(reader.number))
    read_arc = without_weight(reader.pair)
    rows = reader.items(lambda: reader.items(read_arc))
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
        _number(isqrt(len(transitions))) + _number(len(model.classes)),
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
