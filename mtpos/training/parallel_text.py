"""Reads a parallel text, and checks that its two sides belong together."""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.evaluation.measured_text import MeasuredText, check_direction, read_measured_text
from mtpos.files.inputs import FilePath
from mtpos.pairs.batches import Workers
from mtpos.pairs.stage import Pair
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.reading.sentences import read_sentence_pairs
from mtpos.training.sampling import Sampling
from mtpos.training.source_sample import analyse_lines, closed_passage, source_side

# Lines are checked in stretches of this many. Their lengths must agree by this much, where they vary enough to tell.
_STRETCH_LINES, _LEAST_CORRELATION, _LEAST_SPREAD = 25, 0.4, 0.2
_FEW_WORDS, _MAX_LINE_WORDS = 5, 150


class ParallelText(NamedTuple):
    """Lines with a human translation: the analysed units of each source line, and the text of its target."""

    passages: list[list[str]]
    translations: list[str]


def read_parallel_text(
    paths: Sequence[FilePath], sampling: Sampling, pair: Pair, workers: Workers, check_language: bool
) -> ParallelText:
    """Return a sample of the lines of two files, or of the units of one with two sides, with the source analysed.

    Lines that are out of step, or that `sampling` excludes, are left out with a warning; empty and very long ones
    without. Raise UserError if two files differ in length, are swapped, or are mostly out of step.
    """
    source, target = paths[0], paths[-1]
    if len(paths) == 1:
        units = _some_units(
            read_sentence_pairs(source, sampling.reading._replace(side=source_side(pair))), sampling
        )
        if not units:
            raise UserError("it has no text in both languages", "Check the path.", file=source)
        text = MeasuredText(*map(list, zip(*units, strict=True)))
    else:
        text = read_measured_text(source, target, sampling.encoding)
    if check_language:
        check_direction(text, pair, source, refuse=True, swapped="the two sides of --parallel")
    is_usable = _in_step(text, source, target) if len(paths) > 1 else np.ones(len(text.lines), bool)
    is_excluded = np.array(
        [
            not sampling.excluded.isdisjoint(" ".join(side.split()) for side in sides)
            for sides in zip(*text, strict=True)
        ]
    )
    if is_excluded.any():
        message = "%s: %s are among the sentences to measure on, and are left out of the learning"
        log.warning(message, source, counted(int(is_excluded.sum()), "line"))
    sizes = np.array([[len(line.split()) for line in side] for side in text])
    is_usable &= ~is_excluded & (sizes.min(0) > 0) & (sizes.max(0) <= _MAX_LINE_WORDS)
    rows = np.random.default_rng(sampling.seed).permutation(np.flatnonzero(is_usable))
    rows = rows[np.cumsum(sizes[0, rows]) <= sampling.max_words]
    log.info("learning from %s of parallel text", counted(len(rows), "line"))
    lines = in_dictionary_form([text.lines[row] for row in rows], workers.runner(pair.analyser))
    analysed = zip(analyse_lines(lines, workers.runner(pair.before)), rows, strict=True)
    kept = [(units, row) for units, row in analysed if units]
    return ParallelText(
        [closed_passage(units) for units, _ in kept], [text.references[row] for _, row in kept]
    )


def _some_units(units: Iterable[tuple[str, str]], sampling: Sampling) -> list[tuple[str, str]]:
    """Return the units in their order: all of them, or a random choice that is ample for the sample."""
    draw = random.Random(sampling.seed).random
    chosen = heapq.nlargest(1 + sampling.max_words // _FEW_WORDS, enumerate(units), key=lambda _: draw())
    return [unit for _, unit in sorted(chosen)]


def _in_step(text: MeasuredText, source: FilePath, target: FilePath) -> np.ndarray:
    """Return, for each line, whether long source lines have long translations in the stretch around it.

    Warn of the lines for which that is not so, and raise UserError if they are most.
    """
    lengths = np.log([[len(line) + 10 for line in side] for side in text])
    is_in_step = np.ones(len(text.lines), bool)
    for rows in np.array_split(np.arange(len(text.lines)), max(1, len(text.lines) // _STRETCH_LINES)):
        if len(rows) >= _STRETCH_LINES and lengths[:, rows].std(1).min() > _LEAST_SPREAD:
            straight, *shifted = (
                np.corrcoef(lengths[0, rows], np.roll(lengths[1, rows], shift))[0, 1] for shift in (0, -1, 1)
            )
            if straight < max(_LEAST_CORRELATION, *shifted):
                # The slip may have come in the stretch before.
                is_in_step[max(0, rows[0] - _STRETCH_LINES) : rows[-1] + 1] = False
    if not is_in_step.all():
        cause = f"from about here its lines are out of step with those of {source}"
        line = int(is_in_step.argmin()) + 1
        if is_in_step.mean() < 0.5:
            raise UserError(
                cause, "Look for a line that is missing or split in one of them.", file=target, line=line
            )
        log.warning(
            "%s, line %d: %s; %s are left out", target, line, cause, counted(int((~is_in_step).sum()), "line")
        )
    return is_in_step
