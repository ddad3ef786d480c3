"""Measures a tagger on hand-tagged text, from files."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.decoding.decoder import Decoder
from mtpos.evaluation.gold import align_with_analyser, align_with_file, read_tagged
from mtpos.evaluation.tagging import Gold, chosen_analyses, evaluate, paired_interval, tagger_input
from mtpos.models.loading import load_decoder
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Pair

_MAX_UNDECIDED_SHARE = 0.1


class GoldFiles(NamedTuple):
    """`untagged` has the same words as `tagged`, with all their analyses."""

    tagged: str
    untagged: str | None
    encoding: str | None


def load_gold(files: GoldFiles, pair: Pair | None, trained_with: str) -> Gold:
    """The rival analyses come from the first of: the .untagged file given, `pair`, an .untagged file beside the
    gold, and the pair that the model was `trained_with`.
    """
    sentences = read_tagged(files.tagged, files.encoding)
    words = [word for sentence in sentences for word in sentence]
    if sum(len(word.analyses) > 1 for word in words) > _MAX_UNDECIDED_SHARE * len(words):
        cure = "Give the .tagged file, in which each word keeps only its right analysis."
        raise UserError("many words still have several analyses", cure, file=files.tagged)
    beside = Path(files.tagged).with_suffix(".untagged")
    if files.untagged or (not pair and beside.is_file()):
        return align_with_file(sentences, files.untagged or beside, files.encoding)
    if not pair and not trained_with:
        raise UserError(
            "the gold's rival analyses are unknown", "Give --pair or --untagged.", file=files.tagged
        )
    return align_with_analyser(sentences, (pair or load_pair(trained_with, cg=False)).analyser)


def measure_on_gold(
    tagger: Decoder,
    files: GoldFiles,
    pair_name: str | None,
    *,
    against: str | None,
    cg: bool,
    top: int,
    seed: int,
) -> dict[str, Any]:
    """The figures of `mtpos evaluate --gold` (docs/evaluating.md)."""
    rival = load_decoder(against) if against else None
    pair = load_pair(pair_name, cg=cg, marks=False) if pair_name else None
    gold = load_gold(files, pair, tagger.pair)
    stream = tagger_input(gold, pair.grammar if pair else ())
    ours = evaluate(chosen_analyses(tagger, stream), gold, pair)
    result = {"gold": files.tagged, "cg": cg} | ours.summary(top)
    if rival:
        theirs = evaluate(chosen_analyses(rival, stream), gold, pair)
        result["against"] = {"model": against} | {
            name: rate.summary() | paired_interval(ours.rates[name], rate, seed)
            for name, rate in theirs.rates.items()
        }
    return result
