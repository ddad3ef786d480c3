"""example:
  mtpos induce corpus.txt --classes 50 -o classes.mtpos

Learn word classes from text alone: raw, tokenised, CoNLL-U (only the words are read) or a stream.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.base.registry import installed
from mtpos.base.version import __version__
from mtpos.cli.common import add_encoding, add_quiet, add_text_form, at_least
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.files.inputs import described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.induced.model import MAX_CLASSES, save_induced
from mtpos.models.induced.text import Text
from mtpos.text.sentences import read_sentences


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("corpus", metavar="TEXT")
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    parser.add_argument(
        "--classes", metavar="K", type=at_least(1), help="default 50; adaptive grows up to K, or 100"
    )
    names = ", ".join(installed().methods["inducer"])
    parser.add_argument("--method", metavar="NAME", default="combined", help=f"{names} (default combined)")
    parser.add_argument("--seed", metavar="N", type=at_least(0), default=0, help="default 0")
    add_text_form(parser)
    add_encoding(parser)
    add_quiet(parser)
    add_method_options(parser, "inducer")


def check(args: argparse.Namespace) -> None:
    args.options = chosen_options(args, "inducer", args.method)
    if (args.classes or 0) > MAX_CLASSES:
        raise UserError(f"--classes can be at most {MAX_CLASSES:,}")


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    report_plugin_problems()
    check_writable(args.output, args.corpus)
    text = Text([sentence.forms for sentence in read_sentences(args.corpus, args.form, args.encoding)])
    if len(text.words) < 3:
        raise UserError(
            "it has fewer than two different words", "Give some thousands of sentences.", file=args.corpus
        )
    log.info("%s words, %s different", f"{text.frequencies[1:].sum():,}", f"{len(text.words) - 1:,}")
    induced = (
        installed().find("inducer", args.method).run(text, args.classes, args.seed % 2**31, **args.options)
    )
    about = {"mtpos": __version__, "method": args.method, "options": args.options, "seed": args.seed}
    save_induced(args.output, induced, text, about | {"inputs": described_inputs([args.corpus])})
    log.info("wrote %s: %d classes", args.output, induced.weights.shape[1])
