"""example:
  mtpos analyze --pair spa-cat < spanish.txt | mtpos tag spa.mtpos

Turn plain text into a stream of words with all their analyses: the part of a pair before its tagger.
"""

from __future__ import annotations

import argparse

from mtpos.cli.stages import declare_stages, run_stages
from mtpos.pairs.pair import load_pair


def declare(parser: argparse.ArgumentParser) -> None:
    declare_stages(parser)
    parser.add_argument("--stream", action="store_true", help="the input has been through a deformatter")


def run(args: argparse.Namespace) -> None:
    pair = load_pair(args.pair, cg=not args.no_cg, keep_capitals=True)
    run_stages(args, pair.before, from_text=not args.stream, to_text=False)
