"""example:
  mtpos suggest spa.mtpos --text spa.txt --words 1000 -o to-tag.tagged

Write the sentences most worth hand-tagging. Each word lists its analyses, likeliest first: delete the
wrong ones, then train with --gold. Words that you leave with several analyses stay undecided.
A file that has been edited is never overwritten.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import counted, log, show_messages
from mtpos.base.progress import clock
from mtpos.base.settings import at_least
from mtpos.cli.pool import add_pool, pool_text
from mtpos.files.outputs import check_writable
from mtpos.models.hmm.model import read_model
from mtpos.tools.guidance.suggestion import check_unedited, suggest, write_suggestions


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos suggest`: the model, the text to choose from, --words and the output."""
    add_pool(parser, default=" (default: standard input)")
    parser.add_argument("--words", metavar="N", type=at_least(1), default=1000, help="how many (%(default)s)")
    parser.add_argument("-o", "--output", metavar="STREAM", default="-", help="default: standard output")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos suggest`: write the sentences most worth hand-tagging. Refuse to overwrite an edited file."""
    show_messages(args.quiet)
    model = read_model(args.model)
    check_writable(args.output, args.model, args.text, args.analysed)
    check_unedited(args.output)
    with clock("choosing sentences"):
        lines = suggest(model, pool_text(args, model.pair), args.words)
    write_suggestions(args.output, lines)
    log.info("chose %s: delete the wrong analyses, then train with --gold", counted(len(lines), "sentence"))
