"""What the target languages say about each reading."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.segments import Segment

log = logging.getLogger("mtpos.target")

# Scores that differ by less, in log10, differ only by rounding.
_TIE = 1e-6


class Verdicts(NamedTuple):
    """For each path of some segments: the log10 score, and each target's translation (None if not made)."""

    scores: np.ndarray
    translations: list[list[str | None]]
    failed: set[str]


class Jury:
    def __init__(self, training: mtpos.Training, length_bonus: float) -> None:
        self._targets = training.targets
        self._length_bonus = length_bonus
        # How far the best evidence so far has got: see `check_told_apart`.
        self._has_rivals = self._has_translated = self._has_differed = self._has_preferred = False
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
            distinct = {(s, text) for s, text in zip(owner.tolist(), translations, strict=True) if text}
            self._has_translated |= bool(distinct)
            self._has_differed |= len(distinct) > len({segment for segment, _ in distinct})
        self._has_rivals |= len(streams) > len(segments)
        self._has_preferred |= bool(np.abs(verdicts.scores).max() > _TIE)
        return verdicts

    def check_told_apart(self) -> None:
        """Refuses a training to which the target languages have added nothing."""
        if self._has_preferred:
            return
        pairs = " and ".join(target.name for target in self._targets)
        if not self._has_rivals:
            why, cure = "the text has no ambiguous words to choose for", "Give more text, or try --no-cg"
        elif not self._has_translated:
            why, cure = f"{pairs} fails on them all", "Check the pair with `mtpos translate`"
        elif not self._has_differed:
            why, cure = f"{pairs} translates rival readings alike", "Give more text, or check the pair"
        else:
            why, cure = "its model gives their translations equal scores", "Give more target text"
        raise mtpos.UserError(
            f"the target language never tells readings apart: {why}",
            f"{cure}. To learn from the source text alone, use --trainer baum-welch.",
        )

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
