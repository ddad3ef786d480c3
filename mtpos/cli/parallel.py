"""Declares the flags that the commands on parallel text share."""

from __future__ import annotations

import argparse

from mtpos.base.defaults import DERIVER
from mtpos.base.settings import at_least
from mtpos.cli.common import add_encoding
from mtpos.cli.methods import add_method_options
from mtpos.tools.transducers import ParallelFiles

DEFAULT_CLASSES = 60


def add_parallel(parser: argparse.ArgumentParser) -> None:
    """Add the two files of a parallel text, and --encoding."""
    parser.add_argument(
        "source", metavar="TEXT", help="source sentences, one a line, with spaces between tokens"
    )
    parser.add_argument("target", metavar="TEXT", help="their translations, line by line")
    add_encoding(parser)


def add_class_derivation(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how bilingual word classes are derived."""
    parser.add_argument("--alignment", metavar="FILE", help="i-j links from another tool, instead of ours")
    parser.add_argument("--pairs", metavar="N", type=at_least(1), help="use only the first N sentence pairs")
    parser.add_argument("--deriver", metavar="NAME", default=DERIVER, help=f"of classes (default {DERIVER})")
    add_method_options(parser, "deriver")


def parallel_files(args: argparse.Namespace) -> ParallelFiles:
    """Return the two texts, --alignment, --pairs and --encoding as `ParallelFiles`, reading no file."""
    return ParallelFiles(args.source, args.target, args.alignment, args.pairs, args.encoding)
