"""example:
  mtpos report spa.mtpos -o spa.html

Write one self-contained page: how far the translations decided each ambiguity, with examples, and the words on
which the pair fails. It can be filtered by word or tag.
"""

from __future__ import annotations

import argparse
import os

from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.hmm.model import read_model
from mtpos.tools.report.page import render_report


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos report`: the model and the output."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("-o", "--output", metavar="HTML", default="-", help="default: standard output")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos report`: write the HTML page on what the model learned."""
    check_writable(args.output, args.model)
    page = render_report(read_model(args.model), os.path.basename(args.model))
    write_chunks(args.output, [page.encode(errors="replace")])
