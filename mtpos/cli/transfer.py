"""example:
  mtpos tag spa.mtpos < spanish.stream | mtpos transfer --pair spa-cat

Turn tagged source words into target lexical forms: the part of a pair between its tagger and its generator.
"""

from __future__ import annotations

import argparse

from mtpos.cli.stages import declare_stages, run_stages
from mtpos.pairs.pair import load_pair


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos transfer`: the pair, --only, and those of a filter."""
    declare_stages(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos transfer`: pass the tagged input through the pair's transfer stages, and write the stream."""
    run_stages(args, load_pair(args.pair, cg=False).transfer, from_text=False, to_text=False)
