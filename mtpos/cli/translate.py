"""example:
  mtpos translate --pair spa-cat --model spa.mtpos < spanish.txt

Translate plain text with a pair, using a model in place of the pair's own tagger.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from mtpos.cli.common import add_filter_files, add_no_marks, add_pair
from mtpos.errors import UserError
from mtpos.inputs import read_text_chunks
from mtpos.outputs import check_writable, write_chunks
from mtpos.pairs.chain import stream_to_text, text_to_stream, through
from mtpos.pairs.pair import load_pair
from mtpos.tagging.tagger import load_decoder, tag_chunks


def declare(parser: argparse.ArgumentParser) -> None:
    add_pair(parser)
    parser.add_argument("--model", metavar="MODEL", help="default: the pair's own tagger")
    add_no_marks(parser)
    add_filter_files(parser)


def run(args: argparse.Namespace) -> None:
    check_writable(args.output, args.input, args.model)
    pair = load_pair(args.pair, cg=not args.no_cg, marks=not args.no_marks, keep_capitals=True)
    text = text_to_stream(read_text_chunks(args.input, args.encoding), args.null_flush)
    analysed = through(pair.before, text, args.null_flush)
    tagger = Path(args.model) if args.model else pair.tagger
    if isinstance(tagger, Path):
        tagged = tag_chunks(load_decoder(tagger), analysed, args.null_flush)
    elif tagger:
        tagged = tagger.filter(analysed, args.null_flush)
    else:
        raise UserError(f"{pair.name} has no tagger of its own", "Give one with --model.")
    write_chunks(args.output, stream_to_text(through(pair.after, tagged, args.null_flush)))
