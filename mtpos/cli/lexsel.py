"""example:
  mtpos lexsel --pair eng-spa --model eng.mtpos --text eng.txt --target-text spa.txt -o eng-spa.lrx

Learn rules for the words that have several translations. Each is translated every way in its context, and a model
of the target language judges. Use the rules with --lexsel in translate, evaluate and export.
An interrupted run resumes when started again.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import show_messages
from mtpos.cli.common import add_detail, add_human_translation, add_pair, add_quiet
from mtpos.cli.methods import add_method_options, add_selector, chosen_method, report_plugin_problems
from mtpos.cli.next_steps import suggest_evaluation
from mtpos.cli.settings import TRANSLATING, add_settings, given_settings
from mtpos.files.outputs import check_writable, is_plain_file
from mtpos.models.loading import load_decoder
from mtpos.training.selection.lexsel import SelectionSettings, learn_selection_to_file

EVERYDAY = (
    "--output",
    "--pair",
    "--model",
    "--text",
    "--target-text",
    "--parallel",
    "--max-words",
    "--jobs",
    "--quiet",
)


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos lexsel`: the output, pair, tagger, texts, selector and scorer, with their options."""
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", required=True, help="the .lrx file to write")
    add_pair(parser)
    add("--model", metavar="MODEL", help="the tagger (default: the pair's own)")
    add_settings(parser, "text", required=True)
    add_settings(parser, "max_words")
    add("--overrule", action="store_true", help="also learn for words that the pair's own rules decide")
    add_human_translation(parser)
    add_selector(parser)
    add_detail(parser, has_states=False)
    add_settings(parser, *TRANSLATING)
    add_quiet(parser)
    add_method_options(parser, "selector")
    add_method_options(parser, "scorer")


def check(args: argparse.Namespace) -> None:
    """Refuse `mtpos lexsel` with a bad selector, scorer or option, or with neither --target-text nor --lm."""
    chosen_method(args, "selector", args.selector)
    chosen_method(args, "scorer", args.scorer)
    if not (args.target_text or args.lm):
        raise UserError("it needs a target language", "Give --target-text or --lm.")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos lexsel`: learn and write rules of lexical selection, and suggest the command that evaluates them."""
    show_messages(args.quiet)
    report_plugin_problems()
    check_writable(args.output, args.model)
    selection = SelectionSettings(
        model=load_decoder(args.model) if args.model else None,
        selector=chosen_method(args, "selector", args.selector),
        overrule=args.overrule,
        full=args.full,
        examples=args.examples,
    )
    if learn_selection_to_file(given_settings(args), selection, args.parallel) and is_plain_file(args.output):
        suggest_evaluation(
            args.model, args.pair, args.cg, "--lexsel", args.output, *["--overrule"] * args.overrule
        )
