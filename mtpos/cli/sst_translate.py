"""example:
  mtpos sst translate es-en.sst < test.es

Translate with a learned transducer. Error-correcting parsing gives every sentence an output.
The input is tokens, a sentence a line, or an Apertium stream.
"""

from __future__ import annotations

import argparse

from mtpos.bilingual.filtering import SentenceFilter
from mtpos.bilingual.transducer import read_transducer
from mtpos.cli.common import add_filter_files
from mtpos.inputs import read_utf8
from mtpos.native.stage import NativeStage
from mtpos.outputs import check_writable, write_chunks


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--form", choices=["auto", "tokens", "stream"], default="auto", help="of the input")
    add_filter_files(parser)


def run(args: argparse.Namespace) -> None:
    check_writable(args.output, args.input, args.model)
    step = SentenceFilter(read_transducer(args.model), args.form).step
    stage = NativeStage("transducer", lambda: lambda: step, [], None)
    write_chunks(args.output, stage.filter(read_utf8(args.input, args.encoding), args.null_flush))
