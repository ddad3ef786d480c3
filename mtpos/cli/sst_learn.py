"""example:
  mtpos sst learn train.es train.en -o es-en.sst

Learn a subsequential transducer from parallel text. It suits a narrow domain, and not open text.
"""

from __future__ import annotations

import argparse
import os

from mtpos.base.messages import log, show_messages
from mtpos.base.registry import installed
from mtpos.base.version import __version__
from mtpos.cli.common import add_quiet
from mtpos.cli.methods import add_method_options, chosen_options, report_plugin_problems
from mtpos.cli.parallel import DEFAULT_CLASSES, add_class_derivation, add_parallel, derived_classes
from mtpos.files.inputs import described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.transducer.bitext import make_bitext, read_parallel
from mtpos.models.transducer.classes import read_classes
from mtpos.models.transducer.model import learn


def _count_or_file(text: str) -> int | str:
    return int(text) if text.isascii() and text.isdigit() else text


def declare(parser: argparse.ArgumentParser) -> None:
    add_parallel(parser)
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    meanings = "a table from `mtpos classes`, or how many to derive; 0 for none (default %(default)s)"
    parser.add_argument(
        "--classes", metavar="K|FILE", type=_count_or_file, default=DEFAULT_CLASSES, help=meanings
    )
    names = ", ".join(installed().methods["learner"])
    parser.add_argument("--learner", metavar="NAME", default="omega", help=f"{names} (default omega)")
    add_quiet(parser)
    add_class_derivation(parser)
    add_method_options(parser, "learner")


def check(args: argparse.Namespace) -> None:
    chosen_options(args, "deriver", args.deriver)
    args.options = chosen_options(args, "learner", args.learner)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    report_plugin_problems()
    table = args.classes if isinstance(args.classes, str) else None
    files = [path for path in (args.source, args.target, args.alignment, table) if path]
    check_writable(args.output, *files)
    sources, targets = read_parallel(args.source, args.target, args.encoding)
    members = read_classes(table, args.encoding) if table else []
    bitext = make_bitext(sources, targets, args.alignment, args.pairs, args.encoding)
    if args.classes and not table:
        members = derived_classes(args, bitext, args.classes)
    transducer = learn(bitext, members, installed().find("learner", args.learner), args.options)
    transducer.about |= {
        "mtpos": __version__,
        "classes": os.path.basename(table) if table else args.classes,
        "reads units": sources.is_stream,
        "writes units": targets.is_stream,
        "inputs": described_inputs(files),
    }
    transducer.save(args.output)
    sizes = (f"{transducer.about[name]:,} {name}" for name in ("states", "arcs", "words in classes"))
    log.info("wrote %s: %s", args.output, ", ".join(sizes))
