"""Translates each path into the target languages, and scores the translations.

score(path) = log10 score of its translation + length bonus · words − the segment's mean of that
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_target.segments import Segment
from mtpos_target.trust import Judgement, judgement

log = logging.getLogger("mtpos.target")


class Verdicts(NamedTuple):
    """What the targets said of the paths of some segments, which are numbered in one row.

    Attributes:
        judgements: One for each target.
        translations: For each target, its translation of each path; None if not asked for, or if it failed.
        failed: The streams on which a pair crashed or hung.
    """

    judgements: list[Judgement]
    translations: list[list[str | None]]
    failed: set[str]

    @property
    def scores(self) -> np.ndarray:
        """Return the score of each path by all targets together, shape (paths,)."""
        return combined([judged.scores for judged in self.judgements])


def combined(scores: Sequence[np.ndarray]) -> np.ndarray:
    """Add up the targets' scores, divided by the root of their number so that the sum is as noisy as one target."""
    return np.sum(scores, axis=0) / np.sqrt(len(scores))


class PathScorer:
    """The scorer of paths by their translations. `length_bonus` is added, in log10, for each target word."""

    def __init__(self, training: mtpos.Training, length_bonus: float) -> None:
        self._targets = training.targets
        self._length_bonus = length_bonus
        self._accepted = [_accepted_candidates(target, training.lattice.words) for target in self._targets]
        # These flags let `check_told_apart` say why the targets taught nothing.
        self._has_rivals = self._has_translated = self._has_differed = self._has_preferred = False

    def judge(self, segments: Sequence[Segment]) -> Verdicts:
        """Translate the segments' paths into every target, and return the translations with their scores.

        Each score is relative to its segment's mean. A path that fails, or that `_paths_to_ask` leaves out, scores 0.
        """
        segment_of_path = np.repeat(np.arange(len(segments)), [len(segment.paths) for segment in segments])
        streams = [stream for segment in segments for stream in segment.streams]
        starts = [segment.starts_sentence for segment in segments for _ in segment.paths]
        judgements, all_translations, failed = [], [], set()
        for target, accepted in zip(self._targets, self._accepted, strict=True):
            asked = _paths_to_ask(segments, segment_of_path, accepted)
            answers = dict(zip(asked, target.translate([streams[path] for path in asked]), strict=True))
            failed |= {streams[path] for path, answer in answers.items() if answer is None}
            translations = [answers.get(path) for path in range(len(streams))]
            scores = _less_segment_means(self._scores(target, translations, starts), segment_of_path)
            judgements.append(judgement(scores, segment_of_path, translations))
            all_translations.append(translations)
        verdicts = Verdicts(judgements, all_translations, failed)
        self._note_progress(verdicts, segment_of_path.tolist())
        return verdicts

    def _scores(self, target: mtpos.Target, translations: list[str | None], starts: list[bool]) -> np.ndarray:
        """Return the log10 score of each translation with its length bonus, or NaN where there is no translation."""
        cases = list(zip(translations, starts, strict=True))
        distinct = list(dict.fromkeys((text, start) for text, start in cases if text is not None))
        scores, lengths = target.score([text for text, _ in distinct], [start for _, start in distinct])
        known: dict[object, float] = dict(zip(distinct, scores + self._length_bonus * lengths, strict=True))
        return np.array([known.get(case, np.nan) for case in cases])

    def _note_progress(self, verdicts: Verdicts, segment_of_path: list[int]) -> None:
        """Note whether any segment so far has had rival paths, a translation, different ones, and unequal scores."""
        self._has_rivals |= len(segment_of_path) > len(set(segment_of_path))
        for translations in verdicts.translations:
            distinct = {case for case in zip(segment_of_path, translations, strict=True) if case[1]}
            self._has_translated |= bool(distinct)
            self._has_differed |= len(distinct) > len({segment for segment, _ in distinct})
        self._has_preferred |= bool(np.abs(verdicts.scores).max() > mtpos.Findings.TIE)

    def check_told_apart(self) -> None:
        """Raise `UserError`, with the reason, if no target has ever preferred one path to another."""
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


def _accepted_candidates(target: mtpos.Target, words: Sequence[mtpos.Word]) -> list[bool]:
    """Return, for each candidate, whether the target's pair knows that reading.

    An unambiguous word's is always accepted. Log how many ambiguous words have a reading that is not.
    """
    ambiguous = [word for word in words if len(word.analyses) > 1]
    accepted = dict(zip(ambiguous, target.accepts(ambiguous), strict=True))
    if differing := sum(not all(flags) for flags in accepted.values()):
        message = "%s: its analyser lacks some analysis of %d of the %d ambiguous words; it abstains on those"
        log.info(message, target.name, differing, len(ambiguous))
    return [flag for word in words for flag in accepted.get(word, [True])]


def _paths_to_ask(
    segments: Sequence[Segment], segment_of_path: np.ndarray, accepted: list[bool]
) -> list[int]:
    """Return the numbers of the paths to translate: those that the pair knows, as it does one of their rivals.

    Segments whose paths all translate alike are left out.
    """
    paths = (path for segment in segments for path in segment.paths)
    is_known = np.array([all(accepted[candidate] for candidate in path) for path in paths], bool)
    is_contested = np.array([segment.rivals > 0 for segment in segments])
    has_rival = ((np.bincount(segment_of_path, is_known) > 1) & is_contested)[segment_of_path]
    return list(np.flatnonzero(is_known & has_rival).tolist())


def _less_segment_means(scores: np.ndarray, segment_of_path: np.ndarray) -> np.ndarray:
    """Return each path's score less the mean of its segment, or 0 for a path whose score is NaN."""
    is_scored = ~np.isnan(scores)
    totals = np.bincount(segment_of_path, np.where(is_scored, scores, 0))
    means = totals / np.maximum(np.bincount(segment_of_path, is_scored), 1)
    return np.where(is_scored, scores - means[segment_of_path], 0)
