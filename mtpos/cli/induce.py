"""example:
  mtpos induce corpus.txt --classes 50 -o classes.mtpos

Learn word classes from text alone: raw, tokenised, CoNLL-U (only the words are read) or a stream.
"""

from __future__ import annotations

import argparse

from mtpos.base.defaults import INDUCER
from mtpos.base.errors import UserError
from mtpos.base.messages import show_messages
from mtpos.base.registry import installed
from mtpos.base.settings import at_least
from mtpos.cli.common import add_quiet, add_text_form, add_text_reading
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.cli.text import given_reading
from mtpos.tools.induction import MAX_CLASSES, induce_model


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos induce`: the text, output, --classes, --seed, and the method with its options."""
    parser.add_argument("corpus", metavar="TEXT")
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    parser.add_argument(
        "--classes", metavar="K", type=at_least(1), help="default 50; adaptive grows up to K, or 100"
    )
    names = ", ".join(installed().methods["inducer"])
    parser.add_argument("--method", metavar="NAME", default=INDUCER, help=f"{names} (default {INDUCER})")
    parser.add_argument("--seed", metavar="N", type=at_least(0), default=0, help="default 0")
    add_text_form(parser)
    add_text_reading(parser)
    add_quiet(parser)
    add_method_options(parser, "inducer")


def check(args: argparse.Namespace) -> None:
    """Refuse a bad method or option of `mtpos induce`, or too many classes. Store the options in `args.options`."""
    args.options = chosen_options(args, "inducer", args.method)
    if (args.classes or 0) > MAX_CLASSES:
        raise UserError(f"--classes can be at most {MAX_CLASSES:,}")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos induce`: learn word classes from the text, and write the model."""
    show_messages(args.quiet)
    report_plugin_problems()
    induce_model(
        args.corpus,
        args.output,
        args.method,
        args.options,
        classes=args.classes,
        seed=args.seed,
        form=args.form,
        reading=given_reading(args),
    )
