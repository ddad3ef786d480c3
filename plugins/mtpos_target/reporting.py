"""Passes what the target languages said on to `mtpos report`."""

from __future__ import annotations

import logging
import re
from collections.abc import Sequence

import numpy as np

import mtpos
from mtpos_target.scoring import Verdicts
from mtpos_target.segments import Segment
from mtpos_target.trust import KINDS, Trust

log = logging.getLogger("mtpos.target")

# Longer runs make examples that are hard to read.
_MAX_EXAMPLE_RUN = 2
# A kind of verdict with fewer checks against the source is not worth a mention.
_MIN_CHECKS = 20
# Each grade needs at least this trust.
_GRADES = [(0.75, "good"), (0.35, "fair"), (0, "poor")]
_TRUST_MESSAGE = (
    "%s: verdicts on %s are %s; they agree with %.0f %% of the sure choices, and are trusted %.0f %%"
)
# Words that have this share of the text may contract with the next, as `de el` does.
_FUNCTION_WORD_SHARE = 1 / 5000
_FAILURE = re.compile(r"(?<!\S)([@#])(\w[^\s.,;:!?()\"]*)")


class Reporter:
    """The writer of a training's `Findings`."""

    def __init__(self, training: mtpos.Training) -> None:
        self._lattice, self._findings = training.lattice, training.findings
        self._findings.targets = [target.name for target in training.targets]
        self._readings = [reading for word in self._lattice.words for reading in word.readings]
        self._may_end_example = _may_end_example(self._lattice)

    def add(self, segments: Sequence[Segment], verdicts: Verdicts) -> None:
        """Record in the findings the verdicts on these segments, with examples and the pairs' failures.

        Failures are taken from each segment's likeliest path only. The streams that crashed a pair are recorded too.
        """
        self._findings.skipped |= verdicts.failed
        scores, translations = verdicts.scores.tolist(), list(zip(*verdicts.translations, strict=True))
        begin = 0
        for segment in segments:
            span = slice(begin, begin + len(segment.paths))
            # Only the model's likeliest path is searched for failures: an odd path may well have no translation.
            self._add_failures(segment, translations[begin])
            self._add_verdicts(segment, scores[span], translations[span])
            begin = span.stop

    def add_trust(self, records: Sequence[Trust]) -> None:
        """Record in the findings, and log, how far each kind of verdict from each target was trusted.

        A kind with under `_MIN_CHECKS` checks is left out, unless it is wording.
        """
        for target, trust in zip(self._findings.targets, records, strict=True):
            rows = zip(KINDS, trust.agreement.tolist(), trust.weights.tolist(), trust.checks, strict=True)
            for kind, agreement, weight, checks in rows:
                if checks >= _MIN_CHECKS or kind == KINDS[0]:
                    self._findings.add_trust(target, kind, agreement, weight)
                    grade = next(grade for least, grade in _GRADES if weight >= least)
                    log.info(_TRUST_MESSAGE, target, kind, grade, 100 * agreement, 100 * weight)

    def _add_failures(self, segment: Segment, translations: Sequence[str | None]) -> None:
        """Record each word marked `@` or `#` in the targets' translations of the segment's first path."""
        for target, translation in zip(self._findings.targets, translations, strict=True):
            for mark, word in _FAILURE.findall(translation or ""):
                self._findings.add_failure(target, mark, word, segment.streams[0], segment.tokens.start)

    def _reads_well(self, segment: Segment) -> bool:
        """Return whether the segment makes a clear example: short, with no stand-ins, and with a fit last word."""
        is_shown_as_is = len(segment.tokens) <= _MAX_EXAMPLE_RUN and segment.stand_ins == segment.paths
        return is_shown_as_is and self._may_end_example[self._lattice.tokens[segment.shown[-1]]]

    def _add_verdicts(
        self, segment: Segment, scores: list[float], translations: Sequence[Sequence[str | None]]
    ) -> None:
        """Record, for each word of the segment, how far the best path leads the best with another reading of it.

        A word on which all paths agree is skipped. If the segment reads well, it also becomes an example for each
        word that still needs one.
        """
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
            if self._reads_well(segment) and self._findings.wants_example(word):
                self._add_example(segment, position, scores, translations)

    def _add_example(
        self,
        segment: Segment,
        position: int,
        scores: list[float],
        translations: Sequence[Sequence[str | None]],
    ) -> None:
        """Record an example for the word at `position` of the segment, with the best path through each analysis."""
        lattice, token = self._lattice, segment.tokens[position]
        best_through: dict[int, int] = {}
        for path in sorted(range(len(scores)), key=lambda path: -scores[path]):
            best_through.setdefault(segment.paths[path][position], path)
        shown = best_through.values()
        self._findings.add_example(
            int(lattice.tokens[token]),
            [lattice.words[lattice.tokens[place]].surface for place in segment.shown],
            token - segment.shown.start,
            [[self._readings[candidate] for candidate in segment.paths[path]] for path in shown],
            [translations[path] for path in shown],
            [scores[path] for path in shown],
        )


def _may_end_example(lattice: mtpos.Lattice) -> list[bool]:
    """Return, for each word, whether an example may end with it.

    Function words may not, since they can contract with the next word. Such a word is one that starts with a letter and
    makes up `_FUNCTION_WORD_SHARE` of the text or more.
    """
    shares = np.bincount(lattice.tokens, minlength=len(lattice.words)) / len(lattice.tokens)
    words = zip(lattice.words, shares.tolist(), strict=True)
    return [share < _FUNCTION_WORD_SHARE or not word.surface[:1].isalpha() for word, share in words]
