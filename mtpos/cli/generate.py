"""example:
  mtpos transfer --pair spa-cat < spanish.tagged | mtpos generate --pair spa-cat

Turn target lexical forms into plain text: the generator and post-generator of a pair.
"""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_no_marks
from mtpos.cli.stages import declare_stages, run_stages
from mtpos.pairs.pair import load_pair


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos generate`: the pair, those of a filter, --no-marks and --stream."""
    declare_stages(parser)
    add_no_marks(parser)
    parser.add_argument(
        "--stream", action="store_true", help="leave escapes and superblanks to a reformatter"
    )


def run(args: argparse.Namespace) -> None:
    """Run `mtpos generate`: pass the input through the pair's generation stages, and write text or a --stream."""
    pair = load_pair(args.pair, cg=False, marks=not args.no_marks)
    run_stages(args, pair.generation, from_text=False, to_text=not args.stream)
