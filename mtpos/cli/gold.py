"""The flags that give gold text to measure against."""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_pair
from mtpos.evaluation.tagging import Gold
from mtpos.pairs.stage import Pair
from mtpos.tools.evaluating import GoldFiles, load_gold


def add_gold(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument("--gold", metavar="STREAM", required=required, help="hand-tagged text (.tagged)")
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)


def gold_files(args: argparse.Namespace) -> GoldFiles:
    return GoldFiles(args.gold, args.untagged, args.encoding)


def gold_for(args: argparse.Namespace, pair: Pair | None, trained_with: str) -> Gold:
    return load_gold(gold_files(args), pair, trained_with)
