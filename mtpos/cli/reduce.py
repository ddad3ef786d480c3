"""example:
  mtpos reduce spa.mtpos --tags 100 -o small.mtpos

Merge a model's tags into fewer, from its stored counts. With neither --tags nor --threshold, the threshold
that best predicts held-out counts is taken. --sweep shows them all, and chooses by --gold if that is given.
"""

from __future__ import annotations

import argparse
import json

from mtpos.base import defaults
from mtpos.base.errors import UserError
from mtpos.base.messages import show_messages
from mtpos.cli.common import add_encoding, add_quiet
from mtpos.cli.gold import add_gold, gold_files
from mtpos.cli.methods import (
    add_method_options,
    chosen_method,
    chosen_options,
    report_plugin_problems,
)
from mtpos.cli.settings import add_settings
from mtpos.files.outputs import check_writable
from mtpos.files.plots import check_chart_path
from mtpos.models.hmm.model import read_model
from mtpos.pairs.pair import load_pair
from mtpos.reduction.sweep import plot_sweep
from mtpos.tools.evaluating import load_gold
from mtpos.tools.reducing import Reducing


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos reduce`: the model, output, reducer, how far to merge, the sweep and its gold."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("-o", "--output", metavar="MODEL", help="the reduced model; optional with --sweep")
    add_settings(parser, "reducer", default=defaults.REDUCER)
    add_settings(parser, "threshold", "tags", "retrain")
    parser.add_argument("--tsx", metavar="FILE", help="short for --reducer tsx --tsx-file FILE")
    parser.add_argument("--sweep", action="store_true", help="try the thresholds 0, 0.05, ... 2.5")
    parser.add_argument("--plot", metavar="FILE", help="draw the sweep (.svg, .png or .pdf)")
    parser.add_argument("--json", action="store_true", help="print the sweep as JSON")
    add_gold(parser)
    add_encoding(parser)
    add_quiet(parser)
    add_method_options(parser, "reducer")


def check(args: argparse.Namespace) -> None:
    """Expand --tsx for `mtpos reduce`. Refuse a bad reducer, flags that clash with or need --sweep, or a missing -o."""
    if args.tsx:
        vars(args).update(
            {"reducer": defaults.TSX_REDUCER, f"reducer:{defaults.TSX_REDUCER_OPTION}": args.tsx}
        )
    chosen_options(args, "reducer", args.reducer)
    if args.sweep and (args.tags or args.threshold is not None):
        raise UserError("--sweep chooses the threshold itself", "Leave out --tags and --threshold.")
    if not args.sweep and (args.plot or args.json or args.gold or not args.output):
        raise UserError("without --sweep, -o is needed and --gold, --plot and --json have no use")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos reduce`: print and plot any --sweep, which chooses the threshold; with -o, write the reduced model."""
    show_messages(args.quiet)
    report_plugin_problems()
    model = read_model(args.model)
    if args.output:
        check_writable(args.output, args.model, *(args.gold or ()))
    if args.plot:
        check_chart_path(args.plot)
    gold = None
    if args.gold:
        gold = load_gold(
            gold_files(args),
            load_pair(args.pair, cg=False, translates=False) if args.pair else None,
            model.pair,
        )
    reducing = Reducing(model, chosen_method(args, "reducer", args.reducer), args.retrain)
    threshold = args.threshold
    if args.sweep:
        rows = reducing.sweep(gold)
        table = ["\t".join(rows[0]), *("\t".join(map(str, row.values())) for row in rows)]
        print(json.dumps(rows, indent=2) if args.json else "\n".join(table))
        threshold = next(row["threshold"] for row in rows if row["chosen"])
        if args.plot:
            plot_sweep(rows, args.plot)
    if args.output:
        reducing.write(args.output, threshold, args.tags)
