"""Reads tables as people and spreadsheets save them."""

from __future__ import annotations

import csv
from collections.abc import Collection, Iterator
from itertools import dropwhile

from mtpos.errors import UserError
from mtpos.inputs import FilePath, read_lines

_SEPARATORS = "\t,;|"


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True), [])
    except csv.Error:
        # A bare quotation mark can be a word.
        cells = line.split(separator)
    return list(dropwhile(lambda cell: not cell, map(str.strip, reversed(cells))))[::-1]


def read_table(
    path: FilePath, least: int, headings: Collection[str], encoding: str | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row, of which there must be `least` or more.

    Blank rows and `# ` comments are skipped; so are a title, and a first row with several of `headings`.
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
    for i, (_, cells) in enumerate(rows[:5]):
        if sum(cell.lower() in headings for cell in cells) >= min(2, least):
            start = i + 1
            break
    for number, cells in rows[start:]:
        if len(cells) < least:
            cause = f"a row needs {least} columns, and this has {len(cells)}"
            raise UserError(cause, "Separate them with tabs, commas or semicolons.", file=path, line=number)
        yield number, cells


def write_row(*cells: object) -> str:
    """A tab-separated line that `read_table` reads back."""
    quoted = ('"' + c.replace('"', '""') + '"' if '"' in c or "\t" in c else c for c in map(str, cells))
    return "\t".join(quoted) + "\n"
