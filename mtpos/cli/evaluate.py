"""example:
  mtpos evaluate spa.mtpos --pair spa-cat --source news.spa --reference news.cat

With --source, translate a text with the model and with the pair as it is, and show the sentences that
change. --reference adds chrF, and says which is better. The rules of --lexsel go on the model's side only.

With --gold, count the errors on hand-tagged text. The rival analyses come from --untagged, or else from the
analyser of --pair, from an .untagged file beside the gold, or from the pair that trained the model.
For an induced or bootstrapped model the gold is CoNLL-U.
"""

from __future__ import annotations

import argparse
import json
from importlib import import_module
from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, show_messages
from mtpos.base.progress import clock
from mtpos.base.settings import at_least
from mtpos.cli.added_stages import add_stage_flags, given_stage_flags
from mtpos.cli.common import add_encoding, add_measured_text, add_quiet
from mtpos.cli.gold import add_gold, gold_files
from mtpos.files.container import Container, read_model_bytes
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.pairs.stock_models import load_any_tagger
from mtpos.tools.evaluating import measure_on_gold

_LABELS = {
    "ambiguous": "error on ambiguous words",
    "all": "error on all words",
    "translation": "change in the translation",
}


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos evaluate`: the model, the text or gold to measure on, a rival, and what to print."""
    parser.add_argument(
        "model", metavar="MODEL", nargs="?", help="with --lexsel, by default the pair's own tagger"
    )
    add_measured_text(parser)
    add_stage_flags(parser)
    add_gold(parser)
    parser.add_argument(
        "--cg",
        dest="gold_through_grammar",
        action="store_true",
        help="with --gold: run the pair's grammar before tagging",
    )
    parser.add_argument("--against", metavar="MODEL", help="another tagger to compare with")
    parser.add_argument(
        "--seed", metavar="N", type=at_least(0), default=0, help="for the resampling behind intervals"
    )
    parser.add_argument(
        "--top",
        metavar="N",
        type=at_least(0),
        default=10,
        help="sentences or confusions to list (%(default)s)",
    )
    parser.add_argument(
        "--mapping", metavar="FILE", help="induced: map classes to tags on this other CoNLL-U"
    )
    parser.add_argument(
        "--parse", action="store_true", help="induced: also train a dependency model on the tags"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_encoding(parser)
    add_quiet(parser)


def check(args: argparse.Namespace) -> None:
    """Refuse `mtpos evaluate` with no model or rules, both or neither of --gold and --source, or clashing flags."""
    if bool(args.gold) == bool(args.source):
        raise UserError("it needs one thing to measure on", "Give raw text as --source, or tagged as --gold.")
    stage_flags = given_stage_flags(args)
    if (args.reference or stage_flags) and not args.source:
        raise UserError(f"{'--reference' if args.reference else stage_flags[0]} needs --source")
    if not args.model and not (stage_flags and args.pair):
        raise UserError("there is nothing to measure", "Give a MODEL, or --lexsel with --pair.")
    if args.source and (
        args.untagged or args.mapping or args.parse or (args.gold_through_grammar and not args.cg)
    ):
        raise UserError("--untagged, --mapping and --parse need --gold, and --cg cannot go with --no-cg")


def run(args: argparse.Namespace) -> None:
    """Run `mtpos evaluate`: print how any kind of model does on --source or --gold. Refuse unsuitable flags."""
    show_messages(args.quiet)
    if args.source:
        import_module("mtpos.cli.evaluate_source").run(args)
        return
    data = read_model_bytes(args.model)
    if model_kind(data) not in ("tagger", FOREIGN):
        import_module("mtpos.cli.evaluate_annotator").run(args, Container(args.model, data))
        return
    if args.mapping or args.parse:
        raise UserError("--mapping and --parse are for induced and bootstrapped models")
    if args.gold_through_grammar and (not args.cg or not args.pair):
        raise UserError("--cg needs --pair, and cannot go with --no-cg")
    with clock("measuring"):
        result = {"model": args.model} | measure_on_gold(
            load_any_tagger(args.model, data),
            gold_files(args),
            args.pair,
            against=args.against,
            cg=args.gold_through_grammar,
            top=args.top,
            seed=args.seed,
        )
    print(json.dumps(result, indent=2, ensure_ascii=False) if args.json else _as_text(result))


def _as_text(result: dict[str, Any]) -> str:
    """Return the figures of `measure_on_gold` as text for a person."""
    measured = {name: label for name, label in _LABELS.items() if name in result}
    if against := result.get("against"):
        paragraphs = [[label, *_compared(name, result, against)] for name, label in measured.items()]
    else:
        paragraphs = [[_figure(result[name], label) for name, label in measured.items()]]
    if undecided := result["undecided"]:
        paragraphs.append([f"Not scored: {counted(undecided, 'word')} that the gold leaves undecided."])
    if confusions := ["{count:6}  {gold} -> {chosen}".format(**row) for row in result["confusions"]]:
        paragraphs.append([" count  gold -> chosen", *confusions])
    return "\n\n".join(map("\n".join, paragraphs))


def _figure(rate: dict[str, Any], label: str) -> str:
    """Return a line with one error rate and the counts behind it."""
    return f"{rate['percent']:6.2f} %  {label} ({rate['wrong']} of {rate['of']} words)"


def _compared(measure: str, ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
    """Return three lines: one measure for each of two taggers, and their difference with its interval.

    The last line says which tagger is better, or that it could be chance.
    """
    gap = theirs[measure]
    better = ours["model"] if gap["high"] < 0 else theirs["model"] if gap["low"] > 0 else None
    verdict = f"{better} is better" if better else "it could be chance"
    interval = f"a 95 % interval from {gap['low']:+.2f} to {gap['high']:+.2f}"
    return [
        _figure(ours[measure], ours["model"]),
        _figure(gap, theirs["model"]),
        f"{gap['difference']:+6.2f}    difference, with {interval}: {verdict}",
    ]
