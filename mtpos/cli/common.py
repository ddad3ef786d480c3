"""Declares the flags that several commands share."""

from __future__ import annotations

import argparse

from mtpos.base.defaults import ENCODING_HELP, FORMAT_HELP, NO_CG_HELP, PAIR_HELP


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", help=ENCODING_HELP)


def add_text_reading(parser: argparse.ArgumentParser) -> None:
    """Add the flags of a command that reads raw text and has no pair: --format, --language and --encoding."""
    add_format(parser)
    parser.add_argument(
        "--language", metavar="SIDE", default="", help="the side to read of a TMX, PO or TSV file"
    )
    add_encoding(parser)


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", metavar="NAME", action="append", default=[], help=FORMAT_HELP)


def add_quiet(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print warnings and errors only")


def add_pair(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Add --pair and --no-cg. The second is parsed into `cg`."""
    parser.add_argument("--pair", metavar="P", required=required, help=PAIR_HELP)
    parser.add_argument("--no-cg", dest="cg", action="store_false", help=NO_CG_HELP)


def add_filter_files(parser: argparse.ArgumentParser) -> None:
    """Add what every filter takes: its input and output files, -z and --encoding."""
    parser.add_argument("input", metavar="INPUT", nargs="?", default="-", help="default: standard input")
    parser.add_argument("output", metavar="OUTPUT", nargs="?", default="-", help="default: standard output")
    parser.add_argument("-z", "--null-flush", action="store_true", help="answer at once at each NUL")
    add_encoding(parser)


def add_no_marks(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-u", "--no-marks", action="store_true", help="do not mark failures with * @ #")


def add_text_form(parser: argparse.ArgumentParser) -> None:
    """Add --form, which says whether the input is plain text, tokens, CoNLL-U or a stream."""
    forms = ["auto", "text", "tokens", "conllu", "stream"]
    parser.add_argument(
        "--form", choices=forms, default="auto", help="of the input (default: go by its first lines)"
    )


def add_measured_text(parser: argparse.ArgumentParser) -> None:
    """Add --source and --reference, which give the sentences that translations are compared on."""
    parser.add_argument("--source", metavar="TEXT", help="source text to measure on, a sentence a line")
    parser.add_argument("--reference", metavar="TEXT", help="a human translation of it, line by line")


def add_detail(parser: argparse.ArgumentParser, has_states: bool) -> None:
    """Add the flags that say how much the files for stock hold: --full, --no-examples, and perhaps --max-states."""
    add = parser.add_argument
    add(
        "--full", action="store_true", help="keep all that gains anything, not the least that keeps most gain"
    )
    add("--no-examples", dest="examples", action="store_false", help="quote none of the texts")
    if has_states:
        # Its imports would slow the start of `mtpos tag`.
        from mtpos.base.settings import at_least

        add("--max-states", metavar="N", type=at_least(20), help="the most states in the .prob file")


def add_human_translation(parser: argparse.ArgumentParser) -> None:
    """Add --parallel, which gives a text with its human translation to learn from."""
    purpose = "a human translation to learn from: two files of lines, or one TMX, PO or TSV file"
    parser.add_argument("--parallel", metavar="FILE", nargs="+", default=[], help=purpose)
