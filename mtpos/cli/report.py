"""example:
  mtpos report spa.mtpos -o spa.html

Write one self-contained page: how far the translations decided each ambiguity, with examples, the words on
which the pair fails, and the grammar rules that the model doubts. It can be filtered by word or tag.
"""

from __future__ import annotations

import argparse
import os

from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.hmm.model import read_model
from mtpos.tools.report.page import render_lists, render_report


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos report`: the model, the output and --lists."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("-o", "--output", metavar="HTML", default="-", help="default: standard output")
    purpose = "write only the lists of the pair's faults, as tab-separated text"
    parser.add_argument("--lists", action="store_true", help=purpose)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos report`: write the HTML page on what the model learned."""
    check_writable(args.output, args.model)
    model = read_model(args.model)
    page = render_lists(model) if args.lists else render_report(model, os.path.basename(args.model))
    write_chunks(args.output, [page.encode(errors="replace")])
