"""example:
  mtpos inspect spa.mtpos

Tell how a model was made, or how ambiguous and how well covered an analysed stream is.
"""

from __future__ import annotations

import argparse
import json

from mtpos.cli.common import add_encoding
from mtpos.tools.inspection import inspect_file


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="any file that mtpos stores, or a stream")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_encoding(parser)


def _outline(value: object, indent: str = "") -> str:
    if isinstance(value, dict):
        return "".join(
            f"\n{indent}{key}:{_outline(v, indent + '  ')}" for key, v in value.items() if v is not None
        )
    if isinstance(value, list):
        return "".join(_outline(item, indent) for item in value)
    return f" {value}"


def run(args: argparse.Namespace) -> None:
    facts = inspect_file(args.file, args.encoding)
    print(json.dumps(facts, indent=2, ensure_ascii=False) if args.json else _outline(facts).strip())
