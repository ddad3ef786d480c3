"""Reads tab-separated text: sentences after their numbers, as Leipzig has them, and sentences beside translations."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

import mtpos

_LOOKED_AT_LINES, _FITTING_SHARE = 100, 0.9
_LANGUAGE_CODE = re.compile(r"[A-Za-z]{2,3}(?:[-_]\w{2,4})?")


def _cells(line: str) -> list[str]:
    """Return the cells of a line. Only a cell that is quoted as a spreadsheet does it loses its quotes."""
    return [
        next(csv.reader([cell]))[0] if '""' in cell and re.fullmatch(r'"(?:[^"]|"")*"', cell) else cell
        for cell in line.rstrip().split("\t")
    ]


def _fits(file: mtpos.TextFile, is_numbered: bool) -> bool:
    """Return whether nearly all the first lines have two cells, of which the first is a number or is none."""
    rows = [_cells(line) for line in file.head.split("\n")[:_LOOKED_AT_LINES] if line.strip()]
    fitting = [
        row for row in rows if len(row) == 2 and row[0].strip() and row[0].strip().isdigit() == is_numbered
    ]
    return file.is_named or len(fitting) >= _FITTING_SHARE * len(rows)


def read_numbered(file: mtpos.TextFile) -> Iterator[str] | None:
    """Return the sentences without their numbers."""
    return (line.partition("\t")[2] for line in file.lines()) if _fits(file, is_numbered=True) else None


def read_columns(file: mtpos.TextFile) -> Iterator[dict[str, str]] | None:
    """Return each row by the languages that a header names, or else by the labels `1` and `2`."""
    return _rows(file) if _fits(file, is_numbered=False) else None


def _rows(file: mtpos.TextFile) -> Iterator[dict[str, str]]:
    labels = ["1", "2"]
    for number, cells in enumerate(map(_cells, filter(str.strip, file.lines()))):
        if not number and len(set(cells)) == 2 and all(map(_LANGUAGE_CODE.fullmatch, cells)):
            labels = cells
        else:
            yield dict(zip(labels, cells, strict=False))
