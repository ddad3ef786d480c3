"""example:
  mtpos export spa.mtpos --pair spa-cat -o out/ && apertium -d out spa-cat < spanish.txt

Write a model as a folder that stock Apertium runs: a .prob file, constraint-grammar rules for the wide context,
and the pair's mode with both in it. With a name that ends in .prob or .rlx, write that file alone; in .tsx, the
model's tagset; in .dix, the lexicon of a bootstrapped model.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import show_messages
from mtpos.base.progress import clock
from mtpos.base.settings import at_least
from mtpos.cli.added_stages import add_stage_flags, read_added_stages
from mtpos.cli.common import add_pair, add_quiet
from mtpos.tools.exporting import FEWEST_STATES, MOST_STATES, ExportSettings, export, output_kind


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos export`: the model, output, pair, --max-states, --no-rules and added stages."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="a name that ends in /, .prob, .rlx, .tsx or .dix",
    )
    add_pair(parser, required=False)
    default = f"default: twice the model's, from {FEWEST_STATES} to {MOST_STATES}"
    parser.add_argument("--max-states", metavar="N", type=at_least(20), help=f"in the .prob file ({default})")
    parser.add_argument(
        "--no-rules", action="store_true", help="leave our rules out of a folder, so it needs no cg-proc"
    )
    add_stage_flags(parser)
    add_quiet(parser)


def check(args: argparse.Namespace) -> None:
    """Refuse an output of `mtpos export` whose name does not tell whether to write a folder, or which file."""
    output_kind(args.output, args.pair)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos export`: write the model as a folder or a file for stock Apertium, as the output's name says."""
    show_messages(args.quiet)
    settings = ExportSettings(args.pair, args.cg, not args.no_rules, args.max_states, read_added_stages(args))
    with clock("exporting"):
        export(args.model, args.output, settings)
