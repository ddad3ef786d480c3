"""Adds to a word's trials what a parallel text says of each of its translations.

    meaning(t) += weight · Σ over the lines of (support(line, t) − the line's mean support) / (lines + k)

So a few lines move the meaning a little, and many decide it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mtpos.training.human_support import HumanLine
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.trials import Pattern, Trials
from mtpos.training.target import Target

_WEIGHT = 2.0
# The evidence counts half if this many lines have the word.
_HALF_TRUSTED_LINES = 4
# More occurrences of one word cost time, and change few rules.
_MAX_OCCURRENCES = 400


class HumanChoices:
    """The occurrences that have a human translation, each translated in every way."""

    def __init__(
        self, lines: Mapping[int, str], occurrences: Mapping[Pattern, Sequence[Occurrence]], target: Target
    ) -> None:
        """`lines` has each human translation by the number of its source passage."""
        self._lines = lines
        translated = {
            word: [one for one in found if one.passage.number in lines][:_MAX_OCCURRENCES]
            for word, found in occurrences.items()
        }
        self._streams = {word: [(one, one.streams()) for one in found] for word, found in translated.items()}
        # All are asked for at once, so that they run in parallel.
        asked = [
            stream for found in self._streams.values() for _, streams in found for stream in streams.values()
        ]
        self._outputs = dict(zip(asked, target.translate(asked), strict=True))

    def added_to(self, trials: Trials) -> Trials:
        """Return one word's `trials` with its `human_contexts` and `human_support`, and with these in its `meaning`."""
        contexts, rows = [], []
        for occurrence, streams in self._streams[trials.word]:
            outputs = {translation: self._outputs[stream] for translation, stream in streams.items()}
            if all(outputs.values()) and not outputs.keys().isdisjoint(trials.translations):
                line = HumanLine(self._lines[occurrence.passage.number], len(occurrence.passage.units))
                offered = map(outputs.get, trials.translations)
                rows.append([line.support(text, occurrence.place) if text else np.nan for text in offered])
                contexts.append(occurrence.context())
        support = np.reshape(rows, (len(rows), len(trials.translations)))
        leads = support - np.nanmean(support, 1, keepdims=True)
        meaning = _WEIGHT * np.nansum(leads, 0) / (len(leads) + _HALF_TRUSTED_LINES)
        meaning += 0 if trials.meaning is None else trials.meaning
        return trials._replace(meaning=meaning, human_contexts=contexts, human_support=support)
