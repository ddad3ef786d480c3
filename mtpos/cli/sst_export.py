"""example:
  mtpos sst export es-en.sst -o es-en.att

Write a transducer as AT&T text (.att) or for Graphviz (.dot). A class is the symbol @NAME@ unless expanded.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.transducer.exporting import att_lines, dot_lines, expand
from mtpos.models.transducer.model import read_transducer


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos sst export`: the model, the output and --expand."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="a name that ends in .att or .dot"
    )
    parser.add_argument("--expand", action="store_true", help="replace each class by its words")


def check(args: argparse.Namespace) -> None:
    """Refuse an output of `mtpos sst export` whose name does not end in .att, .dot or .gv."""
    if not args.output.endswith((".att", ".dot", ".gv")):
        raise UserError("cannot tell what to write", "End the name in .att or .dot.", file=args.output)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos sst export`: write the transducer as AT&T text or for Graphviz, perhaps with its classes expanded."""
    check_writable(args.output, args.model)
    transducer = read_transducer(args.model)
    lines = att_lines if args.output.endswith(".att") else dot_lines
    write_chunks(
        args.output, ["".join(lines(expand(transducer) if args.expand else transducer.machine)).encode()]
    )
