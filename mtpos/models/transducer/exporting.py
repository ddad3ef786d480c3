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
    """A state of the expanded transducer: a state of the original, and what must be remembered there.

    `fillers` are read and not yet written, and `held` is output that waits for a member not yet read.
    """

    state: int
    fillers: tuple[_Filler, ...]
    held: Sentence


def _fill_output(
    state: int, fillers: tuple[_Filler, ...], output: Sentence
) -> tuple[Sentence, _ExpandedState]:
    """Replace the class symbols in `output` by their fillers, up to the first that has none.

    Return the words so far, and the expanded state that remembers the unused fillers and the rest of the output.
    """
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
    """Return a transducer that translates alike, but has words in place of all class symbols.

    Each of its states also remembers the members that it has read and has yet to write. Raise `UserError` if it would
    have more than `MAX_EXPANDED_ARCS` arcs.
    """
    machine = transducer.machine
    words_of_class: dict[str, list[tuple[str, tuple[_Filler, ...]]]] = defaultdict(list)
    for member in transducer.members.values():
        symbol = CLASS_MARK + member.label
        words_of_class[symbol].append((member.source, (_Filler(symbol, member.target),)))
    opening, start = _fill_output(0, (), machine.opening)
    expanded = Subsequential([], {}, opening)
    states, numbers, arc_count = [start], {start: 0}, 0
    # The list grows as new states are reached.
    for state, fillers, held in states:
        row = {}
        for symbol, (output, following) in machine.arcs[state].items():
            for word, new_fillers in words_of_class[symbol] or [(symbol, ())]:
                written, target = _fill_output(following, fillers + new_fillers, held + output)
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                row[word] = written, numbers[target]
        if state in machine.finals:
            expanded.finals[len(expanded.arcs)], _ = _fill_output(
                state, fillers, held + machine.finals[state]
            )
        expanded.arcs.append(row)
        arc_count += len(row)
        if arc_count > MAX_EXPANDED_ARCS:
            cause = f"with its classes expanded it has over {MAX_EXPANDED_ARCS:,} arcs"
            raise UserError(cause, "Leave out --expand, or learn it with --classes 0.")
    return expanded


def _printed_symbol(word: str) -> str:
    """Return a class symbol as `@NAME@`, and any other word as it is."""
    return f"@{word[1:]}@" if word.startswith(CLASS_MARK) else word


def att_lines(machine: Subsequential) -> Iterator[str]:
    """Yield the lines of the transducer in AT&T's text format.

    An arc has one symbol on each side, and a space stands between the words of each side. So a state must also
    remember whether a word has been read, and whether one has been written.
    """
    fresh = count(_ATT_FINAL + 1)
    numbers: dict[tuple[int, bool, bool], int] = defaultdict(fresh.__next__)

    def chain(source: int, read: list[str], written: list[str], target: int) -> Iterator[str]:
        """Yield a chain of arcs from `source` to `target` that reads `read` and writes `written`."""
        steps = list(zip_longest(read, written, fillvalue=_NOTHING)) or [(_NOTHING, _NOTHING)]
        for position, sides in enumerate(steps, 1):
            following = target if position == len(steps) else next(fresh)
            symbols = (
                _printed_symbol(side).replace(" ", "@_SPACE_@").replace("\t", "@_TAB_@") for side in sides
            )
            yield "\t".join([str(source), str(following), *symbols]) + "\n"
            source = following

    reached = [(0, False, bool(machine.opening))]
    yield from chain(_ATT_START, [], _with_spaces(machine.opening, False), numbers[reached[0]])
    # The list grows as new states are reached.
    for here in reached:
        state, has_read, has_written = here
        for word, (output, following) in machine.arcs[state].items():
            there = following, True, has_written or bool(output)
            if there not in numbers:
                reached.append(there)
            yield from chain(
                numbers[here],
                _with_spaces([word], has_read),
                _with_spaces(output, has_written),
                numbers[there],
            )
        if state in machine.finals:
            yield from chain(numbers[here], [], _with_spaces(machine.finals[state], has_written), _ATT_FINAL)
    yield f"{_ATT_FINAL}\n"


def _with_spaces(words: Sequence[str], follows_a_word: bool) -> list[str]:
    """Return the words with a space before each, except before the first unless it `follows_a_word`."""
    return [symbol for word in words for symbol in (" ", word)][not follows_a_word :]


def dot_lines(machine: Subsequential) -> Iterator[str]:
    """Yield the transducer as a graph in Graphviz's DOT language."""

    def label(left: object, output: Sentence) -> str:
        """Return the quoted and escaped DOT label `left / output`, with ε for no output."""
        text = f"{_printed_symbol(str(left))} / {' '.join(map(_printed_symbol, output)) or 'ε'}"
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'

    yield "digraph transducer {\n  rankdir=LR;\n  start [shape=point];\n"
    yield f"  start -> 0 [label={label('ε', machine.opening)}];\n"
    for state, output in machine.finals.items():
        yield f"  {state} [peripheries=2, label={label(state, output)}];\n"
    for state, row in enumerate(machine.arcs):
        for word, (output, target) in row.items():
            yield f"  {state} -> {target} [label={label(word, output)}];\n"
    yield "}\n"
