"""Line charts, drawn with matplotlib."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable, write_chunks

Lines = Mapping[str, tuple[Sequence[float], Sequence[float]]]
_FORMATS = ("svg", "png", "pdf")


def line_chart(
    lines: Lines, x_label: str, y_label: str, file_format: str = "svg", right: Lines | None = None
) -> bytes:
    """`lines` has the x and y values of each named line. `right` are dotted, against an axis on the right."""
    import matplotlib
    from matplotlib.figure import Figure

    # No dates or random names, so that the same data gives the same file; and labels are not formulas.
    with matplotlib.rc_context({"svg.hashsalt": "mtpos", "text.parse_math": False}):
        figure = Figure(figsize=(7, 3.6), layout="constrained")
        axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
        drawn = [axes.plot(x, y, marker="o", markersize=3, label=name)[0] for name, (x, y) in lines.items()]
        if right:
            twin = axes.twinx()
            twin.set_ylabel(", ".join(right))
            drawn += [twin.plot(x, y, ":", color="black", label=name)[0] for name, (x, y) in right.items()]
        if len(drawn) > 1:
            figure.legend(handles=drawn, loc="outside upper center", ncols=4, frameon=False)
        undated = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "pdf": {"CreationDate": None}}
        buffer = io.BytesIO()
        figure.savefig(buffer, format=file_format, dpi=130, metadata=undated.get(file_format))
    return buffer.getvalue()


def check_chart_path(path: FilePath) -> str:
    """The format that the name asks for."""
    file_format = os.path.splitext(path)[1][1:].lower()
    if file_format not in _FORMATS:
        raise UserError("cannot tell the picture's format", "End the name in .svg, .png or .pdf.", file=path)
    check_writable(path)
    return file_format


def save_chart(path: FilePath, lines: Lines, x_label: str, y_label: str, right: Lines | None = None) -> None:
    write_chunks(path, [line_chart(lines, x_label, y_label, check_chart_path(path), right)])
