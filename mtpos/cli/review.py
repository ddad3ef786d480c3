"""example:
  mtpos review out/
  mtpos review spa.mtpos --text spa.txt --pair spa-cat -o answers.tagged

Given a .lrx file, or the folder that improve wrote, check the rules for choosing words: a accepts one, r rejects it,
and a digit chooses another translation. The decisions go into a file beside the rules, which later runs respect. A
folder is then rebuilt and measured again.

Given a model, hand-tag the words whose answers will teach most, with a digit for each. With --pair it shows how each
analysis translates. Then train with --gold.

In both, s skips, u undoes and q quits. Each answer is saved at once, and the same command resumes.
"""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log, show_messages
from mtpos.base.progress import clock
from mtpos.cli.pool import add_pool, pool_text
from mtpos.cli.review_rules import review_file, review_folder
from mtpos.files.outputs import check_writable
from mtpos.models.hmm.model import read_model
from mtpos.pairs.pair import load_pair
from mtpos.tools.guidance.dialogue import TaggingDialogue
from mtpos.tools.guidance.review import Review
from mtpos.tools.terminal import Terminal


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos review`: what to review, and for a model the text and the file of answers."""
    add_pool(parser, default="", subject="a .lrx file, a folder from improve, or a model")
    parser.add_argument("-o", "--output", metavar="STREAM", help="the gold to write, or go on with")


def _is_of_rules(args: argparse.Namespace) -> bool:
    return args.model.endswith((".lrx", "/")) or os.path.isdir(args.model)


def check(args: argparse.Namespace) -> None:
    """Refuse a model without a text and an output, rules with either, and `-`, since the terminal is needed."""
    if _is_of_rules(args):
        if args.output or args.text or args.analysed or args.pair:
            raise UserError(
                "rules are reviewed with the examples that they hold", "Give no other file or pair."
            )
    elif not (args.output and (args.text or args.analysed)):
        cure = "Give --text or --analysed, and -o; or review a .lrx file or a folder."
        raise UserError("to review a model takes a text, and a file for the answers", cure)
    if "-" in (args.output, args.text, args.analysed):
        raise UserError("the terminal is needed for the questions", "Give files in place of `-`.")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos review`: ask about rules or words at the terminal, and save each answer."""
    show_messages(args.quiet)
    if not _is_of_rules(args):
        _review_tagging(args)
    elif args.model.endswith(".lrx"):
        review_file(Path(args.model))
    else:
        review_folder(Path(args.model))


def _review_tagging(args: argparse.Namespace) -> None:
    """Ask about the words of a text, and log how many are decided."""
    model = read_model(args.model)
    check_writable(args.output, args.model, args.text, args.analysed)
    terminal = Terminal("Run it in one. `mtpos suggest` writes a file to edit instead.")
    pair = load_pair(args.pair, cg=False, translates=False) if args.pair else None
    with clock("choosing questions"):
        review = Review(model, pool_text(args, model.pair), args.output)
        dialogue = TaggingDialogue(review, pair)
    if not (dialogue.question and terminal.run(dialogue)):
        log.info("there is nothing more to ask in this text")
    if review.answers:
        log.info(
            "%s decides %s; give it to `mtpos train` as --gold", args.output, counted(review.answers, "word")
        )
