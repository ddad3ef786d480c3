"""example:
  mtpos train --pair spa-cat --text spa.txt --target-text cat.txt -o spa.mtpos

Train a tagger. By default each reading of the source text is translated with the pair, and a model of
the target language judges the translations. An interrupted run resumes when started again.

--text, --analysed, --gold and --target-text may be repeated, and add up. With several pairs, give a target for each.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import show_messages
from mtpos.cli.common import add_quiet
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.cli.next_steps import suggest_evaluation, suggest_report
from mtpos.cli.settings import ALL, add_settings, given_settings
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


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `mtpos train`: every training setting, and the options of trainers, scorers and reducers."""
    add_settings(parser, *ALL)
    add_quiet(parser)
    add_method_options(parser, "trainer")
    add_method_options(parser, "scorer")
    add_method_options(parser, "reducer")


def check(args: argparse.Namespace) -> None:
    """Refuse an unknown trainer, scorer or reducer of `mtpos train`, or a bad option for one."""
    chosen_options(args, "trainer", args.trainer)
    chosen_options(args, "scorer", args.scorer)
    if args.reducer:
        chosen_options(args, "reducer", args.reducer)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos train`: train and write a tagger, and if it went to a file, suggest the commands to run next."""
    # Not at the top, so that --help need not wait for numba.
    from mtpos.training.train import train_to_file

    show_messages(args.quiet)
    report_plugin_problems()
    train_to_file(given_settings(args))
    if is_plain_file(args.output):
        suggest_report(args.output)
        if args.pair:
            suggest_evaluation(args.output, args.pair[0], args.cg)
