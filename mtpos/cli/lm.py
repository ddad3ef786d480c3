"""example:
  mtpos lm cat.txt -o cat.arpa

Build an n-gram model of raw text (interpolated modified Kneser-Ney), for `mtpos train --lm`.
All of the text is counted, on disk.
"""

from __future__ import annotations

import argparse
import os

from mtpos.base.defaults import LM_MEGABYTES
from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.base.progress import clock
from mtpos.base.settings import at_least
from mtpos.cli.common import add_quiet, add_text_reading
from mtpos.cli.text import given_reading
from mtpos.files.outputs import check_writable, is_plain_file
from mtpos.models.lm.arpa import DEFAULT_ORDER, read_sentences, write_arpa


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos lm`: the text, the output, --order, --keep-case, --memory and --temp."""
    parser.add_argument("text", metavar="TEXT", help="raw text, in any format that `mtpos text` reads")
    parser.add_argument("-o", "--output", metavar="ARPA", required=True, help="the file to write")
    parser.add_argument("--order", type=int, choices=range(2, 7), default=DEFAULT_ORDER, help="default 3")
    parser.add_argument("--keep-case", action="store_true", help="do not lower-case the text")
    parser.add_argument(
        "--memory",
        metavar="MB",
        type=at_least(300),
        default=LM_MEGABYTES,
        help="the most to use (%(default)s)",
    )
    parser.add_argument("--temp", metavar="DIR", help="where to keep the counts (default: beside the output)")
    add_text_reading(parser)
    add_quiet(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos lm`: count the text's n-grams on disk, and write an ARPA model. Refuse a --temp that is no folder."""
    show_messages(args.quiet)
    check_writable(args.output, args.text)
    if args.temp and not os.path.isdir(args.temp):
        raise UserError("there is no such folder", "Check --temp.", file=args.temp)
    # The system's own temporary folder is often small, or lives in memory.
    beside = os.path.dirname(os.path.realpath(args.output)) if is_plain_file(args.output) else None
    sentences = read_sentences(args.text, given_reading(args), args.keep_case)
    with clock("counting n-grams"):
        sizes = write_arpa(sentences, args.output, args.order, args.memory, args.temp or beside)
    log.info("wrote %s: %s", args.output, ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(sizes, 1)))
