"""A tagger's errors on gold text, and what they do to the translation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from mtpos.base.errors import UserError
from mtpos.decoding.decoder import Decoder
from mtpos.decoding.flow import tag_chunks
from mtpos.evaluation.gold import GoldWord
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Pair, Stage
from mtpos.text.stream import UNITS, format_unit, scan, split_fields
from mtpos.text.words import tag_string

Gold = Sequence[Sequence[GoldWord]]
_RESAMPLES = 2000


@dataclass
class Rate:
    """Faults and opportunities, sentence by sentence."""

    faults: np.ndarray
    totals: np.ndarray

    @property
    def percent(self) -> float:
        return float(100 * self.faults.sum() / max(1, self.totals.sum()))

    def summary(self) -> dict[str, float]:
        return {"percent": self.percent, "wrong": int(self.faults.sum()), "of": int(self.totals.sum())}


@dataclass
class Evaluation:
    rates: dict[str, Rate]
    confusions: Counter[tuple[str, str]]

    def summary(self, top: int) -> dict[str, Any]:
        confusions = [{"gold": g, "chosen": c, "count": n} for (g, c), n in self.confusions.most_common(top)]
        return {name: rate.summary() for name, rate in self.rates.items()} | {"confusions": confusions}


def tagger_input(gold: Gold, grammar: Sequence[Stage] = ()) -> bytes:
    """The gold's words as the tagger meets them: analysed, and after `grammar`."""
    lines = [" ".join(format_unit((w.offered.surface, *w.offered.readings)) for w in words) for words in gold]
    outputs = BatchRunner(grammar).run(lines)
    kept = [
        output if output and len(scan(output.encode())) == 2 * len(words) + 1 else line
        for line, output, words in zip(lines, outputs, gold, strict=True)
    ]
    return "\n".join(kept).encode()


def chosen_analyses(tagger: Decoder, stream: bytes) -> list[str]:
    return [split_fields(unit.decode())[-1] for unit in scan(b"".join(tag_chunks(tagger, [stream])))[UNITS]]


def evaluate(analyses: Iterable[str], gold: Gold, pair: Pair | None = None) -> Evaluation:
    """`analyses` has a choice for each word of the gold. With `pair`, the translation is measured too."""
    choices = iter(analyses)
    counts = np.zeros((len(gold), 4), int)
    confusions: Counter[tuple[str, str]] = Counter()
    references, attempts = [], []
    for row, sentence in zip(counts, gold, strict=True):
        reference = [word.tagged.readings[-1] for word in sentence]
        attempt = reference.copy()
        for i, (word, right) in enumerate(zip(sentence, reference, strict=True)):
            chosen = next(choices)
            offered = {analysis.lower() for analysis in word.offered.analyses}
            wrong = chosen.lower() != right.lower()
            counted = len(offered) > 1 and right.lower() in offered
            row += (wrong and counted, counted, wrong, 1)
            if wrong and right.lower() in offered:
                attempt[i] = chosen
            if wrong and counted:
                confusions[tag_string(right), tag_string(chosen)] += 1
        references.append(reference)
        attempts.append(attempt)
    if not counts[:, 1].any():
        cure = "Check that the gold is in the pair's source language and uses its tags."
        raise UserError("no ambiguous word of the gold has its gold analysis on offer", cure)
    rates = {"ambiguous": Rate(*counts.T[:2]), "all": Rate(*counts.T[2:])}
    if pair:
        rates["translation"] = _translation_change(gold, references, attempts, pair)
    return Evaluation(rates, confusions)


def _translation_change(
    gold: Gold, references: list[list[str]], attempts: list[list[str]], pair: Pair
) -> Rate:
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
    """Ours minus theirs in points, with a 95 % interval from resampling sentences (Koehn 2004)."""
    random = np.random.default_rng(seed)
    gaps = ours.faults - theirs.faults
    draws = (random.integers(len(gaps), size=len(gaps)) for _ in range(_RESAMPLES))
    differences = [100 * gaps[draw].sum() / max(1, ours.totals[draw].sum()) for draw in draws]
    low, high = np.percentile(differences, [2.5, 97.5])
    return {"difference": ours.percent - theirs.percent, "low": float(low), "high": float(high)}
