"""The flags that give gold text to measure against."""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_pair
from mtpos.tools.evaluating import GoldFiles


def add_gold(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument("--gold", metavar="STREAM", required=required, help="hand-tagged text (.tagged)")
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)


def gold_files(args: argparse.Namespace) -> GoldFiles:
    return GoldFiles(args.gold, args.untagged, args.encoding)
