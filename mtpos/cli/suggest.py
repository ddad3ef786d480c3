"""example:
  mtpos suggest spa.mtpos --text spa.txt --words 1000 -o to-tag.tagged

Write the sentences most worth hand-tagging. Each word lists its analyses, likeliest first: delete the
wrong ones, then train with --gold. Words that you leave with several analyses stay undecided.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_encoding, add_pair, add_quiet, at_least
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.hmm.model import read_model
from mtpos.tools.suggestion import suggest_sentences


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--text", metavar="FILE", help="raw text to choose from")
    source.add_argument("--analysed", metavar="STREAM", help="analysed text (default: standard input)")
    add_pair(parser, required=False)
    parser.add_argument("--words", metavar="N", type=at_least(1), default=1000, help="how many (%(default)s)")
    parser.add_argument(
        "--seed", metavar="N", type=at_least(0), default=0, help="of the sample of a long text"
    )
    parser.add_argument("-o", "--output", metavar="STREAM", default="-", help="default: standard output")
    add_encoding(parser)
    add_quiet(parser)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    model = read_model(args.model)
    check_writable(args.output, args.model, args.text, args.analysed)
    path, is_analysed = args.text or args.analysed or "-", not args.text
    lines = suggest_sentences(
        model, path, is_analysed, args.pair, budget=args.words, seed=args.seed, encoding=args.encoding
    )
    write_chunks(args.output, ["".join(f"{line}\n" for line in lines).encode()])
    log.info("chose %d sentences", len(lines))
