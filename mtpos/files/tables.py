"""Reads tables as people and spreadsheets save them."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from itertools import count, dropwhile

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines

_SEPARATORS = "\t,;|"


def _trimmed(cells: list[str]) -> list[str]:
    return list(dropwhile(lambda cell: not cell, map(str.strip, reversed(cells))))[::-1]


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True), [])
    except csv.Error:
        # A bare quotation mark can be a word.
        cells = line.split(separator)
    return _trimmed(cells)


def _column_order(header: list[str], columns: Sequence[str]) -> list[int]:
    """Where the header puts each column. One that it does not name is the first left over."""
    words = [(cell.lower().split() or [""])[0] for cell in header]
    named = [[i for i, word in enumerate(words) if word in names.split()] for names in columns]
    spare = (i for i in count() if not any(i in places for places in named))
    return [(places or [next(spare)])[0] for places in named] + named[-1][1:]


def read_table(
    path: FilePath, least: int, columns: Sequence[str], encoding: str | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row, of which there must be `least` or more.

    `columns` has the headings that each column may bear, separated by spaces. A header row can reorder
    the columns, repeat the last, and add others, which are dropped. Titles and `# ` comments are skipped.
    """
    lines = [
        (n, line) for n, line in enumerate(read_lines(path, encoding), 1) if line.strip(_SEPARATORS + ' "')
    ]
    lines = [(n, line) for n, line in lines if not line.lstrip('"').startswith(("# ", "sep="))]

    def fitness(separator: str) -> tuple[int, float]:
        # The first separator on a line divides its columns; later ones may list things within a cell.
        fitting = [line for _, line in lines[:200] if len(_cells(line, separator)) >= least]
        return len(fitting), -sum(line.index(separator) for line in fitting if separator != "\t")

    separator = max(_SEPARATORS, key=fitness)
    rows = [(number, _cells(line, separator)) for number, line in lines]
    start = next((i for i, (_, cells) in enumerate(rows[:5]) if len(cells) > 1), 0)
    headings, header = " ".join(columns).split(), []
    for i, (_, cells) in enumerate(rows[:5]):
        if sum(cell.lower() in headings for cell in cells) >= min(2, least):
            start, header = i + 1, cells
            break
    order = _column_order(header, columns)
    for number, cells in rows[start:]:
        chosen = [cells[i] if i < len(cells) else "" for i in order]
        cells = _trimmed(chosen + cells[max(len(header), max(order) + 1) :])
        if len(cells) < least:
            cause = f"a row needs {least} columns, and this has {len(cells)}"
            raise UserError(cause, "Separate them with tabs, commas or semicolons.", file=path, line=number)
        yield number, cells


def write_row(*cells: object) -> str:
    """A tab-separated line that `read_table` reads back."""
    quoted = ('"' + c.replace('"', '""') + '"' if '"' in c or "\t" in c else c for c in map(str, cells))
    return "\t".join(quoted) + "\n"
