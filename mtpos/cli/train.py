"""example:
  mtpos train --pair spa-cat --text spa.txt --target-text cat.txt -o spa.mtpos

Train a tagger. By default each reading of the source text is translated with the pair, and a model of
the target language judges the translations. An interrupted run resumes when started again.

--text, --analysed, --gold and --target-text may be repeated, and add up. With several pairs, give a target for each.
"""

from __future__ import annotations

import argparse

import mtpos
from mtpos.base.defaults import GOLD_WEIGHT, GRAMMAR_WORDS, MAX_WORDS, TRAINER
from mtpos.base.messages import show_messages
from mtpos.base.registry import installed
from mtpos.cli.common import add_pair, at_least, positive
from mtpos.cli.gold import add_gold_files
from mtpos.cli.methods import (
    add_method_options,
    add_reduction,
    chosen_options,
    given_options,
    report_plugin_problems,
)
from mtpos.cli.next_steps import suggest_evaluation, suggest_report
from mtpos.cli.raw_text import add_running, add_texts
from mtpos.files.outputs import is_plain_file

EVERYDAY = (
    "--output",
    "--pair",
    "--text",
    "--target-text",
    "--gold",
    "--no-cg",
    "--max-words",
    "--jobs",
    "--quiet",
)
_PASSED_ON = [
    *("text", "analysed", "gold", "tsx", "trainer", "scorer", "hmm", "iterations"),
    *("seed", "max_words", "gold_weight", "jobs", "timeout", "work", "encoding"),
    *("reducer", "threshold", "tags", "retrain", "first_order", "max_target_words", "grammar_words"),
]


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    add_pair(parser, required=False, action="append")
    add_texts(parser, required=False)
    add("--analysed", metavar="STREAM", action="append", help="source text that is analysed already")
    add_gold_files(parser)
    add("--tsx", metavar="FILE", help="train on this tagset, with its rules")
    add_reduction(parser, None)
    trainers = ", ".join(installed().methods["trainer"])
    add("--trainer", metavar="NAME", default=TRAINER, help=f"{trainers} (default {TRAINER})")
    add(
        "--hmm",
        choices=["factored", "plain"],
        default="factored",
        help="plain is the textbook model (default factored)",
    )
    add(
        "--first-order", action="store_true", help="a bare HMM: no wide context, no guesses for unknown words"
    )
    add("--iterations", metavar="N", type=at_least(1), help="steps of re-estimation (default: the trainer's)")
    add(
        "--gold-weight",
        metavar="X",
        type=positive,
        default=GOLD_WEIGHT,
        help="how many raw words a hand-tagged one counts for (%(default)s)",
    )
    add_running(parser, MAX_WORDS)
    add(
        "--grammar-words",
        metavar="N",
        type=at_least(1),
        default=GRAMMAR_WORDS,
        help="how much of the sample the pair's grammar runs on (%(default)s)",
    )
    add_method_options(parser, "trainer")
    add_method_options(parser, "scorer")
    add_method_options(parser, "reducer")


def check(args: argparse.Namespace) -> None:
    chosen_options(args, "trainer", args.trainer)
    chosen_options(args, "scorer", args.scorer)
    if args.reducer:
        chosen_options(args, "reducer", args.reducer)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    report_plugin_problems()
    mtpos.train(
        args.output,
        pair=args.pair or (),
        target_text=args.target_text or (),
        lm=args.lm or (),
        cg=not args.no_cg,
        check_language=not args.no_language_check,
        options=given_options(args, "trainer"),
        reducer_options=given_options(args, "reducer"),
        scorer_options=given_options(args, "scorer"),
        **{name: getattr(args, name) for name in _PASSED_ON},
    )
    if is_plain_file(args.output):
        suggest_report(args.output)
        if args.pair:
            suggest_evaluation(args.output, args.pair[0], args.no_cg)
