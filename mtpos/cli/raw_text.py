"""The flags of the commands that learn by translating raw text."""

from __future__ import annotations

import argparse

from mtpos.base.defaults import MAX_TARGET_WORDS, SCORER
from mtpos.cli.common import add_encoding, add_quiet, at_least, positive
from mtpos.pairs.program import PATIENCE_SECONDS


def add_texts(parser: argparse.ArgumentParser, required: bool) -> None:
    add = parser.add_argument
    add("--text", metavar="FILE", action="append", required=required, help="raw text in the source language")
    add("--target-text", metavar="FILE", action="append", help="raw text in the target language")
    add("--lm", metavar="FILE", action="append", help="an ARPA or kenlm model, instead of --target-text")


def add_running(parser: argparse.ArgumentParser, max_words: int) -> None:
    add = parser.add_argument
    add("--scorer", metavar="NAME", default=SCORER, help=f"what reads the language model (default {SCORER})")
    add(
        "--seed",
        metavar="N",
        type=at_least(0),
        default=0,
        help="chooses the sample and its order (%(default)s)",
    )
    add(
        "--max-words",
        metavar="N",
        type=at_least(1),
        default=max_words,
        help="the most source words to use (%(default)s)",
    )
    add(
        "--max-target-words",
        metavar="N",
        type=at_least(1),
        default=MAX_TARGET_WORDS,
        help="the most target words to use (%(default)s)",
    )
    add("--jobs", metavar="N", type=at_least(1), help="programs to run at once (default: one a core)")
    add(
        "--timeout",
        metavar="S",
        type=positive,
        default=PATIENCE_SECONDS,
        help="seconds until a silent stage is taken to hang (%(default)s)",
    )
    add(
        "--work",
        metavar="DIR",
        help="keep translations here for good (default: beside the output, until done)",
    )
    add("--no-language-check", action="store_true", help="accept texts that look like the wrong language")
    add_encoding(parser)
    add_quiet(parser)
