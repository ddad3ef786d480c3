"""example:
  mtpos inspect spa.mtpos

Tell how a model was made, or how ambiguous and how well covered an analysed stream is.
With --gold, tell how much of it can be used, list every slip, and show how a treebank's tags are mapped.
"""

from __future__ import annotations

import argparse
import json

from mtpos.base.errors import UserError
from mtpos.cli.common import add_encoding
from mtpos.cli.gold import add_gold, gold_files
from mtpos.tools.inspection import inspect_file, inspect_gold


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos inspect`: a file, or gold with its rival analyses, and --json and --encoding."""
    parser.add_argument(
        "file", metavar="FILE", nargs="?", help="any file that mtpos stores, a .prob file, or a stream"
    )
    add_gold(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_encoding(parser)


def check(args: argparse.Namespace) -> None:
    """Refuse `mtpos inspect` with both or neither of FILE and --gold, or with --pair or --untagged beside a FILE."""
    if bool(args.file) == bool(args.gold):
        raise UserError("it needs one thing to inspect", "Give a FILE, or --gold.")
    if args.file and (args.pair or args.untagged):
        raise UserError("--pair and --untagged need --gold")


def _outline(value: object, indent: str = "") -> str:
    """Return nested dicts and lists as indented text, with a line for each key whose value is not None."""
    if isinstance(value, dict):
        return "".join(
            f"\n{indent}{key}:{_outline(v, indent + '  ')}" for key, v in value.items() if v is not None
        )
    if isinstance(value, list):
        return "".join(_outline(item, indent) for item in value)
    return f" {value}"


def run(args: argparse.Namespace) -> None:
    """Run `mtpos inspect`: print the facts of a file or of gold, as an outline followed by any slips, or as JSON."""
    facts = inspect_gold(gold_files(args), args.pair) if args.gold else inspect_file(args.file, args.encoding)
    slips = [] if args.json else facts.pop("slips", [])
    print(
        json.dumps(facts, indent=2, ensure_ascii=False) if args.json else _outline(facts).strip(),
        *slips,
        sep="\n",
    )
