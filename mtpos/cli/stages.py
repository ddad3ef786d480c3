"""Holds what the filters analyze, transfer and generate share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence

from mtpos.base.errors import UserError
from mtpos.cli.common import add_filter_files, add_pair
from mtpos.files.inputs import read_text_chunks, read_utf8
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.pairs.chain import stream_to_text, text_to_stream, through
from mtpos.pairs.stage import Stage


def declare_stages(parser: argparse.ArgumentParser, needs_pair: bool = True) -> None:
    """Add the flags of a filter that runs some of a pair's stages."""
    add_pair(parser, required=needs_pair)
    parser.add_argument(
        "--only", metavar="STAGE", action="append", help="run just this stage; may be repeated"
    )
    add_filter_files(parser)


def run_stages(args: argparse.Namespace, stages: Sequence[Stage], from_text: bool, to_text: bool) -> None:
    """Run the input through `stages`, or those named by --only. Either end may be plain text instead of a stream.

    Write the result to the output. Refuse an --only that names none of the `stages`.
    """
    check_writable(args.output, args.input)
    names = [stage.name for stage in stages]
    for name in set(args.only or ()) - set(names):
        raise UserError(f"this part of the pair has no stage {name!r}", f"Choose from: {', '.join(names)}.")
    chunks: Iterable[bytes] = read_utf8(args.input, args.encoding)
    if from_text:
        chunks = text_to_stream(read_text_chunks(args.input, args.encoding), args.null_flush)
    chunks = through(
        [stage for stage in stages if stage.name in (args.only or names)], chunks, args.null_flush
    )
    write_chunks(args.output, stream_to_text(chunks) if to_text else chunks)
