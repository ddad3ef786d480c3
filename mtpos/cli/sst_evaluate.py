"""example:
  mtpos sst evaluate es-en.sst test.es test.en

Print a transducer's word error rate: all word edits over all reference words.
"""

from __future__ import annotations

import argparse
import json

from rapidfuzz.distance import Levenshtein

from mtpos.cli.parallel import add_parallel
from mtpos.models.transducer.bitext import read_parallel
from mtpos.models.transducer.model import read_transducer
from mtpos.models.transducer.parsing import Parser


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    add_parallel(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    translate = Parser(read_transducer(args.model)).translate
    sources, targets = read_parallel(args.source, args.target, args.encoding)
    edits = sum(
        Levenshtein.distance(translate(source), target)
        for source, target in zip(sources, targets, strict=True)
    )
    words = sum(map(len, targets))
    result = {"wer": round(100 * edits / max(1, words), 2), "edits": edits, "words": words}
    print(
        json.dumps(result) if args.json else "{wer:.2f} % WER ({edits} edits, {words} words)".format(**result)
    )
