"""example:
  mtpos classes train.es train.en --classes 125 -o classes.tsv

Derive classes of word pairs that can stand in for each other, as a table that you can read and edit.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import show_messages
from mtpos.base.settings import at_least
from mtpos.cli.common import add_quiet
from mtpos.cli.methods import chosen_method, chosen_options, report_plugin_problems
from mtpos.cli.parallel import DEFAULT_CLASSES, add_class_derivation, add_parallel, parallel_files
from mtpos.tools.transducers import derive_classes


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos classes`: the parallel text, the number of classes, outputs and the deriver."""
    add_parallel(parser)
    add_quiet(parser)
    parser.add_argument(
        "--classes", metavar="K", type=at_least(1), default=DEFAULT_CLASSES, help="default %(default)s"
    )
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    parser.add_argument(
        "--labelled", metavar="OUT", help="also write the corpus with labels, as source ||| target"
    )
    add_class_derivation(parser)


def check(args: argparse.Namespace) -> None:
    """Refuse an unknown deriver of `mtpos classes`, or a bad option for it."""
    chosen_options(args, "deriver", args.deriver)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos classes`: derive bilingual word classes, and write their table and any --labelled corpus."""
    show_messages(args.quiet)
    report_plugin_problems()
    deriver = chosen_method(args, "deriver", args.deriver)
    derive_classes(parallel_files(args), deriver, args.classes, args.output, args.labelled)
