"""example:
  mtpos bootstrap --words spa-eng.tsv --grammar spa --english eng.conllu --text spa.txt -o spa.boot

Make an analyser and tagger for a language from a bilingual word list, tables from a grammar book, English tag
frequencies and raw text. Use it with `annotate`, `analyze --model` and `tag`, or export it as a .dix.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.base.registry import installed
from mtpos.base.version import __version__
from mtpos.cli.common import add_encoding, add_quiet, add_text_form
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.files.inputs import described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.bootstrapped.model import save_bootstrapped
from mtpos.models.bootstrapped.sources import (
    Knowledge,
    grammar_folder,
    read_english,
    read_grammar,
    read_word_list,
)
from mtpos.text.sentences import read_sentences


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--words", metavar="FILE", required=True, help="headwords and English translations: TSV, CSV or dictd"
    )
    add(
        "--grammar",
        metavar="FOLDER",
        required=True,
        type=grammar_folder,
        help="with the two tables; `spa` is shipped",
    )
    add("--english", metavar="FILE", required=True, help="tagged English, as CoNLL-U")
    add("--text", metavar="FILE", required=True, help="raw text in the language")
    add("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    add("--method", metavar="NAME", default="minimal", help="default minimal")
    add_text_form(parser)
    add_encoding(parser)
    add_quiet(parser)
    add_method_options(parser, "bootstrapper")


def check(args: argparse.Namespace) -> None:
    args.options = chosen_options(args, "bootstrapper", args.method)
    args.grammar = str(args.grammar)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    report_plugin_problems()
    files = [args.words, args.grammar, args.english, args.text]
    check_writable(args.output, *files)
    translations = read_word_list(args.words, args.encoding)
    rules, closed = read_grammar(grammar_folder(args.grammar), args.encoding)
    sentences = [sentence.forms for sentence in read_sentences(args.text, args.form, args.encoding)]
    if not sentences:
        raise UserError("there are no words in it", "Check the path.", file=args.text)
    log.info(
        "%d headwords, %d paradigm rows, %d closed-class rows", len(translations), len(rules), len(closed)
    )
    knowledge = Knowledge(translations, rules, closed, read_english(args.english, args.encoding), sentences)
    model = installed().find("bootstrapper", args.method).run(knowledge, **args.options)
    about = {
        "mtpos": __version__,
        "method": args.method,
        "options": args.options,
        "inputs": described_inputs(files),
    }
    save_bootstrapped(args.output, model, about)
    log.info(
        "wrote %s: %s forms, %d tags", args.output, f"{len(model.lexicon.words):,}", len(model.lexicon.tags)
    )
