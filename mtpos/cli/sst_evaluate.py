"""example:
  mtpos sst evaluate es-en.sst test.es test.en

Print a transducer's word error rate: all word edits over all reference words.
"""

from __future__ import annotations

import argparse
import json

from mtpos.cli.parallel import add_parallel
from mtpos.models.transducer.model import read_transducer
from mtpos.tools.transducers import ParallelFiles, word_error_rate


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos sst evaluate`: the model, the parallel text and --json."""
    parser.add_argument("model", metavar="MODEL")
    add_parallel(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos sst evaluate`: print the transducer's word error rate on the parallel text, as a line or as JSON."""
    files = ParallelFiles(args.source, args.target, encoding=args.encoding)
    result = word_error_rate(read_transducer(args.model), files)
    print(
        json.dumps(result) if args.json else "{wer:.2f} % WER ({edits} edits, {words} words)".format(**result)
    )
