"""Declares the flags that give gold text."""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_pair
from mtpos.cli.settings import add_settings
from mtpos.tools.evaluating import GoldFiles


def add_gold(parser: argparse.ArgumentParser) -> None:
    """Add --gold, and the two flags that can give its rival analyses: --untagged and --pair."""
    add_settings(parser, "gold")
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)


def gold_files(args: argparse.Namespace) -> GoldFiles:
    """Return the values of --gold, --untagged and --encoding as `GoldFiles`, reading no file."""
    return GoldFiles(args.gold, args.untagged, args.encoding)
