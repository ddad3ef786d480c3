"""example:
  mtpos align train.es train.en > train.links

Align the words of parallel text with IBM models 1 and 2. Each line has links i-j, source position first,
counted from 0.
"""

from __future__ import annotations

import argparse

from mtpos.algorithms.ibm import align
from mtpos.base.messages import show_messages
from mtpos.base.progress import clock
from mtpos.base.settings import at_least
from mtpos.cli.common import add_quiet
from mtpos.cli.parallel import add_parallel
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.transducer.bitext import read_parallel


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos align`: the parallel text, direction, IBM model, iterations and output."""
    add_parallel(parser)
    add_quiet(parser)
    meanings = "a source for each target word, a target for each source word, or what both have (default)"
    parser.add_argument("--direction", choices=["direct", "inverse", "cross"], default="cross", help=meanings)
    parser.add_argument("--model", dest="ibm", type=int, choices=[1, 2], default=2, help="default 2")
    parser.add_argument(
        "--iterations", metavar="N", type=at_least(1), default=5, help="of each model (default 5)"
    )
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos align`: align the parallel text, and write a line of `i-j` links for each sentence pair."""
    show_messages(args.quiet)
    check_writable(args.output, args.source, args.target)
    source, target = read_parallel(args.source, args.target, args.encoding)
    with clock("aligning"):
        found = align(source.sentences, target.sentences, args.ibm, args.iterations)
    lines = (" ".join(f"{i}-{j}" for i, j in sorted(links)) + "\n" for links in found[args.direction])
    write_chunks(args.output, ["".join(lines).encode()])
