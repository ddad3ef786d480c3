"""Measures a tagger's errors on gold text, and what they do to the translation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from mtpos.base.errors import UserError
from mtpos.decoding.flow import tag_chunks
from mtpos.gold.words import Gold, GoldWord
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Pair, Stage, TaggerOutput
from mtpos.pairs.stock_models import AnyTagger, StockModel
from mtpos.text.stream import UNITS, format_unit, scan, split_fields
from mtpos.text.words import reading_key, rival_names

_RESAMPLES = 2000


@dataclass
class Rate:
    """An error rate: the number of errors, and of words that could have had one, each of shape (sentences,)."""

    faults: np.ndarray
    totals: np.ndarray

    @property
    def percent(self) -> float:
        """Return the errors of all sentences as a percentage of their words, or 0 if there are no words."""
        return float(100 * self.faults.sum() / max(1, self.totals.sum()))

    def summary(self) -> dict[str, float]:
        """Return the percentage, the number of errors and the number of words, for JSON."""
        return {"percent": self.percent, "wrong": int(self.faults.sum()), "of": int(self.totals.sum())}


@dataclass
class Evaluation:
    """A tagger's results on gold text.

    `confusions` counts each pair of right and chosen tags. The `undecided` words are in no rate.
    """

    rates: dict[str, Rate]
    confusions: Counter[tuple[str, str]]
    undecided: int

    def summary(self, top: int) -> dict[str, Any]:
        """Return the rates, the number of undecided words and the `top` commonest confusions, for JSON."""
        confusions = [{"gold": g, "chosen": c, "count": n} for (g, c), n in self.confusions.most_common(top)]
        rates = {name: rate.summary() for name, rate in self.rates.items()}
        return rates | {"undecided": self.undecided, "confusions": confusions}


def tagger_input(gold: Gold, grammar: Sequence[Stage] = ()) -> bytes:
    """Return the gold as the stream that a tagger gets: a sentence a line, analysed, and after `grammar`.

    A sentence stays as it was if the grammar fails on it or changes its number of words.
    """
    lines = [" ".join(format_unit((w.offered.surface, *w.offered.readings)) for w in words) for words in gold]
    outputs = BatchRunner(grammar).run(lines)
    kept = [
        output if output and len(scan(output.encode())) == 2 * len(words) + 1 else line
        for line, output, words in zip(lines, outputs, gold, strict=True)
    ]
    return "\n".join(kept).encode()


def chosen_analyses(tagger: AnyTagger, stream: bytes) -> list[str]:
    """Tag `stream`, and return the analysis that the tagger chose for each word."""
    if isinstance(tagger, StockModel):
        tagged = tagger.program(TaggerOutput()).filter([stream + b"\n"], False)
    else:
        tagged = tag_chunks(tagger, [stream])
    return [split_fields(unit.decode())[-1] for unit in scan(b"".join(tagged))[UNITS]]


def evaluate(analyses: Iterable[str], gold: Gold, pair: Pair | None = None) -> Evaluation:
    """Return the error rates and confusions of `analyses`, which has a choice for each word of the gold.

    With `pair`, the change that the errors make to the translation is measured too. Raise `UserError` if no ambiguous
    word has one gold analysis that is among those on offer.
    """
    choices = iter(analyses)
    marked = [[_mark_choice(word, next(choices)) for word in sentence] for sentence in gold]
    ambiguous = [[word for word in sentence if word.is_counted] for sentence in marked]
    undecided = sum(not word.is_decided for sentence in marked for word in sentence)
    if not any(ambiguous) and undecided:
        cure = "Give the .tagged file, in which each word keeps only its right analysis."
        raise UserError("the gold's ambiguous words still have several analyses", cure)
    if not any(ambiguous):
        cure = "Check that the gold is in the pair's source language and uses its tags."
        raise UserError("no ambiguous word of the gold has its gold analysis on offer", cure)
    decided = [[word for word in sentence if word.is_decided] for sentence in marked]
    rates = {"ambiguous": _error_rate(ambiguous), "all": _error_rate(decided)}
    if pair and pair.after:
        references = [[word.right for word in sentence] for sentence in marked]
        attempts = [[word.attempt for word in sentence] for sentence in marked]
        rates["translation"] = _translation_change(gold, references, attempts, pair)
    errors = (word for sentence in ambiguous for word in sentence if word.is_wrong)
    names = (rival_names([word.right, word.attempt]) for word in errors)
    return Evaluation(rates, Counter((right, chosen) for right, chosen in names), undecided)


class _ScoredWord(NamedTuple):
    """A tagger's choice for one word, compared with the gold.

    A word `is_counted` if it has several analyses, the right one among them.

    `attempt` is the tagger's choice; or the right analysis if the tagger could not have chosen that.
    """

    right: str
    attempt: str
    is_wrong: bool
    is_counted: bool
    is_decided: bool = True


def _mark_choice(word: GoldWord, chosen: str) -> _ScoredWord:
    """Compare the `chosen` analysis with the gold's, ignoring case, and return the outcome.

    A word that the gold leaves undecided is neither wrong nor counted. If the right analysis was not on offer, the word
    is wrong but not counted, and its `attempt` is the right analysis.
    """
    if word.is_undecided:
        # The choice stands on both sides of the translation, and so changes nothing.
        return _ScoredWord(chosen, chosen, is_wrong=False, is_counted=False, is_decided=False)
    right = word.tagged.readings[0]
    offered = {analysis.lower() for analysis in word.offered.analyses}
    if chosen.lower() not in offered:
        # A grammar has rewritten it.
        chosen = next(
            (one for one in word.offered.readings if reading_key(one) == reading_key(chosen)), chosen
        )
    is_wrong, is_on_offer = chosen.lower() != right.lower(), right.lower() in offered
    return _ScoredWord(
        right, chosen if is_wrong and is_on_offer else right, is_wrong, is_on_offer and len(offered) > 1
    )


def _error_rate(sentences: list[list[_ScoredWord]]) -> Rate:
    """Return the number of wrong words and of all words in each sentence, as a `Rate`."""
    errors = [sum(word.is_wrong for word in sentence) for sentence in sentences]
    return Rate(np.array(errors), np.array(list(map(len, sentences))))


def _translation_change(
    gold: Gold, references: list[list[str]], attempts: list[list[str]], pair: Pair
) -> Rate:
    """Return the word edit rate between the translations of two taggings: `references` and `attempts`.

    Case is ignored, and so is a sentence whose reference has no translation. Raise `UserError` if none has one.
    """

    def translate(tagging: list[list[str]]) -> list[str | None]:
        streams = [
            " ".join(map(pair.tagger_output.unit, [word.offered.surface for word in words], analyses))
            for words, analyses in zip(gold, tagging, strict=True)
        ]
        return BatchRunner(pair.after, in_order=True).run(streams)

    # A sentence that the pair cannot translate from the gold tags has nothing to compare with.
    compared = [
        (expected.lower().split(), (got or "").lower().split()) if expected else ([], [])
        for expected, got in zip(translate(references), translate(attempts), strict=True)
    ]
    sizes = np.array([len(expected) for expected, _ in compared])
    if not sizes.any():
        cure = "Check the pair with `mtpos translate`, or measure without --pair."
        raise UserError(f"{pair.name} translates the gold into 0 words, so no change can be measured", cure)
    return Rate(np.array([Levenshtein.distance(*words) for words in compared]), sizes)


def paired_interval(ours: Rate, theirs: Rate, seed: int) -> dict[str, float]:
    """Return our rate minus theirs in points, with a 95 % interval from resampling sentences (Koehn 2004)."""
    random = np.random.default_rng(seed)
    gaps = ours.faults - theirs.faults
    draws = (random.integers(len(gaps), size=len(gaps)) for _ in range(_RESAMPLES))
    differences = [100 * gaps[draw].sum() / max(1, ours.totals[draw].sum()) for draw in draws]
    low, high = np.percentile(differences, [2.5, 97.5])
    return {"difference": ours.percent - theirs.percent, "low": float(low), "high": float(high)}
