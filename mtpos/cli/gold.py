"""The flags that give gold text to measure against."""

from __future__ import annotations

import argparse
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.cli.common import add_pair
from mtpos.evaluation.gold import align_with_analyser, align_with_file, read_tagged
from mtpos.evaluation.tagging import Gold
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Pair


def add_gold(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument("--gold", metavar="STREAM", required=required, help="hand-tagged text (.tagged)")
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)


def gold_for(args: argparse.Namespace, pair: Pair | None, trained_with: str) -> Gold:
    sentences = read_tagged(args.gold, args.encoding)
    if sum(len(word.analyses) > 1 for words in sentences for word in words) > sum(map(len, sentences)) / 10:
        cure = "Give the .tagged file, in which each word keeps only its right analysis."
        raise UserError("many words still have several analyses", cure, file=args.gold)
    beside = Path(args.gold).with_suffix(".untagged")
    if args.untagged or (not pair and beside.is_file()):
        return align_with_file(sentences, args.untagged or beside, args.encoding)
    if not pair and not trained_with:
        raise UserError("the gold's rival analyses are unknown", "Give --pair or --untagged.", file=args.gold)
    return align_with_analyser(sentences, (pair or load_pair(trained_with, cg=False)).analyser)
