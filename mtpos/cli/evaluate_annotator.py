"""Runs `mtpos evaluate` for induced and bootstrapped models."""

from __future__ import annotations

import argparse
import json

from mtpos.base.errors import UserError
from mtpos.base.progress import clock
from mtpos.evaluation.annotators import evaluate_annotator
from mtpos.files.container import Container
from mtpos.models.loading import read_annotator


def run(args: argparse.Namespace, stored: Container) -> None:
    """Run `mtpos evaluate` for an induced or bootstrapped model: print its figures on --gold. Refuse taggers' flags."""
    if args.against or args.pair or args.untagged or args.gold_through_grammar:
        raise UserError(
            f"--against, --pair, --untagged and --cg are for taggers, and this model is {stored.kind}"
        )
    with clock("measuring"):
        figures = evaluate_annotator(
            read_annotator(stored), args.gold, mapping=args.mapping, parse=args.parse, encoding=args.encoding
        )
    print(json.dumps(figures, indent=2) if args.json else _as_text(figures))


def _as_text(figures: dict[str, float]) -> str:
    """Return a line for each figure, with its value and name."""
    lines = []
    for name, value in figures.items():
        shown = f"{value:10}" if isinstance(value, int) else f"{value:10.2f}"
        lines.append(f"{shown}  {name.replace('_', ' ')}")
    return "\n".join(lines)
