"""example:
  mtpos analyze --pair spa-cat < spanish.txt | mtpos tag spa.mtpos

Turn plain text into a stream of words with all their analyses: the part of a pair before its tagger.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from mtpos.base.errors import UserError
from mtpos.cli.stages import declare_stages, run_stages
from mtpos.files.container import Container
from mtpos.pairs.from_source.stage import NativeStage
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Stage


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos analyze`: those of a filter, with --pair optional, and --model and --stream."""
    declare_stages(parser, needs_pair=False)
    parser.add_argument(
        "--model", metavar="MODEL", help="an induced or bootstrapped model, instead of --pair"
    )
    parser.add_argument("--stream", action="store_true", help="the input has been through a deformatter")


def check(args: argparse.Namespace) -> None:
    """Refuse `mtpos analyze` unless it has exactly one of --pair and --model."""
    if bool(args.pair) == bool(args.model):
        raise UserError("it needs one analyser", "Give --pair or --model.")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos analyze`: write the input as analysed by the pair's stages before its tagger, or by --model."""
    stages: Sequence[Stage]
    if args.pair:
        stages = load_pair(args.pair, cg=args.cg, keep_capitals=True, translates=False).before
    else:
        from mtpos.models.loading import read_annotator

        annotator = read_annotator(Container(args.model))
        stages = [NativeStage.from_step("analyser", annotator.analyse_step)]
    run_stages(args, stages, from_text=not args.stream, to_text=False)
