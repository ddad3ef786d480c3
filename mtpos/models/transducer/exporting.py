"""Expands a transducer's classes, and writes it as AT&T text or for Graphviz."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, zip_longest
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.models.transducer.bitext import Sentence
from mtpos.models.transducer.model import Subsequential, Transducer
from mtpos.models.transducer.samples import CLASS_MARK

MAX_EXPANDED_ARCS = 2_000_000
_NOTHING = "@0@"
# In AT&T text, state 0 is a new start, which writes the opening, and state 1 is the only final one.
_ATT_START, _ATT_FINAL = 0, 1


class _Filler(NamedTuple):
    """The translation of a word that was read as a member of a class."""

    symbol: str
    translation: str


class _ExpandedState(NamedTuple):
    """`fillers` are read and not yet written, and `held` is output that waits for a member not yet read."""

    state: int
    fillers: tuple[_Filler, ...]
    held: Sentence


def _write(state: int, fillers: tuple[_Filler, ...], output: Sentence) -> tuple[Sentence, _ExpandedState]:
    """As much of `output` as the fillers allow, and the state that remembers the rest."""
    unused, written = list(fillers), []
    for word in output:
        if word.startswith(CLASS_MARK):
            filler = next((filler for filler in unused if filler.symbol == word), None)
            if filler is None:
                break
            unused.remove(filler)
            word = filler.translation
        written.append(word)
    unused.sort(key=lambda filler: filler.symbol)
    return tuple(written), _ExpandedState(state, tuple(unused), output[len(written) :])


def expand(transducer: Transducer) -> Subsequential:
    """The same function over words alone: a state must now remember the members that it has yet to write."""
    machine = transducer.machine
    words_of_class: dict[str, list[tuple[str, tuple[_Filler, ...]]]] = defaultdict(list)
    for member in transducer.members.values():
        symbol = CLASS_MARK + member.label
        words_of_class[symbol].append((member.source, (_Filler(symbol, member.target),)))
    opening, start = _write(0, (), machine.opening)
    expanded = Subsequential([], {}, opening)
    states, numbers, arc_count = [start], {start: 0}, 0
    # The list grows as new states are reached.
    for state, fillers, held in states:
        row = {}
        for symbol, (output, following) in machine.arcs[state].items():
            for word, new_fillers in words_of_class[symbol] or [(symbol, ())]:
                written, target = _write(following, fillers + new_fillers, held + output)
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                row[word] = written, numbers[target]
        if state in machine.finals:
            expanded.finals[len(expanded.arcs)], _ = _write(state, fillers, held + machine.finals[state])
        expanded.arcs.append(row)
        arc_count += len(row)
        if arc_count > MAX_EXPANDED_ARCS:
            cause = f"with its classes expanded it has over {MAX_EXPANDED_ARCS:,} arcs"
            raise UserError(cause, "Leave out --expand, or learn it with --classes 0.")
    return expanded


def _name(word: str) -> str:
    return f"@{word[1:]}@" if word.startswith(CLASS_MARK) else word


def att_lines(machine: Subsequential) -> Iterator[str]:
    """One symbol on each side of an arc, with a space between the words of each side.

    So a state must also remember whether a word has been read, and whether one has been written.
    """
    fresh = count(_ATT_FINAL + 1)
    numbers: dict[tuple[int, bool, bool], int] = defaultdict(fresh.__next__)

    def chain(source: int, read: list[str], written: list[str], target: int) -> Iterator[str]:
        steps = list(zip_longest(read, written, fillvalue=_NOTHING)) or [(_NOTHING, _NOTHING)]
        for position, sides in enumerate(steps, 1):
            following = target if position == len(steps) else next(fresh)
            symbols = (_name(side).replace(" ", "@_SPACE_@").replace("\t", "@_TAB_@") for side in sides)
            yield "\t".join([str(source), str(following), *symbols]) + "\n"
            source = following

    reached = [(0, False, bool(machine.opening))]
    yield from chain(_ATT_START, [], _spaced(machine.opening, False), numbers[reached[0]])
    # The list grows as new states are reached.
    for here in reached:
        state, has_read, has_written = here
        for word, (output, following) in machine.arcs[state].items():
            there = following, True, has_written or bool(output)
            if there not in numbers:
                reached.append(there)
            yield from chain(
                numbers[here], _spaced([word], has_read), _spaced(output, has_written), numbers[there]
            )
        if state in machine.finals:
            yield from chain(numbers[here], [], _spaced(machine.finals[state], has_written), _ATT_FINAL)
    yield f"{_ATT_FINAL}\n"


def _spaced(words: Sequence[str], follows_a_word: bool) -> list[str]:
    return [symbol for word in words for symbol in (" ", word)][not follows_a_word :]


def dot_lines(machine: Subsequential) -> Iterator[str]:
    def label(left: object, output: Sentence) -> str:
        text = f"{_name(str(left))} / {' '.join(map(_name, output)) or 'ε'}"
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'

    yield "digraph transducer {\n  rankdir=LR;\n  start [shape=point];\n"
    yield f"  start -> 0 [label={label('ε', machine.opening)}];\n"
    for state, output in machine.finals.items():
        yield f"  {state} [peripheries=2, label={label(state, output)}];\n"
    for state, row in enumerate(machine.arcs):
        for word, (output, target) in row.items():
            yield f"  {state} -> {target} [label={label(word, output)}];\n"
    yield "}\n"
