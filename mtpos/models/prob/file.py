"""Reads the HMM model file of apertium-tagger.

The file has no signature, version or checksum, and is made of four things:

    number  1 to 4 bytes, big-endian. The top two bits of the first byte say how many follow it.
    double  8 bytes, big-endian.
    list    A number, and then that many items.
    string  A list of code points.

Its parts come in the order in which `_read_model` takes them. Whatever stock accepts is accepted here.
"""

from __future__ import annotations

import struct
import sys
from array import array
from collections.abc import Callable, Iterable
from itertools import accumulate
from math import isnan
from typing import NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

Item = TypeVar("Item")

# Every automaton starts with these symbols.
SPECIAL_SYMBOLS = ["ANY_TAG", "ANY_CHAR", "QUEUE"]
DOUBLE = struct.Struct(">d")
# This many bits of a number's first byte belong to its value.
FIRST_BYTE_BITS = 6

# Newer files put this, and eight bytes of flags, before the nodes of the automaton.
_HEADER = b"LTTD"
_FLAG_BYTES = 8
_WEIGHTED_FLAG = 1
# Either half of a weight takes a second number if its first is this large.
_CONTINUED = 1 << 26
# This is how the file spells `TAG_`, the prefix of its state names.
_STATE_PREFIX = b"@T@A@G@_"


class Automaton(NamedTuple):
    """The tagset's patterns, which give each analysis its HMM state.

    Attributes:
        symbols: `SPECIAL_SYMBOLS`, and then tags without their brackets.
        start: The node before any input.
        arcs: (nodes,) the node to which each label leads. A label is a code point, or -(i + 1) for `symbols[i]`.
        states: The HMM state of each node at which a pattern ends.
    """

    symbols: list[str]
    start: int
    arcs: list[dict[int, int]]
    states: dict[int, int]


class ProbFile(NamedTuple):
    """The parts of the file that tagging uses. A *state* is a coarse tag, and a *class* a set of them.

    Attributes:
        names: The name of each state, for messages.
        numbers: The state with each name, which has the prefix `TAG_` here.
        open_class: The states that an unknown word can have.
        preferences: Rules that choose among a word's analyses with the same state.
        classes: The ambiguity classes. A class's number is its place here.
        transitions: (states * states,) P(next state | state), a row for each state.
        emissions: P(class | state), keyed by the state and the class's number.
        automaton: Gives each analysis its state.
        discards: Rules that remove analyses from a word with several states.
    """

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
        """Return the number of a built-in state, such as SENT. As in stock, one that is not listed is state 0."""
        return self.numbers.get(f"TAG_{name}", 0)


class _Damage(Exception):
    """The error raised when the bytes are not those of an HMM file."""


class Reader:
    """A cursor over the bytes of a .prob file. Each method reads one thing at `position`, and moves past it.

    `part` names the part of the file that is being read, for messages.
    """

    def __init__(self, data: bytes, position: int = 0) -> None:
        self.data = data
        self.position = position
        self.part = ""

    def take(self, size: int) -> bytes:
        """Read the next `size` bytes. Raise `_Damage` if there are fewer, as every method here does."""
        if size > len(self.data) - self.position:
            raise _Damage("it ends too soon")
        self.position += size
        return self.data[self.position - size : self.position]

    def number(self) -> int:
        """Read an unsigned number of one to four bytes. Raise `_Damage` if the data ends too soon."""
        data, position = self.data, self.position
        if position >= len(data):
            raise _Damage("it ends too soon")
        more_bytes = data[position] >> FIRST_BYTE_BITS
        if not more_bytes:
            self.position = position + 1
            return data[position]
        return int.from_bytes(self.take(1 + more_bytes)) % (1 << (FIRST_BYTE_BITS + 8 * more_bytes))

    def items(self, read_item: Callable[[], Item]) -> list[Item]:
        """Read a list: its length, and then each item with `read_item`.

        Raise `_Damage` if the length is greater than the number of bytes left.
        """
        count = self.number()
        if count > len(self.data) - self.position:
            raise _Damage(f"it ends too soon for a list of {count:,} items")
        return [read_item() for _ in range(count)]

    def numbers(self) -> list[int]:
        """Read a list of numbers."""
        return self.items(self.number)

    def pair(self) -> tuple[int, int]:
        """Read two numbers."""
        return self.number(), self.number()

    def string(self) -> str:
        """Read a list of code points as text, with U+FFFD for any that is beyond Unicode."""
        return "".join([chr(point) if point <= sys.maxunicode else "\ufffd" for point in self.numbers()])

    def named_number(self) -> tuple[str, int]:
        """Read a string and then a number."""
        return self.string(), self.number()

    def double(self) -> float:
        """Read a big-endian floating-point number of eight bytes."""
        return float(DOUBLE.unpack(self.take(DOUBLE.size))[0])


# Stock takes a file of the third unigram model for one of the first, so that is tried last.
_PERCEPTRON_OR_UNIGRAM = [("-x",), ("-u", "3"), ("-u", "2"), ("-u", "1")]


class OtherStockModel(UserError):
    """The refusal of a model of stock's that is no HMM. apertium-tagger runs it with one of `possible_options`."""

    def __init__(self, name: str, possible_options: list[tuple[str, ...]], path: FilePath) -> None:
        flags = " or ".join(dict.fromkeys(flag for flag, *_ in possible_options))
        cure = f"Run it with apertium-tagger {flags}, or train a model with `mtpos train`."
        super().__init__(f"this is an Apertium {name} model, and mtpos runs only HMM models", cure, file=path)
        self.possible_options = possible_options


def read_prob(data: bytes, path: FilePath) -> ProbFile:
    """Return the model in `data`, the content of `path`.

    If it is not a sound HMM file, raise a `UserError` that says what it seems to be.
    """
    reader = Reader(data)
    try:
        return _read_model(reader, path)
    except _Damage as damage:
        if _STATE_PREFIX in data:
            cause = f"this Apertium model is damaged: {damage} ({reader.part}, byte {reader.position:,})"
            raise UserError(cause, "Copy it again, or rebuild the pair.", file=path) from None
    if _is_perceptron_or_unigram(data):
        raise OtherStockModel("perceptron or unigram", _PERCEPTRON_OR_UNIGRAM, path)
    cause = "this is neither an mtpos model nor an Apertium HMM model" if data else "the file is empty"
    raise UserError(cause, "Give a file from `mtpos train`, or a pair's .prob file.", file=path)


def _read_model(reader: Reader, path: FilePath) -> ProbFile:
    """Read all the parts of an HMM file in order, and check the model's bounds.

    Raise `UserError` for a sliding-window model, and `_Damage` for any other fault.
    """
    reader.part = "tagset"
    open_class = _as_class(accumulate(reader.numbers()))  # Each state as the gap from the one before.
    reader.items(reader.pair)  # Forbid rules, which only training needs.
    names = reader.items(reader.string)
    numbers = dict(reader.items(reader.named_number))
    reader.items(lambda: (reader.number(), reader.numbers()))  # Enforce rules, likewise.
    preferences = reader.items(reader.string)
    reader.items(reader.named_number)  # Constants of stock's own.
    reader.part = "ambiguity classes"
    classes = [_as_class(states) for states in reader.items(reader.numbers)]
    if _is_sliding_window(Reader(reader.data, reader.position)):
        raise OtherStockModel("sliding-window", [("-w",)], path)
    state_count, class_count = reader.pair()
    reader.part = "transitions"
    transitions = _read_transitions(reader, state_count)
    reader.part = "emissions"
    emissions = dict(reader.items(lambda: (reader.pair(), _probability(reader.double()))))
    reader.part = "patterns"
    automaton = _read_automaton(reader)
    reader.part = "discard rules"
    discards = _read_discards(reader)
    reader.part = "whole file"
    model = ProbFile(
        names, numbers, open_class, preferences, classes, transitions, emissions, automaton, discards
    )
    _check_bounds(model, state_count, class_count)
    return model


def _as_class(states: Iterable[int]) -> tuple[int, ...]:
    """Return `states` as an ambiguity class: sorted, without repeats."""
    return tuple(sorted(set(states)))


def _probability(value: float) -> float:
    """Return `value`, or 0 if it is negative or NaN, since stock never prefers a path with such a score."""
    return value if value >= 0 else 0.0


def _read_transitions(reader: Reader, state_count: int) -> array[float]:
    """Read the transition probabilities, row by row, with negative and NaN ones as 0."""
    transitions = array("d", reader.take(DOUBLE.size * state_count * state_count))
    if sys.byteorder == "little":
        transitions.byteswap()
    if isnan(sum(transitions)) or min(transitions, default=0) < 0:
        return array("d", map(_probability, transitions))
    return transitions


def _read_automaton(reader: Reader) -> Automaton:
    """Read the automaton of the tagset's patterns, skipping any weights. If the file has none, return an empty one.

    Raise `_Damage` if its start node does not exist.
    """
    symbols = reader.items(reader.string)
    reader.items(reader.pair)  # Pairs of symbols, which patterns do not use.
    automaton_names = reader.items(reader.string)
    if not automaton_names:
        return Automaton(symbols, start=0, arcs=[{}], states={})
    read_final: Callable[[], int] = reader.number
    read_arc: Callable[[], tuple[int, int]] = reader.pair
    if _read_flags(reader) & _WEIGHTED_FLAG:
        read_final, read_arc = _skipping_weight(reader, read_final), _skipping_weight(reader, read_arc)
    start = reader.number()
    reader.items(read_final)  # The final nodes, which are listed again below with their states.
    rows = reader.items(lambda: reader.items(read_arc))
    if start >= len(rows):
        raise _Damage("its patterns have no start")
    states = dict(reader.items(reader.pair))
    return Automaton(symbols, start, _decode_arcs(rows, len(symbols)), states)


def _read_flags(reader: Reader) -> int:
    """Read the automaton's header and return its flags, or return 0 if it has no header.

    Raise `_Damage` for any flag but the one for weights.
    """
    if not reader.data.startswith(_HEADER, reader.position):
        return 0
    flags = int.from_bytes(reader.take(len(_HEADER) + _FLAG_BYTES).removeprefix(_HEADER))
    if flags & ~_WEIGHTED_FLAG:
        raise _Damage("its patterns have unknown flags")
    return flags


def _skipping_weight(reader: Reader, read_item: Callable[[], Item]) -> Callable[[], Item]:
    """Return a function that reads an item with `read_item`, and then skips the weight after it."""

    def read_weighted_item() -> Item:
        item = read_item()
        for _ in ("mantissa", "exponent"):
            if reader.number() >= _CONTINUED:
                reader.number()
        return item

    return read_weighted_item


def _decode_arcs(rows: list[list[tuple[int, int]]], symbol_count: int) -> list[dict[int, int]]:
    """Return, for each node, the node to which each label leads, from the stored `rows` of arcs.

    An arc is stored as two gaps. Its label is the one before it in the row (at first 0), plus the first gap, less
    `symbol_count`. Its target is its node plus the second gap, modulo the number of nodes.
    """
    arcs: list[dict[int, int]] = [{} for _ in rows]
    for node, row in enumerate(rows):
        label = 0
        for label_gap, node_gap in row:
            label += label_gap - symbol_count
            arcs[node][label] = (node + node_gap) % len(rows)
    return arcs


def _read_discards(reader: Reader) -> list[str]:
    """Read the discard rules, which are the optional last part of the file.

    Stray bytes, such as a newline, may follow them or stand in their place. Empty rules are dropped. What cannot be
    read gives no rules, or raises `_Damage` if it starts like a rule list.
    """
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


def _check_bounds(model: ProbFile, state_count: int, class_count: int) -> None:
    """Raise `_Damage` if the model names a state or class out of bounds, where stock would overrun its tables."""
    states = [
        *model.open_class,
        *map(model.state, ("SENT", "kEOF", "kUNDEF")),
        *model.automaton.states.values(),
        *(state for members in model.classes for state in members),
        *(state for state, _ in model.emissions),
    ]
    if max(states) >= state_count or any(number >= class_count for _, number in model.emissions):
        raise _Damage("it names a state or class that it does not have")


def _is_sliding_window(reader: Reader) -> bool:
    """Return whether the bytes after the classes are those of stock's sliding-window tagger.

    That tagger has a list of (state, state, state, double) there, and then the symbols.
    """
    try:
        state_count = reader.number()
        for _ in range(reader.number()):
            if max(reader.number(), reader.number(), reader.number()) >= state_count:
                return False
            reader.double()
        reader.number()  # How many symbols there are.
        return reader.string() in SPECIAL_SYMBOLS
    except _Damage:
        return False


def _is_perceptron_or_unigram(data: bytes) -> bool:
    """Return whether `data` starts like a model of stock's perceptron or unigram tagger.

    Those write an integer as a length from 1 to 4 and that many bytes. This looks for three such integers.
    """
    position = 0
    for _ in range(3):
        if position >= len(data) or not 1 <= data[position] <= 4:
            return False
        position += 1 + data[position]
    return True
