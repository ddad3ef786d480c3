"""Reads the text block by block, until more of it no longer changes the model."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.beam import Beam
from mtpos_target.calibration import Calibration
from mtpos_target.paths import JudgedPaths
from mtpos_target.reporting import Reporter
from mtpos_target.scoring import PathScorer, combined
from mtpos_target.segments import Segment, Segmenter
from mtpos_target.ties import Ties
from mtpos_target.trust import Trust

log = logging.getLogger("mtpos.target")

_ITERATIONS = 5
# A block grows by this many words at a time.
_PIECE_WORDS = 2500
# A last round that changes under this % of the choices leaves little for another to gain.
_NEARLY_SETTLED = 4.0


class TargetOptions(NamedTuple):
    """The options of the trainer `target`."""

    target_weight: float
    length_bonus: float
    context: int
    readings: int
    prune: float
    block_words: int
    block_readings: int
    max_rounds: int
    tolerance: float


class _Block(NamedTuple):
    """Paths that were judged together. `parts` has each target's scores of them, as `Judgement.parts` gives them."""

    paths: JudgedPaths
    parts: list[np.ndarray]


class TargetTrainer:
    """The trainer `target`. Each round translates one more block of text, and estimates again from all blocks."""

    def __init__(self, training: mtpos.Training, settings: TargetOptions) -> None:
        """Prepare to train. Raise `UserError` if there is no target, or if all the text is hand-tagged."""
        self._training, self._lattice, self._settings = training, training.lattice, settings
        self._scorer = PathScorer(training, settings.length_bonus)
        if self._lattice.gold_tokens == len(self._lattice.tokens):
            raise mtpos.UserError("the target trainer needs source text", "Give --text or --analysed.")
        self._ties = Ties(self._lattice)
        self._segmenter = Segmenter(self._lattice, settings.context, self._ties)
        self._reporter, self._calibration = Reporter(training), Calibration(self._lattice)
        self._blocks: list[_Block] = []
        self._trust = [Trust(len(self._lattice.words)) for _ in training.targets]
        self._is_judged = np.zeros(len(self._lattice.tokens), bool)

    def train(self) -> mtpos.Counts:
        """Run rounds until the model settles or the text or the rounds run out, and return the last counts.

        It also leaves hints and findings in the `Training`. Raise `UserError` if no target ever told readings apart,
        unless `--target-weight` is 0.
        """
        lattice, settings = self._lattice, self._settings
        # Changes are measured on all that can be read, and a block more.
        horizon = self._segmenter.boundary_after(
            lattice.gold_tokens + settings.block_words * (settings.max_rounds + 1)
        )
        ambiguous_tokens = max(1, (np.diff(lattice.slots[: horizon + 1]) > 1).sum())
        parameters, read = self._training.start, lattice.gold_tokens
        best = lattice.best(parameters, horizon)
        for number in range(1, settings.max_rounds + 1):
            read = self._read_block(range(read, horizon), parameters, best)
            counts = self._expected_counts(read)
            parameters = self._training.estimate(counts)
            best, best_before = lattice.best(parameters, horizon), best
            percent_changed = 100 * (best != best_before).sum() / ambiguous_tokens
            words = read - lattice.gold_tokens
            self._training.record(
                f"round {number} has read {words:,} words, and changed {percent_changed:.1f} % of the choices",
                round=number,
                words=words,
                percent_changed=percent_changed,
            )
            if read >= horizon or (self._blocks and percent_changed < settings.tolerance):
                break
        self._leave_hints(parameters)
        self._conclude(read, percent_changed)
        return counts

    def _read_block(self, unread: range, parameters: mtpos.Parameters, best: np.ndarray) -> int:
        """Judge the next `--block-words` tokens, or fewer if they have too many readings, and return where they end.

        The block runs on to the end of a sentence. Until some paths have been judged, it prunes by `--prune` squared.
        """
        settings, context = self._settings, best.tolist()
        # The starting model is too poor to rule much out.
        beam = Beam(
            self._lattice, parameters, settings.readings, settings.prune ** (1 if self._blocks else 2)
        )
        read, end = unread.start, min(unread.stop, unread.start + settings.block_words)
        segments: list[Segment] = []
        readings = 0
        while read < end and readings < settings.block_readings:
            piece = range(read, self._segmenter.boundary_after(min(end, read + _PIECE_WORDS)))
            found = list(self._segmenter.segments(piece, beam, context))
            read, readings = piece.stop, readings + sum(segment.rivals for segment in found)
            segments += found
            if not self._blocks:
                # The very first piece is judged alone, to learn early which readings translate alike.
                self._judge(segments)
                segments = []
        self._judge(segments)
        return read

    def _judge(self, segments: list[Segment]) -> None:
        """Translate and score the segments' paths, keep them as a block, and update the findings, ties and trust."""
        if not segments:
            return
        verdicts = self._scorer.judge(segments)
        self._reporter.add(segments, verdicts)
        self._ties.add_comparisons(
            [segment.stand_ins for segment in segments], zip(*verdicts.translations, strict=True)
        )
        paths, start = JudgedPaths(self._lattice, segments), self._training.start
        # The targets are checked against the starting model, because none of them has had a say in it.
        belief = paths.belief(start.transitions, self._lattice.weights(start))
        for trust, judged in zip(self._trust, verdicts.judgements, strict=True):
            trust.add_checks(judged, belief)
        self._blocks.append(_Block(paths, [judged.parts() for judged in verdicts.judgements]))
        for segment in segments:
            self._is_judged[segment.tokens.start : segment.tokens.stop] = True

    def _expected_counts(self, read: int) -> mtpos.Counts:
        """Return the counts after a few steps of EM on the first `read` tokens, always from the starting model.

        More steps let the model drift from what the tags mean, and so does text that no target has judged.
        """
        training = self._training
        log_factors = self._log_factors()
        counts = self._e_step(training.start, read, log_factors)
        for _ in range((training.iterations or _ITERATIONS) - 1):
            counts = self._e_step(training.estimate(counts), read, log_factors)
        return counts

    def _e_step(self, parameters: mtpos.Parameters, read: int, log_factors: list[np.ndarray]) -> mtpos.Counts:
        """Return the expected counts of the first `read` tokens under `parameters` and the targets' `log_factors`.

        Judged paths count their tokens and the steps around them; forward-backward counts the rest. The emissions are
        first calibrated to the gold, if there is any.
        """
        parameters = self._calibration.apply(parameters)
        is_judged = self._is_judged[:read]
        importance = self._training.importance[:read] * ~is_judged
        counts = self._lattice.expect(parameters, importance, importance * ~np.roll(is_judged, 1)).counts
        weights = self._lattice.weights(parameters)
        for block, factors in zip(self._blocks, log_factors, strict=True):
            counts += block.paths.counts(parameters.transitions, weights, factors)
        return counts

    def _log_factors(self) -> list[np.ndarray]:
        """Return, for each block, the log factor that the targets give each path, weighted by their trust so far."""
        weights = [trust.weights * self._settings.target_weight * np.log(10) for trust in self._trust]
        return [combined(list(map(np.dot, weights, block.parts))) for block in self._blocks]

    def _leave_hints(self, parameters: mtpos.Parameters) -> None:
        """Add to `Training.hints` how far the verdicts moved each slot's probability, for the context model."""
        weights = self._lattice.weights(parameters)
        for block, factors in zip(self._blocks, self._log_factors(), strict=True):
            self._training.hints += block.paths.hints(parameters.transitions, weights, factors)

    def _conclude(self, read: int, percent_changed: float) -> None:
        """Log why training stopped and how far the targets were trusted. Raise `UserError` if they taught nothing.

        With a `--target-weight` of 0, it neither raises nor reports trust. It also warns of skipped readings.
        """
        if read == len(self._lattice.tokens):
            log.info("stopping: the text is used up")
        elif percent_changed < self._settings.tolerance:
            log.info("stopping: the model has settled")
        else:
            state = (
                "nearly settled, as is usual"
                if percent_changed < _NEARLY_SETTLED
                else "not settled: raise it"
            )
            log.info("stopping: --max-rounds is reached, and the model has %s", state)
        if self._settings.target_weight:
            self._scorer.check_told_apart()
            self._reporter.add_trust(self._trust)
        if skipped := self._training.findings.skipped:
            log.warning("readings on which the pair failed were skipped, %d in all", len(skipped))
