"""Tags a stretch of stream in plain Python, which starts at once."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.algorithms.context import decode_sentences
from mtpos.algorithms.viterbi import viterbi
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
            number = table.add(unit, now)
        tokens.append(number)
        if memories[number] != now:
            now = memories[number]
            known = table.numbers[now]
    chosen = [0] * len(tokens)
    search = (table.decoder.transitions, table.decoder.endings, position.state, finish, chosen)
    if table.context:
        decided = decode_sentences(tokens, table.words, table.context, *search)
    else:
        decided = viterbi(tokens, table.first, table.enter, table.leave, table.weights, *search)
    waiting = pieces[2 * decided + 1 :]
    del pieces[2 * decided + 1 :]
    texts, spans = table.texts, table.text_spans
    pieces[UNITS] = [bytes(texts[spans[2 * c] : spans[2 * c + 1]]) for c in chosen[:decided]]
    if decided:
        position = table.position_after(tokens[decided - 1], chosen[decided - 1])
    # Each waiting unit also has its `^` and `$`.
    return Progress(b"".join(pieces), end - sum(map(len, waiting)) - len(waiting), len(tokens), position)
