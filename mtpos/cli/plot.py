"""example:
  mtpos plot wer.jsonl --x pairs --y wer --lines classes -o wer.svg

Draw rows of JSON, one object a line, as a recipe's `rows` collects them.
"""

from __future__ import annotations

import argparse
import json
from collections import defaultdict
from functools import reduce

from mtpos.base.errors import UserError
from mtpos.files.inputs import read_lines
from mtpos.files.plots import check_chart_path, save_chart


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rows", metavar="FILE")
    parser.add_argument("--x", metavar="KEY", required=True, help="a.b reaches into a nested object")
    parser.add_argument("--y", metavar="KEY", required=True, action="append", help="may be repeated")
    parser.add_argument("--lines", metavar="KEY", help="draw a line for each value of this")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=".svg, .png or .pdf")


def run(args: argparse.Namespace) -> None:
    check_chart_path(args.output)
    points = defaultdict(list)
    for number, line in enumerate(read_lines(args.rows), 1):
        try:
            for key in args.y if line.strip() else ():
                row = json.loads(line)
                name = [key] * (len(args.y) > 1) + ([f"{args.lines} {row[args.lines]}"] if args.lines else [])
                x, y = (float(reduce(dict.__getitem__, path.split("."), row)) for path in (args.x, key))
                points[", ".join(name) or key].append((x, y))
        except (ValueError, LookupError, TypeError) as error:
            cure = "Each row must be a JSON object with numbers under --x and --y."
            raise UserError(f"cannot draw this row ({error})", cure, file=args.rows, line=number) from None
    lines = {name: ([x for x, _ in sorted(own)], [y for _, y in sorted(own)]) for name, own in points.items()}
    save_chart(args.output, lines, args.x, ", ".join(args.y))
