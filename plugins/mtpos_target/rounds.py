"""Reads the text block by block until more of it no longer changes the model."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.calibration import Calibration
from mtpos_target.findings import Findings
from mtpos_target.paths import JudgedPaths
from mtpos_target.segments import Segmenter
from mtpos_target.verdicts import Jury

log = logging.getLogger("mtpos.target")

_ITERATIONS = 5


class Settings(NamedTuple):
    target_weight: float
    length_bonus: float
    context: int
    readings: int
    prune: float
    block_words: int
    max_rounds: int
    tolerance: float


def train(training: mtpos.Training, settings: Settings) -> mtpos.Counts:
    lattice = training.lattice
    jury = Jury(training, settings.length_bonus)
    if lattice.gold_tokens == len(lattice.tokens):
        raise mtpos.UserError("the target trainer needs source text", "Give --text or --analysed.")
    segmenter = Segmenter(lattice, settings.context, settings.readings)
    horizon = lattice.gold_tokens + settings.block_words * (settings.max_rounds + 1)
    horizon = segmenter.boundary_after(horizon)
    ambiguous = np.diff(lattice.slots[: horizon + 1]) > 1
    judged = np.zeros(len(lattice.tokens), bool)
    blocks: list[JudgedPaths] = []
    findings, calibration = Findings(training), Calibration(lattice)
    parameters, read = training.start, lattice.gold_tokens
    best = lattice.best(parameters, horizon)
    for number in range(1, settings.max_rounds + 1):
        span = range(read, min(horizon, segmenter.boundary_after(read + settings.block_words)))
        # The starting model is too poor to rule much out.
        prune = settings.prune if blocks else settings.prune**2
        segments = list(segmenter.segments(span, parameters, best.tolist(), prune))
        if segments:
            verdicts = jury.judge(segments)
            findings.add(segments, verdicts)
            blocks.append(
                JudgedPaths(lattice, segments, verdicts.scores * settings.target_weight * np.log(10))
            )
        for segment in segments:
            judged[segment.begin : segment.end] = True
        read = span.stop
        counts = _fit(training, calibration, blocks, judged[:read])
        parameters = training.estimate(counts)
        best, before = lattice.best(parameters, horizon), best
        changed = 100 * (best != before).sum() / max(1, ambiguous.sum())
        training.record(round=number, words=read - lattice.gold_tokens, percent_changed=changed)
        if read == horizon or (blocks and changed < settings.tolerance):
            break
    if settings.target_weight:
        jury.check_told_apart()
    reason = "the model has settled" if changed < settings.tolerance else "--max-rounds is reached"
    log.info("stopping: %s", "the text is used up" if read == len(lattice.tokens) else reason)
    if findings.skipped:
        log.warning("the pair failed on %d readings, which were skipped", len(findings.skipped))
    training.notes |= findings.notes()
    return counts


def _fit(
    training: mtpos.Training, calibration: Calibration, blocks: list[JudgedPaths], judged: np.ndarray
) -> mtpos.Counts:
    """A few steps of EM, always from the starting model: more steps drift, as does untranslated text."""
    lattice = training.lattice
    importance = training.importance[: len(judged)] * ~judged
    steps = importance * ~np.roll(judged, 1)
    counts = None
    for _ in range(training.iterations or _ITERATIONS):
        parameters = calibration.apply(training.start if counts is None else training.estimate(counts))
        counts = lattice.expect(parameters, importance, steps).counts
        weights = lattice.weights(parameters)
        for block in blocks:
            counts += block.counts(parameters.transitions, weights)
    assert counts is not None
    return counts
