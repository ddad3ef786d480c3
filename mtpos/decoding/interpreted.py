"""Tags a stretch of stream in plain Python, which starts at once."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.algorithms.context import context_room, count_slots, decode_sentences
from mtpos.algorithms.viterbi import PathRoom, viterbi
from mtpos.decoding.table import Position, UnitTable
from mtpos.text.stream import UNITS, split_stream


class Progress(NamedTuple):
    """The result of tagging a stretch of stream, and the position from which tagging goes on.

    `output` stands for the first `consumed` bytes. `units` counts all the stretch's units, undecided ones too.
    """

    output: bytes
    consumed: int
    units: int
    position: Position


def tag_stretch(table: UnitTable, data: bytes, position: Position, finish: bool) -> Progress:
    """Tag as much of `data` as can be decided, or with `finish` all its whole units, and return the output.

    New units are added to `table`, which is cleared first if it is full.
    """
    if table.is_full:
        table.clear()
    pieces, end = split_stream(data)
    tokens = []
    now, memories = position.memory, table.next_memories
    known = table.numbers[now]
    for unit in pieces[UNITS]:
        if (number := known.get(unit)) is None:
            table.add([unit], now)
            number = known[unit] = len(memories) - 1
        tokens.append(number)
        if memories[number] != now:
            now = memories[number]
            known = table.numbers[now]
    chosen, slots = [0] * len(tokens), table.room_needed(len(tokens), count_slots(tokens, table.first))
    search = (table.decoder.transitions, table.decoder.endings, position.state, finish, chosen)
    path_room = PathRoom([0.0] * slots, [0] * slots)
    if table.context:
        room = context_room(table.context, len(tokens), slots, lambda _, size: [0] * size)
        decided = decode_sentences(tokens, table.words, table.context, *search, room, path_room)
    else:
        decided = viterbi(
            tokens, table.first, table.enter, table.leave, table.weights, (), *search, path_room
        )
    waiting = pieces[2 * decided + 1 :]
    del pieces[2 * decided + 1 :]
    pieces[UNITS] = map(table.output, pieces[UNITS], chosen)
    if decided:
        position = table.position_after(tokens[decided - 1], chosen[decided - 1])
    # Each waiting unit also has its `^` and `$`.
    return Progress(b"".join(pieces), end - sum(map(len, waiting)) - len(waiting), len(tokens), position)
