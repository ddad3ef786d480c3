"""What the target languages say about each reading."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.segments import Segment

log = logging.getLogger("mtpos.target")


class Verdicts(NamedTuple):
    """For each path of some segments: the log10 score, and each target's translation (None if not made)."""

    scores: np.ndarray
    translations: list[list[str | None]]
    failed: set[str]


class Jury:
    def __init__(self, training: mtpos.Training, length_bonus: float) -> None:
        self._targets = training.targets
        self._length_bonus = length_bonus
        words = training.lattice.words
        ambiguous = [word for word in words if len(word.analyses) > 1]
        self._accepted = []
        for target in self._targets:
            accepted = dict(zip(ambiguous, target.accepts(ambiguous), strict=True))
            if differing := sum(not all(flags) for flags in accepted.values()):
                message = "%s: its analyser lacks some analysis of %d of the %d ambiguous words; it abstains on those"
                log.info(message, target.name, differing, len(ambiguous))
            self._accepted.append([flag for word in words for flag in accepted.get(word, [True])])

    def judge(self, segments: Sequence[Segment]) -> Verdicts:
        owner = np.repeat(np.arange(len(segments)), [len(segment.paths) for segment in segments])
        streams = [stream for segment in segments for stream in segment.streams]
        paths = [path for segment in segments for path in segment.paths]
        verdicts = Verdicts(np.zeros(len(streams)), [], set())
        for target, accepted in zip(self._targets, self._accepted, strict=True):
            usable = np.array([all(accepted[c] for c in path) for path in paths], bool)
            # A reading with no rival needs no translation.
            asked = np.flatnonzero(usable & (np.bincount(owner, usable)[owner] > 1)).tolist()
            translations: list[str | None] = [None] * len(streams)
            for i, translation in zip(asked, target.translate([streams[i] for i in asked]), strict=True):
                translations[i] = translation
                if translation is None:
                    verdicts.failed.add(streams[i])
            texts = [
                (text, segments[s].starts_sentence)
                for text, s in zip(translations, owner.tolist(), strict=True)
            ]
            verdicts.scores[:] += self._relative_scores(target, texts, owner) / np.sqrt(len(self._targets))
            verdicts.translations.append(translations)
        return verdicts

    def _relative_scores(
        self, target: mtpos.Target, texts: list[tuple[str | None, bool]], owner: np.ndarray
    ) -> np.ndarray:
        """Scores less the mean of their segment. A reading with no translation gets that mean."""
        distinct = list(dict.fromkeys((text, starts) for text, starts in texts if text is not None))
        scores, lengths = target.score([text for text, _ in distinct], [starts for _, starts in distinct])
        known: dict[object, float] = dict(zip(distinct, scores + self._length_bonus * lengths, strict=True))
        values = np.array([known.get(text, np.nan) for text in texts])
        judged = ~np.isnan(values)
        values[~judged] = 0
        means = np.bincount(owner, values) / np.maximum(np.bincount(owner, judged), 1)
        return np.where(judged, values - means[owner], 0)
