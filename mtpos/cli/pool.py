"""Declares the flags that give the text to choose from for hand-tagging."""

from __future__ import annotations

import argparse

from mtpos.base.settings import at_least
from mtpos.cli.common import add_encoding, add_format, add_pair, add_quiet
from mtpos.tools.guidance.pool import PoolText


def add_pool(parser: argparse.ArgumentParser, default: str, subject: str | None = None) -> None:
    """Add the model, and the flags that give the text to choose from: raw with its pair, or analysed.

    The help of --analysed ends in `default`, and that of the model is `subject`.
    """
    parser.add_argument("model", metavar="MODEL", help=subject)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--text", metavar="FILE", help="raw text to choose from")
    source.add_argument("--analysed", metavar="STREAM", help=f"analysed text{default}")
    add_pair(parser, required=False)
    parser.add_argument(
        "--seed", metavar="N", type=at_least(0), default=0, help="of the sample of a long text"
    )
    add_format(parser)
    add_encoding(parser)
    add_quiet(parser)


def pool_text(args: argparse.Namespace, trained_with: str) -> PoolText:
    """Return the text that the flags give. The pair defaults to the one that the model was `trained_with`.

    With neither --text nor --analysed, it is an analysed stream on standard input.
    """
    path = args.text or args.analysed or "-"
    return PoolText(path, not args.text, args.pair or trained_with, args.seed, args.encoding, args.format)
