"""Draws line charts with matplotlib."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable, write_chunks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The x values and the y values of each line, by its name.
Lines = Mapping[str, tuple[Sequence[float], Sequence[float]]]

_FORMATS = ("svg", "png", "pdf")
_SIZE_INCHES = (7, 3.6)
_DOTS_PER_INCH = 130
# A fixed salt makes the same data give the same file. A `$` in a label must not start a formula.
_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "mtpos", "text.parse_math": False}
# Dates and versions would make the files differ too. None leaves a field out.
_METADATA = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}


def line_chart(
    lines: Lines, x_label: str, y_label: str, file_format: str = "svg", right: Lines | None = None
) -> bytes:
    """Return the bytes of a picture of the `lines`. Those of `right` are dotted, against an axis on the right."""
    import matplotlib

    picture = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        figure = _draw(lines, x_label, y_label, right)
        figure.savefig(picture, format=file_format, dpi=_DOTS_PER_INCH, metadata=_METADATA.get(file_format))
    return picture.getvalue()


def _draw(lines: Lines, x_label: str, y_label: str, right: Lines | None) -> Figure:
    """Return a matplotlib figure of the `lines`, with those of `right` against a second axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=_SIZE_INCHES, layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    drawn = []
    for name, (x, y) in lines.items():
        drawn += axes.plot(x, y, marker="o", markersize=3, label=name)
    if right:
        right_axes = axes.twinx()
        right_axes.set_ylabel(", ".join(right))
        for name, (x, y) in right.items():
            drawn += right_axes.plot(x, y, ":", color="black", label=name)
    if len(drawn) > 1:
        figure.legend(handles=drawn, loc="outside upper center", ncols=4, frameon=False)
    return figure


def check_chart_path(path: FilePath) -> str:
    """Check that a chart can be written to `path`, and return the format that its extension names.

    Raise UserError if it cannot, or if that is not svg, png or pdf.
    """
    _, extension = os.path.splitext(path)
    file_format = extension.removeprefix(".").lower()
    if file_format not in _FORMATS:
        raise UserError("cannot tell the picture's format", "End the name in .svg, .png or .pdf.", file=path)
    check_writable(path)
    return file_format


def save_chart(path: FilePath, lines: Lines, x_label: str, y_label: str, right: Lines | None = None) -> None:
    """Write a `line_chart` to `path`, in the format that its extension names."""
    write_chunks(path, [line_chart(lines, x_label, y_label, check_chart_path(path), right)])
