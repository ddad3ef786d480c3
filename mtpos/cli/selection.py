"""The flags that put rules of lexical selection into a pair."""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.pairs.selection import SelectionRules


def add_selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lexsel", metavar="FILE", help="rules of lexical selection (.lrx), as from `mtpos lexsel`"
    )
    parser.add_argument(
        "--overrule", action="store_true", help="run those before the pair's own rules, not after"
    )


def selection_rules(args: argparse.Namespace) -> SelectionRules | None:
    if args.overrule and not args.lexsel:
        raise UserError("--overrule needs --lexsel")
    return SelectionRules(args.lexsel, args.overrule) if args.lexsel else None
