"""The flags that give gold text."""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_pair
from mtpos.tools.evaluating import GoldFiles


def add_gold_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gold",
        metavar="FILE",
        action="append",
        help="hand-tagged text: a stream, constraint-grammar format, CoNLL-U, or a folder; may be repeated",
    )


def add_gold(parser: argparse.ArgumentParser) -> None:
    add_gold_files(parser)
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)


def gold_files(args: argparse.Namespace) -> GoldFiles:
    return GoldFiles(args.gold, args.untagged, args.encoding)
