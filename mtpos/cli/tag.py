"""example:
  apertium-destxt < spanish.txt | lt-proc spa-cat.automorf.bin | mtpos tag spa.mtpos

Choose one analysis for each word of an analysed stream. The flags are apertium-tagger's.
"""

from __future__ import annotations

import argparse
import sys

from mtpos.cli.common import add_filter_files
from mtpos.decoding.flow import tag_chunks
from mtpos.decoding.table import Style
from mtpos.files.inputs import read_utf8
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.loading import load_decoder


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos tag`: the model, those of a filter, and the flags of apertium-tagger."""
    parser.add_argument("model", metavar="MODEL", help="one of ours, or an Apertium HMM .prob file")
    # These flags are accepted so that the error names the kind of model, and not an unknown flag.
    parser.add_argument(
        "-x", "--perceptron", "-w", "--sliding-window", action="store_true", help=argparse.SUPPRESS
    )
    parser.add_argument("-u", "--unigram", help=argparse.SUPPRESS)
    add_filter_files(parser)
    for flag, name, purpose in [
        ("-g", "--tagger", "accepted, as apertium-tagger needs it"),
        ("-p", "--show-superficial", "print the surface form too"),
        ("-f", "--first", "print all analyses, the chosen one first"),
        ("-m", "--mark", "mark with = where there was a choice"),
        ("-d", "--debug", "report what the model does not cover"),
    ]:
        parser.add_argument(flag, name, action="store_true", help=purpose)
    purpose = "keep every analysis, each with its probability in a tag such as <P:42>"
    parser.add_argument("--probabilities", action="store_true", help=purpose)


def _remark(line: str) -> None:
    """Print a line of --debug to standard error."""
    print(f"mtpos: {line}", file=sys.stderr)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos tag`: choose an analysis for each word of the input stream, and write it as the flags say."""
    decoder = load_decoder(args.model)
    check_writable(args.output, args.input, args.model)
    style = Style(args.show_superficial, args.first, args.mark, _remark if args.debug else None)
    chunks = read_utf8(args.input, args.encoding)
    if args.probabilities:
        # This loads numpy, which plain tagging does without.
        from mtpos.tools.probabilities import with_probabilities

        write_chunks(args.output, with_probabilities(decoder, chunks, args.null_flush, args.input))
    else:
        write_chunks(args.output, tag_chunks(decoder, chunks, args.null_flush, style, args.input))
