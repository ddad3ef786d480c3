"""Asks a pair's grammar and its tagger what they make of an analysed text."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.base.progress import progress_bar
from mtpos.decoding.decoder import Decoder
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.program import Program
from mtpos.pairs.stage import Pair
from mtpos.pairs.translation import tag
from mtpos.text.stream import format_unit, split_fields, units_in
from mtpos.text.words import parse_word, reading_key

# Each passage is a list of units, without their `^` and `$`.
Passages = Sequence[list[str]]
# Stock's perceptron tags a few thousand words a second, so it is asked about only so many.
_PERCEPTRON_WORDS = 30_000


class AdviceWeights(NamedTuple):
    """What a reading loses if the `grammar` removes it, and gains if the `tagger` takes it, in natural logarithms."""

    grammar: float
    tagger: float


class Opinions(NamedTuple):
    """What a pair makes of the first tokens of a text. Each array has a flag for each of their readings.

    Attributes:
        kept: Whether its grammar leaves the reading.
        chosen: Whether its tagger takes it. A token that the tagger was not asked about has none.
    """

    kept: np.ndarray = np.zeros(0, bool)
    chosen: np.ndarray = np.zeros(0, bool)

    def advice(self, weights: AdviceWeights) -> np.ndarray:
        """Return the natural logarithm to add to the weight of each reading."""
        return weights.tagger * self.chosen - weights.grammar * ~self.kept


def first_passages(passages: Passages, words: int) -> Passages:
    """Return the passages that start within the first so many `words`."""
    sizes = (sum(unit[:1].isalnum() for unit in units) for units in passages)
    return passages[: bisect_left(list(accumulate(sizes, initial=0)), words)]


def as_stream(units: Sequence[str]) -> str:
    return " ".join(format_unit([unit]) for unit in units)


def after_grammar(passages: Passages, grammar: BatchRunner) -> list[list[str]]:
    """Return the passages as the grammar leaves them. One on which it fails stays as it was, with a warning."""
    with progress_bar("running the grammar", len(passages), "lines") as bar:
        outputs = grammar.run(list(map(as_stream, passages)), bar.update)
    if failed := outputs.count(None):
        log.warning("the pair's grammar fails on %s", counted(failed, "line"))
    return [units_in(output) if output else units for units, output in zip(passages, outputs, strict=True)]


def tag_passages(pair: Pair, model: Decoder | None, passages: Passages) -> list[str]:
    """Return each passage as the stream that leaves the tagger: `model`, or else the pair's own.

    If the pair lets its grammar choose, and there is no `model`, each word gets its first reading. Raise UserError if
    the tagger fails or loses lines.
    """
    if model is None and pair.chooser:
        # The grammar has run, and would now take the first of what is left.
        fields = ((split_fields(unit)[:2] for unit in units) for units in passages)
        return [" ".join(pair.tagger_output.unit(unit[0], unit[-1]) for unit in units) for units in fields]
    stream = "".join(as_stream(units) + "\n" for units in passages)
    try:
        lines = b"".join(tag(pair, model, [stream.encode()], False)).decode(errors="replace").split("\n")
    except UserError as error:
        raise (
            error if model else UserError(f"the pair's own tagger fails: {error.cause}", "Give --model.")
        ) from None
    if len(lines) <= len(passages):
        raise UserError("the tagger loses part of the text", "Give another with --model.")
    return lines[: len(passages)]


def own_choices(pair: Pair, passages: Passages) -> list[list[str]]:
    """Return the analyses that the pair's tagger chooses in each passage.

    A perceptron is given only the first passages, and the result is empty if the pair has no tagger that runs.
    """
    if isinstance(pair.tagger, Program) and "x" in pair.tagger.options:
        passages = first_passages(passages, _PERCEPTRON_WORDS)
    if pair.tagger is None or not passages:
        return []
    try:
        lines = tag_passages(pair, None, passages)
    except UserError:
        log.info("the pair's own tagger does not run, so it gives no advice")
        return []
    return [[pair.tagger_output.chosen(unit).removeprefix("=") for unit in units_in(line)] for line in lines]


@lru_cache(maxsize=200_000)
def _flags(unit: str, others: tuple[str, ...]) -> tuple[bool, ...]:
    """Return, for each reading of `unit`, whether it is among `others`, however those are written."""
    keys = set(map(reading_key, others))
    return tuple(reading_key(reading) in keys for reading in parse_word(unit).readings)


@lru_cache(maxsize=200_000)
def _with_kept(unit: str, filtered: str) -> tuple[str, tuple[bool, ...]]:
    """Return a unit, and which of its readings are left in `filtered`, the same unit after the grammar.

    Where the grammar has made new readings, the unit is `filtered` itself, since that is what a tagger will meet.
    """
    before, after = parse_word(unit), parse_word(filtered)
    if after.analyses and set(map(reading_key, after.analyses)) <= set(map(reading_key, before.analyses)):
        return unit, _flags(unit, after.analyses)
    return filtered, (True,) * len(after.readings)


def line_up(plain: Passages, filtered: Passages, choices: Passages) -> tuple[list[list[str]], Opinions]:
    """Return the passages that the grammar has read, with all their readings, and the pair's opinions of those.

    `plain` is their analysed text, `filtered` the same after the grammar, and `choices` the tagger's analyses in the
    first of them. A passage whose number of units the grammar changes is taken as the grammar leaves it.
    """
    passages, kept, chosen = [], [], []
    for number, (before, after) in enumerate(zip(plain, filtered, strict=False)):
        lined_up = list(map(_with_kept, before if len(before) == len(after) else after, after))
        passages.append([unit for unit, _ in lined_up])
        kept += [flags for _, flags in lined_up]
        taken = (
            choices[number]
            if number < len(choices) and len(choices[number]) == len(after)
            else [""] * len(after)
        )
        chosen += [_flags(unit, (analysis,)) for unit, analysis in zip(passages[-1], taken, strict=True)]
    return passages, Opinions(*(np.fromiter(chain.from_iterable(flags), bool) for flags in (kept, chosen)))
