"""example:
  mtpos lm cat.txt -o cat.arpa

Build an n-gram model of raw text (interpolated modified Kneser-Ney), for `mtpos train --lm`.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_encoding, add_quiet
from mtpos.files.outputs import check_writable
from mtpos.models.lm.arpa import DEFAULT_ORDER, read_sentences, write_arpa


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="raw text, a sentence or paragraph a line")
    parser.add_argument("-o", "--output", metavar="ARPA", required=True, help="the file to write")
    parser.add_argument("--order", type=int, choices=range(2, 7), default=DEFAULT_ORDER, help="default 3")
    parser.add_argument("--keep-case", action="store_true", help="do not lower-case the text")
    add_encoding(parser)
    add_quiet(parser)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    check_writable(args.output, args.text)
    sizes = write_arpa(read_sentences(args.text, args.encoding, args.keep_case), args.output, args.order)
    log.info("wrote %s: %s", args.output, ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(sizes, 1)))
