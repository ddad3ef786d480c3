"""example:
  mtpos bootstrap --words spa-eng.tsv --grammar spa --english eng.conllu --text spa.txt -o spa.boot

Make an analyser and tagger for a language from a bilingual word list, tables from a grammar book, English tag
frequencies and raw text. Use it with `annotate`, `analyze --model` and `tag`, or export it as a .dix.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from mtpos.base.defaults import BOOTSTRAPPER
from mtpos.base.messages import show_messages
from mtpos.base.progress import clock
from mtpos.cli.common import add_quiet, add_text_form, add_text_reading
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.cli.text import given_reading
from mtpos.models.bootstrapped.grammar import grammar_folder, write_template
from mtpos.tools.bootstrapping import Inputs, bootstrap


def _grammar_path(name: str) -> str:
    """Return the folder of the named grammar as text, since a recipe watches only such arguments for changes."""
    return str(grammar_folder(name))


class _WriteTemplate(argparse.Action):
    """An action that writes blank grammar tables and exits at once, as --help does, so that no input is asked for."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        write_template(Path(values))
        parser.exit(message=f"mtpos: fill in the two tables in {values}, and give it as --grammar\n")


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos bootstrap`: its four inputs, output, --template, and the method with its options."""
    add = parser.add_argument
    add(
        "--words", metavar="FILE", required=True, help="headwords and English translations: TSV, CSV or dictd"
    )
    add(
        "--grammar",
        metavar="FOLDER",
        required=True,
        type=_grammar_path,
        help="with the two tables; `spa` and `deu` are shipped",
    )
    add("--english", metavar="FILE", required=True, help="tagged English, as CoNLL-U")
    add("--text", metavar="FILE", required=True, help="raw text in the language")
    add("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    add("--template", metavar="DIR", action=_WriteTemplate, help="only write blank tables there")
    add("--method", metavar="NAME", default=BOOTSTRAPPER, help=f"default {BOOTSTRAPPER}")
    add_text_form(parser)
    add_text_reading(parser)
    add_quiet(parser)
    add_method_options(parser, "bootstrapper")


def check(args: argparse.Namespace) -> None:
    """Refuse an unknown method or a bad option of `mtpos bootstrap`, and store its options in `args.options`."""
    args.options = chosen_options(args, "bootstrapper", args.method)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos bootstrap`: make a model from the word list, grammar, English and raw text, and write it."""
    show_messages(args.quiet)
    report_plugin_problems()
    inputs = Inputs(args.words, args.grammar, args.english, args.text)
    with clock("bootstrapping"):
        bootstrap(args.output, inputs, args.method, args.options, args.form, given_reading(args))
