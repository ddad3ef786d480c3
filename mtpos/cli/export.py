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
from mtpos.cli.added_stages import add_stage_flags, read_added_stages
from mtpos.cli.common import add_detail, add_pair, add_quiet
from mtpos.export.stock_tagger import Detail
from mtpos.tools.exporting import ExportSettings, export, output_kind


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos export`: the model, output, pair, the files' size, --no-rules and added stages."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="a name that ends in /, .prob, .rlx, .tsx or .dix",
    )
    add_pair(parser, required=False)
    add_detail(parser, has_states=True)
    parser.add_argument(
        "--no-rules", action="store_true", help="leave our rules out of a folder, so it needs no cg-proc"
    )
    purpose = "run our .prob file even where the pair's own tagger is about as good"
    parser.add_argument("--replace-tagger", action="store_true", help=purpose)
    add_stage_flags(parser)
    add_quiet(parser)


def check(args: argparse.Namespace) -> None:
    """Refuse an output of `mtpos export` whose name does not tell whether to write a folder, or which file."""
    output_kind(args.output, args.pair)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos export`: write the model as a folder or a file for stock Apertium, as the output's name says."""
    show_messages(args.quiet)
    detail = Detail(args.full, args.examples, args.max_states)
    settings = ExportSettings(
        args.pair, args.cg, not args.no_rules, detail, read_added_stages(args), not args.replace_tagger
    )
    with clock("exporting"):
        export(args.model, args.output, settings)
