"""example:
  mtpos sst learn train.es train.en -o es-en.sst

Learn a subsequential transducer from parallel text. It suits a narrow domain, and not open text.
"""

from __future__ import annotations

import argparse

from mtpos.base.defaults import LEARNER
from mtpos.base.messages import show_messages
from mtpos.base.progress import clock
from mtpos.base.registry import installed
from mtpos.cli.common import add_quiet
from mtpos.cli.methods import add_method_options, chosen_method, chosen_options, report_plugin_problems
from mtpos.cli.parallel import DEFAULT_CLASSES, add_class_derivation, add_parallel, parallel_files
from mtpos.tools.transducers import learn_transducer


def _count_or_file(text: str) -> int | str:
    """Return the value of --classes: a number if it is all digits, or else a path."""
    return int(text) if text.isascii() and text.isdigit() else text


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos sst learn`: the parallel text, output, classes, deriver and learner, with options."""
    add_parallel(parser)
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    meanings = "a table from `mtpos classes`, or how many to derive; 0 for none (default %(default)s)"
    parser.add_argument(
        "--classes", metavar="K|FILE", type=_count_or_file, default=DEFAULT_CLASSES, help=meanings
    )
    names = ", ".join(installed().methods["learner"])
    parser.add_argument("--learner", metavar="NAME", default=LEARNER, help=f"{names} (default {LEARNER})")
    add_quiet(parser)
    add_class_derivation(parser)
    add_method_options(parser, "learner")


def check(args: argparse.Namespace) -> None:
    """Refuse an unknown deriver or learner of `mtpos sst learn`, or a bad option for either."""
    chosen_options(args, "deriver", args.deriver)
    chosen_options(args, "learner", args.learner)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos sst learn`: learn a transducer from the parallel text, and write it."""
    show_messages(args.quiet)
    report_plugin_problems()
    deriver = chosen_method(args, "deriver", args.deriver)
    learner = chosen_method(args, "learner", args.learner)
    with clock("learning"):
        learn_transducer(parallel_files(args), args.classes, deriver, learner, args.output)
