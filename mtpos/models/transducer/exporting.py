"""Expands a transducer's classes, and writes it as AT&T text or for Graphviz."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from mtpos.base.errors import UserError
from mtpos.models.transducer.bitext import Sentence
from mtpos.models.transducer.model import Subsequential, Transducer
from mtpos.models.transducer.samples import CLASS_MARK

MAX_EXPANDED_ARCS = 2_000_000
_NOTHING = "@0@"
# The state; the members read and not yet written; and output that waits for a member not yet read.
_Expanded = tuple[int, tuple[tuple[str, str], ...], Sentence]


def expand(transducer: Transducer) -> Subsequential:
    """The same function over words alone: a state must now remember the members that it has yet to write."""
    arcs, finals, opening = transducer.machine
    members = defaultdict(list)
    for member in transducer.members.values():
        members[CLASS_MARK + member.label].append(member)

    def write(
        state: int, waiting: tuple[tuple[str, str], ...], output: Sentence
    ) -> tuple[Sentence, _Expanded]:
        left, written = list(waiting), []
        for word in output:
            if word.startswith(CLASS_MARK):
                if (found := next((entry for entry in left if entry[0] == word), None)) is None:
                    break
                left.remove(found)
                word = found[1]
            written.append(word)
        return tuple(written), (
            state,
            tuple(sorted(left, key=lambda entry: entry[0])),
            output[len(written) :],
        )

    first, start = write(0, (), opening)
    states, numbers = [start], {start: 0}
    expanded = Subsequential([], {}, first)
    size = 0
    for state, waiting, held in states:
        row = {}
        for symbol, (output, following) in arcs[state].items():
            readings: list[tuple[str, tuple]] = [
                (m.source, ((symbol, m.target),)) for m in members[symbol]
            ] or [(symbol, ())]
            for word, read in readings:
                written, target = write(following, waiting + read, held + output)
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                row[word] = written, numbers[target]
        if state in finals:
            expanded.finals[len(expanded.arcs)] = write(state, waiting, held + finals[state])[0]
        expanded.arcs.append(row)
        if (size := size + len(row)) > MAX_EXPANDED_ARCS:
            cause = f"with its classes expanded it has over {MAX_EXPANDED_ARCS:,} arcs"
            raise UserError(cause, "Leave out --expand, or learn it with --classes 0.")
    return expanded


def _name(word: str) -> str:
    return f"@{word[1:]}@" if word.startswith(CLASS_MARK) else word


def att_lines(machine: Subsequential) -> Iterator[str]:
    """One symbol on each side of an arc, so longer outputs go through extra states."""
    fresh = count(len(machine.arcs) + 2)

    def chain(source: int, word: str, output: Sentence, target: int) -> Iterator[str]:
        for position, written in enumerate(output or [_NOTHING], 1):
            following = target if position >= len(output) else next(fresh)
            sides = (_name(s).replace(" ", "@_SPACE_@").replace("\t", "@_TAB_@") for s in (word, written))
            yield "\t".join([str(source), str(following), *sides]) + "\n"
            source, word = following, _NOTHING

    # State 0 is a new start, which writes the opening, and state 1 is the only final one.
    yield from chain(0, _NOTHING, machine.opening, 2)
    for state, row in enumerate(machine.arcs):
        for word, (output, target) in row.items():
            yield from chain(state + 2, word, output, target + 2)
        if state in machine.finals:
            yield from chain(state + 2, _NOTHING, machine.finals[state], 1)
    yield "1\n"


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
