"""Passes what the target languages said on to `mtpos report`."""

from __future__ import annotations

import logging
import re
from collections.abc import Sequence

import mtpos
from mtpos_target.scoring import Verdicts
from mtpos_target.segments import Segment
from mtpos_target.trust import KINDS, Trust

log = logging.getLogger("mtpos.target")

# Longer runs make examples that are hard to read.
_MAX_EXAMPLE_RUN = 2
# A kind of verdict with fewer trials is not worth a mention.
_MIN_TRIALS = 20
_FAILURE = re.compile(r"(?<!\S)([@#])(\w[^\s.,;:!?()\"]*)")


class Reporter:
    def __init__(self, training: mtpos.Training) -> None:
        self._lattice, self._findings = training.lattice, training.findings
        self._findings.targets = [target.name for target in training.targets]
        self._readings = [reading for word in self._lattice.words for reading in word.readings]

    def add(self, segments: Sequence[Segment], verdicts: Verdicts) -> None:
        self._findings.skipped |= verdicts.failed
        scores, translations = verdicts.scores.tolist(), list(zip(*verdicts.translations, strict=True))
        begin = 0
        for segment in segments:
            own = slice(begin, begin + len(segment.paths))
            # The model's own favourite only: an odd path may well have no translation.
            self._add_failures(translations[begin])
            self._add_verdicts(segment, scores[own], translations[own])
            begin = own.stop

    def add_trust(self, records: Sequence[Trust]) -> None:
        """Tells the user how far each target was trusted."""
        for target, trust in zip(self._findings.targets, records, strict=True):
            rows = zip(KINDS, trust.agreement.tolist(), trust.weights.tolist(), trust.trials, strict=True)
            for kind, agreement, weight, trials in rows:
                if trials >= _MIN_TRIALS or kind == KINDS[0]:
                    self._findings.add_trust(target, kind, agreement, weight)
                    message = (
                        "%s: verdicts on %s agree with %.0f %% of the source's sure choices; trusted %.0f %%"
                    )
                    log.info(message, target, kind, 100 * agreement, 100 * weight)

    def _add_failures(self, translations: Sequence[str | None]) -> None:
        for target, translation in zip(self._findings.targets, translations, strict=True):
            for mark, word in _FAILURE.findall(translation or ""):
                self._findings.add_failure(target, mark, word)

    def _add_verdicts(
        self, segment: Segment, scores: list[float], translations: Sequence[Sequence[str | None]]
    ) -> None:
        lattice, best = self._lattice, scores.index(max(scores))
        for position, token in enumerate(segment.tokens):
            winner = segment.paths[best][position]
            rivals = [
                score for score, path in zip(scores, segment.paths, strict=True) if path[position] != winner
            ]
            if not rivals:
                continue
            word = int(lattice.tokens[token])
            self._findings.add_verdict(word, scores[best] - max(rivals))
            is_shown_as_is = len(segment.tokens) <= _MAX_EXAMPLE_RUN and segment.stand_ins == segment.paths
            if is_shown_as_is and self._findings.wants_example(word):
                surfaces = [lattice.words[lattice.tokens[shown]].surface for shown in segment.shown]
                analyses = [[self._readings[candidate] for candidate in path] for path in segment.paths]
                self._findings.add_example(
                    word, surfaces, token - segment.shown.start, analyses, translations, scores
                )
