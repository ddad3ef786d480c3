"""example:
  mtpos translate --pair spa-cat --model spa.mtpos < spanish.txt

Translate plain text with a pair, using a model in place of the pair's own tagger.
"""

from __future__ import annotations

import argparse

from mtpos.cli.added_stages import add_stage_flags, read_added_stages
from mtpos.cli.common import add_filter_files, add_no_marks, add_pair
from mtpos.files.inputs import read_text_chunks
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.loading import load_decoder
from mtpos.pairs.added_stages import with_added_stages
from mtpos.pairs.pair import load_pair
from mtpos.pairs.translation import translate


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos translate`: the pair, --model, added stages, --no-marks, and those of a filter."""
    add_pair(parser)
    parser.add_argument("--model", metavar="MODEL", help="default: the pair's own tagger")
    add_stage_flags(parser)
    add_no_marks(parser)
    add_filter_files(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos translate`: write the input as the pair translates it, with any --model and added stages."""
    added = read_added_stages(args)
    check_writable(args.output, args.input, args.model, *(stage.path for stage in added))
    pair = load_pair(args.pair, cg=args.cg, marks=not args.no_marks, keep_capitals=True)
    model = load_decoder(args.model) if args.model else None
    text = read_text_chunks(args.input, args.encoding)
    with with_added_stages(pair, added) as extended:
        write_chunks(args.output, translate(extended, model, text, args.null_flush))
