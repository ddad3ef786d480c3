"""Draws the rows of JSON that a recipe collects."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.files.plots import check_chart_path, save_chart


def plot_rows(
    rows: FilePath, output: FilePath, x_key: str, y_keys: Sequence[str], line_key: str | None
) -> None:
    """Write a chart of the file `rows`, which has one JSON object a line. See `read_curves` for the keys."""
    check_chart_path(output)
    save_chart(output, read_curves(rows, x_key, y_keys, line_key), x_key, ", ".join(y_keys))


def read_curves(
    rows: FilePath, x_key: str, y_keys: Sequence[str], line_key: str | None
) -> dict[str, tuple[list[float], list[float]]]:
    """Return the x and the y values of each named curve, in the order of x.

    There is a curve for each of `y_keys`, and for each value that the rows have under `line_key`. Raise UserError for
    a row that is not JSON, or lacks a key or a number.
    """
    points = defaultdict(list)
    for number, line in enumerate(read_lines(rows), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            for y_key in y_keys:
                name = _curve_name(row, y_key, line_key, is_only_y=len(y_keys) == 1)
                points[name].append((_number_at(row, x_key), _number_at(row, y_key)))
        except (ValueError, LookupError, TypeError) as error:
            cure = "Each row must be a JSON object with numbers under --x and --y."
            raise UserError(f"cannot draw this row ({error})", cure, file=rows, line=number) from None
    for curve in points.values():
        curve.sort()
    return {name: ([x for x, _ in curve], [y for _, y in curve]) for name, curve in points.items()}


def _curve_name(row: Any, y_key: str, line_key: str | None, is_only_y: bool) -> str:
    """Return the label of the row's curve: `y_key`, or the row's `line_key` with its value, or both."""
    if not line_key:
        return y_key
    group = f"{line_key} {row[line_key]}"
    return group if is_only_y else f"{y_key}, {group}"


def _number_at(row: Any, dotted_key: str) -> float:
    """Return the number under a dotted key: `a.b` is `row["a"]["b"]`. A non-object on the way is a TypeError."""
    value = row
    for key in dotted_key.split("."):
        value = dict.__getitem__(value, key)
    return float(value)
