"""What the commands on parallel text share."""

from __future__ import annotations

import argparse

from mtpos.base.registry import installed
from mtpos.cli.common import add_encoding, at_least
from mtpos.cli.methods import add_method_options, chosen_options
from mtpos.models.transducer.bitext import Bitext
from mtpos.models.transducer.classes import ClassMember

DEFAULT_CLASSES = 60


def add_parallel(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="TEXT", help="source sentences, one a line, with spaces between tokens"
    )
    parser.add_argument("target", metavar="TEXT", help="their translations, line by line")
    add_encoding(parser)


def add_class_derivation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alignment", metavar="FILE", help="i-j links from another tool, instead of ours")
    parser.add_argument("--pairs", metavar="N", type=at_least(1), help="use only the first N sentence pairs")
    parser.add_argument(
        "--deriver", metavar="NAME", default="e-cluster", help="of classes (default e-cluster)"
    )
    add_method_options(parser, "deriver")


def derived_classes(args: argparse.Namespace, bitext: Bitext, count: int) -> list[ClassMember]:
    options = chosen_options(args, "deriver", args.deriver)
    return list(installed().find("deriver", args.deriver).run(bitext, count, **options))
