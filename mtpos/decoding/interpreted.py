"""Tags a stretch of stream in plain Python, which starts at once."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.algorithms.viterbi import viterbi
from mtpos.decoding.table import UnitTable
from mtpos.text.stream import UNITS, split_stream


class Progress(NamedTuple):
    """`output` stands for the first `consumed` bytes. `units` counts the undecided ones too."""

    output: bytes
    consumed: int
    units: int
    state: int
    context: int


def tag_stretch(table: UnitTable, data: bytes, state: int, context: int, finish: bool) -> Progress:
    """Tags as much of `data` as is settled; with `finish`, all its whole units."""
    if table.is_full:
        table.clear()
    pieces, end = split_stream(data)
    tokens = []
    now, contexts = context, table.next_contexts
    known = table.numbers[now]
    for unit in pieces[UNITS]:
        if (number := known.get(unit)) is None:
            number = table.add(unit, now)
        tokens.append(number)
        if contexts[number] != now:
            now = contexts[number]
            known = table.numbers[now]
    chosen = [0] * len(tokens)
    lattice = (tokens, table.first, table.enter, table.leave, table.weights)
    decided = viterbi(*lattice, table.decoder.transitions, table.decoder.endings, state, finish, chosen)
    waiting = pieces[2 * decided + 1 :]
    del pieces[2 * decided + 1 :]
    texts, ends = table.texts, table.text_ends
    pieces[UNITS] = [bytes(texts[ends[c] : ends[c + 1]]) for c in chosen[:decided]]
    if decided:
        state, context = table.leave[chosen[decided - 1]], contexts[tokens[decided - 1]]
    # Each waiting unit also has its `^` and `$`.
    return Progress(
        b"".join(pieces), end - sum(map(len, waiting)) - len(waiting), len(tokens), state, context
    )
