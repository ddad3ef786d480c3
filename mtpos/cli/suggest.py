"""example:
  mtpos suggest spa.mtpos --text spa.txt --words 1000 -o to-tag.tagged

Write the sentences most worth hand-tagging. Each word lists its analyses, likeliest first: delete the
wrong ones, then train with --gold. Words that you leave with several analyses stay undecided.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_encoding, add_pair, add_quiet, at_least
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.hmm.model import read_model
from mtpos.pairs.pair import load_pair
from mtpos.tools.suggestion import suggest
from mtpos.training.corpus import distinct_words
from mtpos.training.sources import Sources

_POOL_WORDS = 300_000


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
    # Never the constraint grammar: the right analysis must still be there to keep.
    pairs = [load_pair(args.pair or model.pair, cg=False)] if args.text and (args.pair or model.pair) else []
    text, analysed = ([args.text], []) if args.text else ([], [args.analysed or "-"])
    sources = Sources(pairs, text, analysed, encoding=args.encoding)
    sources.check()
    tokens, words = distinct_words(sources.passages(max(_POOL_WORDS, 10 * args.words), args.seed))
    lines = suggest(model, words, tokens, args.words) if words else []
    if not lines:
        raise UserError("no word of it is ambiguous", "Give more text.", file=sources.files()[0])
    write_chunks(args.output, ["".join(f"{line}\n" for line in lines).encode()])
    log.info("chose %d sentences", len(lines))
