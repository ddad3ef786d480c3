"""example:
  mtpos translate --pair spa-cat --model spa.mtpos < spanish.txt

Translate plain text with a pair, using a model in place of the pair's own tagger.
"""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_filter_files, add_no_marks, add_pair
from mtpos.cli.selection import add_selection, selection_rules
from mtpos.files.inputs import read_text_chunks
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.loading import load_decoder
from mtpos.pairs.pair import load_pair
from mtpos.pairs.selection import selecting
from mtpos.pairs.translation import translate


def declare(parser: argparse.ArgumentParser) -> None:
    add_pair(parser)
    parser.add_argument("--model", metavar="MODEL", help="default: the pair's own tagger")
    add_selection(parser)
    add_no_marks(parser)
    add_filter_files(parser)


def run(args: argparse.Namespace) -> None:
    check_writable(args.output, args.input, args.model, args.lexsel)
    pair = load_pair(args.pair, cg=not args.no_cg, marks=not args.no_marks, keep_capitals=True)
    model = load_decoder(args.model) if args.model else None
    text = read_text_chunks(args.input, args.encoding)
    with selecting(pair, selection_rules(args)) as with_rules:
        write_chunks(args.output, translate(with_rules, model, text, args.null_flush))
