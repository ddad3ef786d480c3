"""example:
  mtpos classes train.es train.en --classes 125 -o classes.tsv

Derive classes of word pairs that can stand in for each other, as a table that you can read and edit.
"""

from __future__ import annotations

import argparse

from mtpos.cli.common import at_least
from mtpos.cli.methods import chosen_options, report_plugin_problems
from mtpos.cli.parallel import DEFAULT_CLASSES, add_class_derivation, add_parallel, derived_classes
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.transducer.bitext import make_bitext, read_parallel
from mtpos.models.transducer.classes import class_table, labelled_corpus


def declare(parser: argparse.ArgumentParser) -> None:
    add_parallel(parser)
    parser.add_argument(
        "--classes", metavar="K", type=at_least(1), default=DEFAULT_CLASSES, help="default %(default)s"
    )
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    parser.add_argument(
        "--labelled", metavar="OUT", help="also write the corpus with labels, as source ||| target"
    )
    add_class_derivation(parser)


def check(args: argparse.Namespace) -> None:
    chosen_options(args, "deriver", args.deriver)


def run(args: argparse.Namespace) -> None:
    report_plugin_problems()
    for path in filter(None, (args.output, args.labelled)):
        check_writable(path, args.source, args.target, args.alignment)
    sides = read_parallel(args.source, args.target, args.encoding)
    bitext = make_bitext(*sides, args.alignment, args.pairs, args.encoding)
    members = derived_classes(args, bitext, args.classes)
    write_chunks(args.output, [class_table(members)])
    if args.labelled:
        lines = (
            f"{' '.join(left)} ||| {' '.join(right)}\n" for left, right in labelled_corpus(bitext, members)
        )
        write_chunks(args.labelled, ["".join(lines).encode()])
