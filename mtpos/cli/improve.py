"""example:
  mtpos improve --pair eng-spa --text eng.txt --target-text spa.txt --source news.eng --reference news.spa -o out/

Learn a tagger and lexical selection from raw text, measure each part in stock Apertium, and keep those that help.
The folder runs with `apertium -d`, and its EVIDENCE.md is ready for a pull request. `mtpos apply` puts the change
into a checkout. An interrupted run resumes when started again.
"""

from __future__ import annotations

import argparse
import os
import shlex
from typing import TYPE_CHECKING

from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_detail, add_human_translation, add_measured_text, add_pair, add_quiet
from mtpos.cli.methods import add_method_options, add_selector, chosen_method, report_plugin_problems
from mtpos.cli.settings import TRANSLATING, add_settings, given_settings

if TYPE_CHECKING:
    from mtpos.tools.improve.workflow import ImproveSettings

EVERYDAY = (
    *("--output", "--pair", "--text", "--target-text", "--parallel", "--source", "--reference"),
    *("--gold", "--full", "--no-examples", "--quiet"),
)


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos improve`: the folder, the pair, the texts, and the settings of its steps."""
    parser.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder to write")
    add_pair(parser)
    add_settings(parser, "text", required=True)
    add_settings(parser, *TRANSLATING)
    add_measured_text(parser)
    add_settings(parser, "gold", "gold_weight", "max_words", "grammar_words", "tagger_advice", "trainer")
    add_human_translation(parser)
    add_selector(parser)
    add_detail(parser, has_states=True)
    add_quiet(parser)
    for kind in ("trainer", "selector", "scorer"):
        add_method_options(parser, kind)


def check(args: argparse.Namespace) -> None:
    """Refuse a faulty method or option of `mtpos improve`, a missing target language, and a reference alone."""
    for kind in ("trainer", "selector", "scorer"):
        chosen_method(args, kind, getattr(args, kind))
    if not (args.target_text or args.lm):
        raise UserError("it needs a target language", "Give --target-text or --lm.")
    if args.reference and not args.source:
        raise UserError("--reference needs --source", "Give the text that it translates.")


def given_options(args: argparse.Namespace) -> ImproveSettings:
    """Return what the command line says besides the settings of training."""
    # Not at the top, so that --help need not wait for numba.
    from mtpos.export.stock_tagger import Detail
    from mtpos.tools.improve.workflow import ImproveSettings

    return ImproveSettings(
        args.source,
        args.reference,
        args.parallel,
        chosen_method(args, "selector", args.selector),
        Detail(args.full, args.examples, args.max_states),
        ["mtpos", *args.command_line],
    )


def run(args: argparse.Namespace) -> None:
    """Run `mtpos improve`: write the folder, print what each part gains, and say what to do next."""
    from mtpos.tools.improve.workflow import improve

    show_messages(args.quiet)
    report_plugin_problems()
    request = improve(given_settings(args), given_options(args))
    print(request.summary(), flush=True)
    log.info("the evidence is in %s", os.path.join(args.output, "EVIDENCE.md"))
    if any(stage.kind.name == "lexsel" for stage in request.outcome.change.added):
        log.info("to check the rules for choosing words:\n  %s", shlex.join(["mtpos", "review", args.output]))
    if request.outcome.change.prob or request.outcome.change.added:
        folder = next(filter(os.path.isdir, [args.pair, args.pair.rpartition(":")[0]]), "CHECKOUT")
        log.info(
            "to put the change into the pair's sources:\n  %s",
            shlex.join(["mtpos", "apply", args.output, folder]),
        )
