"""example:
  mtpos evaluate spa.mtpos --gold spa.tagged --pair spa-cat --against old.mtpos

Measure a model against hand-tagged text. The rival analyses come from --untagged, or else from the
analyser of --pair, from an .untagged file beside the gold, or from the pair that trained the model.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

from mtpos.cli.common import add_encoding, add_pair, at_least
from mtpos.errors import UserError
from mtpos.evaluation import Gold, chosen_analyses, evaluate, paired_interval, tagger_input
from mtpos.gold import align_with_analyser, align_with_file, read_tagged
from mtpos.messages import show_messages
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Pair
from mtpos.tagging.decoder import Decoder
from mtpos.tagging.tagger import load_decoder

_LABELS = {
    "ambiguous": "error on ambiguous words",
    "all": "error on all words",
    "translation": "change in the translation",
}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("--gold", metavar="STREAM", required=True, help="hand-tagged text (.tagged)")
    parser.add_argument("--untagged", metavar="STREAM", help="the same units with all their analyses")
    add_pair(parser, required=False)
    parser.add_argument("--cg", action="store_true", help="run the pair's constraint grammar before tagging")
    parser.add_argument("--against", metavar="MODEL", help="compare, with a paired bootstrap interval")
    parser.add_argument("--seed", metavar="N", type=at_least(0), default=0, help="of the bootstrap")
    parser.add_argument("--top", metavar="N", type=at_least(0), default=10, help="confusions to list")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_encoding(parser)


def run(args: argparse.Namespace) -> None:
    show_messages(quiet=False)
    if args.cg and (args.no_cg or not args.pair):
        raise UserError("--cg needs --pair, and cannot go with --no-cg")
    tagger = load_decoder(args.model)
    rival = load_decoder(args.against) if args.against else None
    pair = load_pair(args.pair, cg=args.cg, marks=False) if args.pair else None
    gold = _read_gold(args, pair, tagger)
    stream = tagger_input(gold, pair.grammar if pair else ())
    after = pair.after if pair else ()
    ours = evaluate(chosen_analyses(tagger, stream), gold, after)
    result = {"model": args.model, "gold": args.gold, "cg": args.cg} | ours.summary(args.top)
    if rival:
        theirs = evaluate(chosen_analyses(rival, stream), gold, after)
        result["against"] = {"model": args.against} | {
            name: rate.summary() | paired_interval(ours.rates[name], rate, args.seed)
            for name, rate in theirs.rates.items()
        }
    print(json.dumps(result, indent=2, ensure_ascii=False) if args.json else _as_text(result))


def _read_gold(args: argparse.Namespace, pair: Pair | None, tagger: Decoder) -> Gold:
    sentences = read_tagged(args.gold, args.encoding)
    if sum(len(word.analyses) > 1 for words in sentences for word in words) > sum(map(len, sentences)) / 10:
        cure = "Give the .tagged file, in which each word keeps only its right analysis."
        raise UserError("many words still have several analyses", cure, file=args.gold)
    beside = Path(args.gold).with_suffix(".untagged")
    if args.untagged or (not pair and beside.is_file()):
        return align_with_file(sentences, args.untagged or beside, args.encoding)
    if not pair and not tagger.pair:
        raise UserError("the gold's rival analyses are unknown", "Give --pair or --untagged.", file=args.gold)
    return align_with_analyser(sentences, (pair or load_pair(tagger.pair, cg=False)).analyser)


def _as_text(result: dict[str, Any]) -> str:
    measured = {name: label for name, label in _LABELS.items() if name in result}
    lines = [
        f"{result[name]['percent']:6.2f} %  {label} ({result[name]['wrong']} of {result[name]['of']} words)"
        for name, label in measured.items()
    ]
    if against := result.get("against"):
        lines += ["", f"against {against['model']} (below 0 is better; 95 % interval)"]
        row = "{percent:6.2f} %  {0}: {difference:+.2f} [{low:+.2f}, {high:+.2f}]"
        lines += [row.format(label, **against[name]) for name, label in measured.items()]
    if result["confusions"]:
        lines += ["", " count  gold -> chosen"]
        lines += ["{count:6}  {gold} -> {chosen}".format(**row) for row in result["confusions"]]
    return "\n".join(lines)
