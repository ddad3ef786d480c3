"""example:
  mtpos review spa.mtpos --text spa.txt --pair spa-cat -o answers.tagged

Hand-tag by single keys. It shows the word whose answer will teach most, and with --pair how each analysis
translates. A digit answers, s skips, u undoes and q quits. Each answer is saved at once, and the same
command resumes. Then train with --gold.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log, show_messages
from mtpos.base.progress import clock
from mtpos.cli.pool import add_pool, pool_text
from mtpos.files.outputs import check_writable
from mtpos.models.hmm.model import read_model
from mtpos.pairs.pair import load_pair
from mtpos.tools.guidance.dialogue import converse
from mtpos.tools.guidance.review import Review
from mtpos.tools.guidance.terminal import Terminal


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos review`: the model, the text to choose from, and the file of answers."""
    add_pool(parser, required=True)
    parser.add_argument(
        "-o", "--output", metavar="STREAM", required=True, help="the gold to write, or go on with"
    )


def check(args: argparse.Namespace) -> None:
    """Refuse `-` as the text or the output of `mtpos review`, which needs the terminal for its questions."""
    if "-" in (args.output, args.text, args.analysed):
        raise UserError("the terminal is needed for the questions", "Give files in place of `-`.")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos review`: ask about words at the terminal, save each answer, and log how many words are decided."""
    show_messages(args.quiet)
    model = read_model(args.model)
    check_writable(args.output, args.model, args.text, args.analysed)
    terminal = Terminal()
    pair = load_pair(args.pair, cg=False, translates=False) if args.pair else None
    with clock("choosing questions"):
        review = Review(model, pool_text(args, model.pair), args.output)
    with terminal:
        has_more = converse(review, terminal, pair)
    if not has_more:
        log.info("there is nothing more to ask in this text")
    if review.answers:
        log.info(
            "%s decides %s; give it to `mtpos train` as --gold", args.output, counted(review.answers, "word")
        )
