"""Measures a tagger on hand-tagged text, from files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.evaluation.tagging import chosen_analyses, evaluate, paired_interval, tagger_input
from mtpos.files.inputs import FilePath, named
from mtpos.gold.collection import Collection, collect
from mtpos.gold.files import GoldFile, gold_paths, read_gold_file
from mtpos.gold.offers import offers_of_analyser, offers_of_file, offers_of_text
from mtpos.gold.slips import warn_of
from mtpos.gold.words import Gold
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Pair
from mtpos.pairs.stock_models import AnyTagger, load_any_tagger
from mtpos.text.words import Word
from mtpos.training.rough import rough_beliefs


class GoldFiles(NamedTuple):
    """The gold that the user named.

    `tagged` are files and folders. `untagged` has the same words, with all their analyses.
    """

    tagged: Sequence[FilePath]
    untagged: str | None
    encoding: str | None


def collect_gold(given: GoldFiles, pair: Pair | None, trained_with: str) -> Collection:
    """Read the gold, and return it with the rival analyses of each word.

    The rival analyses come from the first of: the .untagged file given, `pair`, an .untagged file beside each gold
    file, the pair that the model was `trained_with`, and the readings that the gold keeps struck out. Raise UserError
    if there is none of these.
    """
    files = [read_gold_file(path, given.encoding) for path in gold_paths(given.tagged, given.encoding)]
    words = [word for file in files for word in file.words]
    offers = offers_of_file(files, given.untagged, given.encoding) if given.untagged else None
    if offers is None and not pair:
        offers = _offers_beside(files, given.encoding)
    if not pair and trained_with and (offers is None or any(file.trees for file in files)):
        pair = load_pair(trained_with, cg=False, translates=False)
    analyser = BatchRunner(pair.analyser) if pair else None
    if offers is None:
        if not analyser and not any(word.removed for word in words):
            cause = "the gold's rival analyses are unknown"
            raise UserError(cause, "Give --pair or --untagged.", file=named(given.tagged))
        offers = offers_of_analyser(words, analyser) if analyser else offers_of_text(words, [])
    return collect(files, offers, analyser, rough_beliefs)


def _offers_beside(files: Sequence[GoldFile], encoding: str | None) -> list[Word] | None:
    """Return the gold's words with all their analyses, from the .untagged file beside each gold file.

    Return None if one of those is missing.
    """
    beside = [(file, Path(file.path).with_suffix(".untagged")) for file in files if file.sentences]
    if all(path.is_file() for _, path in beside):
        return [word for file, path in beside for word in offers_of_file([file], path, encoding)]
    return None


def load_gold(given: GoldFiles, pair: Pair | None, trained_with: str) -> Gold:
    """Return the gold's sentences with the rival analyses that `collect_gold` finds, and warn of the slips."""
    collection = collect_gold(given, pair, trained_with)
    warn_of(collection.slips)
    return collection.sentences


def measure_on_gold(
    tagger: AnyTagger,
    files: GoldFiles,
    pair_name: str | None,
    *,
    against: str | None,
    cg: bool,
    top: int,
    seed: int,
) -> dict[str, Any]:
    """Return the figures of `mtpos evaluate --gold` (docs/evaluating.md): error rates and `top` confusions.

    With `against`, they are compared with those of that model.
    """
    rival = load_any_tagger(against) if against else None
    pair = load_pair(pair_name, cg=cg, marks=False, translates=False) if pair_name else None
    gold = load_gold(files, pair, tagger.pair)
    stream = tagger_input(gold, pair.grammar if pair else ())
    ours = evaluate(chosen_analyses(tagger, stream), gold, pair)
    result = {"gold": named(files.tagged), "cg": cg} | ours.summary(top)
    if rival:
        theirs = evaluate(chosen_analyses(rival, stream), gold, pair)
        result["against"] = {"model": against} | {
            name: rate.summary() | paired_interval(ours.rates[name], rate, seed)
            for name, rate in theirs.rates.items()
        }
    return result
