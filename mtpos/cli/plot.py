"""example:
  mtpos plot wer.jsonl --x pairs --y wer --lines classes -o wer.svg

Draw rows of JSON, one object a line, as a recipe's `rows` collects them.
"""

from __future__ import annotations

import argparse

from mtpos.tools.plotting import plot_rows


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos plot`: the file of rows, the keys --x, --y and --lines, and the output."""
    parser.add_argument("rows", metavar="FILE")
    parser.add_argument("--x", metavar="KEY", required=True, help="a.b reaches into a nested object")
    parser.add_argument("--y", metavar="KEY", required=True, action="append", help="may be repeated")
    parser.add_argument("--lines", metavar="KEY", help="draw a line for each value of this")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=".svg, .png or .pdf")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos plot`: draw the rows of JSON as a line chart, and write it."""
    plot_rows(args.rows, args.output, x_key=args.x, y_keys=args.y, line_key=args.lines)
