"""example:
  mtpos sst translate es-en.sst < test.es

Translate with a learned transducer. Error-correcting parsing gives every sentence an output.
The input is tokens, a sentence a line, or an Apertium stream.
"""

from __future__ import annotations

import argparse

from mtpos.cli.common import add_filter_files
from mtpos.files.inputs import read_utf8
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.transducer.filtering import SentenceFilter
from mtpos.models.transducer.model import read_transducer
from mtpos.pairs.from_source.stage import NativeStage


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos sst translate`: the model, --form, and those of a filter."""
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--form", choices=["auto", "tokens", "stream"], default="auto", help="of the input")
    add_filter_files(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos sst translate`: translate the input with the transducer, and write the result as it comes."""
    check_writable(args.output, args.input, args.model)
    step = SentenceFilter(read_transducer(args.model), args.form).step
    stage = NativeStage.from_step("transducer", step)
    write_chunks(args.output, stage.filter(read_utf8(args.input, args.encoding), args.null_flush))
