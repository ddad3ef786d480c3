"""Reads tables as people and spreadsheets save them."""

from __future__ import annotations

import csv
from collections.abc import Container, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines

# The earlier of these wins a tie.
_SEPARATORS = "\t,;|"
# The separator is chosen by this many lines.
_SAMPLE_LINES = 200
# Titles and the header are looked for in this many rows.
_TOP_ROWS = 5
# A row with this many known headings is the header.
_HEADINGS_IN_HEADER = 2


class Row(NamedTuple):
    """A row of a table, with the number of its line in the file."""

    line: int
    cells: list[str]


def read_table(
    path: FilePath,
    least: int,
    columns: Sequence[str],
    encoding: str | None = None,
    optional: Container[int] = (),
) -> Iterator[Row]:
    """Yield the rows of a table, with their cells in the order of `columns`.

    A header row can reorder the columns, repeat the last, and add others, which are dropped. Cells beyond the
    header's come last. Titles, blank rows and `# ` comments are skipped. Raise UserError if a needed column is
    missing, or a row is too short.

    Args:
        path: The file.
        least: How many cells a row must have.
        columns: For each column, the headings that it may bear, separated by spaces.
        encoding: The file's encoding, if the user named it.
        optional: The indexes of those of the first `least` columns that a header may lack.
    """
    lines = {number: line for number, line in enumerate(read_lines(path, encoding), 1) if _is_row(line)}
    separator = _choose_separator(list(lines.values())[:_SAMPLE_LINES], least)
    rows = [Row(number, _split_cells(line, separator)) for number, line in lines.items()]
    header, body = _find_header(rows, columns, least)
    places = _column_places(header, columns)
    for number, place in enumerate(places[:least]):
        if (
            header
            and place >= len(header)
            and number not in optional
            and all(len(row.cells) <= place for row in body)
        ):
            names = ", ".join(headings.split()[0] for headings in columns)
            cause = f"it lacks the column {columns[number].split()[0]}"
            raise UserError(cause, f"The columns are: {names}.", file=path, line=rows[-len(body) - 1].line)
    for row in body:
        cells = _reorder(row.cells, places, len(header))
        if len(cells) < least:
            cause = f"a row needs {least} columns, and this has {len(cells)}"
            raise UserError(cause, "Separate them with tabs, commas or semicolons.", file=path, line=row.line)
        yield Row(row.line, cells)


def _is_row(line: str) -> bool:
    """Return whether the line holds cells, and is not blank or a comment.

    Spreadsheets write a blank row as separators alone, quote comments, and may begin with `sep=;`.
    """
    is_blank = not line.strip(_SEPARATORS + ' "')
    return not is_blank and not line.lstrip('"').startswith(("# ", "sep="))


def _choose_separator(lines: Sequence[str], least: int) -> str:
    """Return the separator that gives the most lines at least `least` cells.

    Among equals a tab wins, and then the one that comes earliest in the lines: the first separator on a line
    divides its columns, while later ones may list things within a cell.
    """

    def fitness(separator: str) -> tuple[int, int]:
        fitting = [line for line in lines if len(_split_cells(line, separator)) >= least]
        lateness = 0 if separator == "\t" else sum(line.index(separator) for line in fitting)
        return len(fitting), -lateness

    return max(_SEPARATORS, key=fitness)


def _split_cells(line: str, separator: str) -> list[str]:
    """Return the cells of a line, unquoted and stripped, without the empty ones at the end."""
    try:
        cells = next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True), [])
    except csv.Error:
        # A bare quotation mark can be a word.
        cells = line.split(separator)
    return _without_empty_end([cell.strip() for cell in cells])


def _without_empty_end(cells: list[str]) -> list[str]:
    """Return the cells without the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _find_header(rows: list[Row], columns: Sequence[str], least: int) -> tuple[list[str], list[Row]]:
    """Return the header's cells (empty if there is no header), and the rows of data.

    Rows of one cell at the top are titles, and are dropped.
    """
    headings = " ".join(columns).split()
    top = rows[:_TOP_ROWS]
    for index, row in enumerate(top):
        if sum(cell.lower() in headings for cell in row.cells) >= min(_HEADINGS_IN_HEADER, least):
            return row.cells, rows[index + 1 :]
    titles = next((index for index, row in enumerate(top) if len(row.cells) > 1), 0)
    return [], rows[titles:]


def _column_places(header: list[str], columns: Sequence[str]) -> list[int]:
    """Return the index in the header of each of the `columns`, followed by those of any repeats of the last.

    A heading counts by its first word, as in `translation 2`. A column without one takes the first free place.
    """
    first_words = [cell.lower().split()[0] if cell else "" for cell in header]
    headed = [
        [place for place, word in enumerate(first_words) if word in headings.split()] for headings in columns
    ]
    taken = {place for places in headed for place in places}
    free = (place for place in count() if place not in taken)
    repeats_of_last = headed[-1][1:]
    return [places[0] if places else next(free) for places in headed] + repeats_of_last


def _reorder(cells: list[str], places: list[int], header_width: int) -> list[str]:
    """Return the cells at `places`, followed by any that lie beyond the header.

    A missing cell is "", and empty cells at the end are dropped.
    """
    chosen = [cells[place] if place < len(cells) else "" for place in places]
    beyond_header = cells[max(header_width, max(places) + 1) :]
    return _without_empty_end(chosen + beyond_header)


def write_row(*cells: object) -> str:
    """Return the cells as a tab-separated line that `read_table` reads back."""
    return "\t".join(_quote(str(cell)) for cell in cells) + "\n"


def _quote(cell: str) -> str:
    """Return the cell, quoted as in CSV if it holds a tab or a quotation mark."""
    if '"' in cell or "\t" in cell:
        return '"' + cell.replace('"', '""') + '"'
    return cell
