"""Flags that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable


def at_least(minimum: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not (text.isascii() and text.isdigit()) or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"give a whole number from {minimum}, not {text!r}")
        return int(text)

    return whole_number


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}")
    return float(text)


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help="for input that is not UTF-8 or UTF-16")


def add_quiet(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print warnings and errors only")


def add_pair(parser: argparse.ArgumentParser, *, required: bool = True, action: str = "store") -> None:
    parser.add_argument(
        "--pair",
        metavar="P",
        required=required,
        action=action,
        help="an installed mode (spa-cat), a .mode file, a pair's folder (DIR or DIR:MODE), or a .toml pair file",
    )
    parser.add_argument("--no-cg", action="store_true", help="leave out the pair's constraint grammar")


def add_filter_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", nargs="?", default="-", help="default: standard input")
    parser.add_argument("output", metavar="OUTPUT", nargs="?", default="-", help="default: standard output")
    parser.add_argument("-z", "--null-flush", action="store_true", help="answer at once at each NUL")
    add_encoding(parser)


def add_no_marks(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-u", "--no-marks", action="store_true", help="do not mark failures with * @ #")


def add_text_form(parser: argparse.ArgumentParser) -> None:
    forms = ["auto", "text", "tokens", "conllu", "stream"]
    parser.add_argument(
        "--form", choices=forms, default="auto", help="of the input (default: go by its first lines)"
    )
