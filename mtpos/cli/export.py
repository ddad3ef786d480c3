"""example:
  mtpos export spa.mtpos -o spa-cat.prob

Write a model as a .prob file that stock apertium-tagger runs, and say how closely it follows the model.
With a name that ends in .tsx, write its tagset instead; in .dix, the lexicon of a bootstrapped model.
"""

from __future__ import annotations

import argparse

from mtpos.bootstrapping.model import read_bootstrapped
from mtpos.cli.common import add_quiet, at_least
from mtpos.container import Container, damage_reported
from mtpos.errors import UserError
from mtpos.export.dix import to_dix
from mtpos.export.prob import agreement, to_prob
from mtpos.export.tsx import to_tsx
from mtpos.hmm.evidence import read_evidence
from mtpos.hmm.model import read_model
from mtpos.hmm.tagset import MAX_STATES
from mtpos.messages import log, show_messages
from mtpos.outputs import check_writable, write_chunks
from mtpos.stock.prob_decoder import ProbDecoder
from mtpos.stock.prob_file import read_prob, write_prob

# The file takes about 8 bytes for each pair of states.
_MAX_STATES = 1000
_LEAST_DEFAULT = 200


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="a name that ends in .prob, .tsx or .dix"
    )
    default = f"default: twice the model's, from {_LEAST_DEFAULT} to {_MAX_STATES}"
    parser.add_argument("--max-states", metavar="N", type=at_least(20), help=f"in the .prob file ({default})")
    add_quiet(parser)


def check(args: argparse.Namespace) -> None:
    if not args.output.endswith((".prob", ".tsx", ".dix")):
        raise UserError("cannot tell what to write", "End the name in .prob, .tsx or .dix.", file=args.output)


def run(args: argparse.Namespace) -> None:
    show_messages(args.quiet)
    check_writable(args.output, args.model)
    if args.output.endswith(".dix"):
        lexicon = read_bootstrapped(Container(args.model)).lexicon
        with damage_reported(args.model):
            dictionary = to_dix(lexicon)
        write_chunks(args.output, [dictionary])
        return
    model = read_model(args.model)
    evidence = read_evidence(model)
    if args.output.endswith(".tsx"):
        write_chunks(args.output, [to_tsx(model, evidence.vocabulary)])
        return
    default = min(_MAX_STATES, max(_LEAST_DEFAULT, 2 * model.size))
    exported = to_prob(model, evidence, min(args.max_states or default, MAX_STATES))
    data = write_prob(exported)
    same, ambiguous = agreement(model, ProbDecoder(read_prob(data, args.output)), evidence)
    write_chunks(args.output, [data])
    log.info("wrote %s: %d states, %.2f MB", args.output, len(exported.names), len(data) / 1e6)
    share = 100 * same / max(1, ambiguous)
    log.info(
        "it chooses as the model does for %.2f %% of %s ambiguous training words", share, f"{ambiguous:,}"
    )
