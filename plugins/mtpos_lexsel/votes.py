"""Shares each occurrence's vote among its translations.

A language model likes short text and common words, whatever the source says. With d for `--frequency-discount`:

    merit = score − d · score of the words alone + (1 − d) · bonus · words − penalty · words not generated
    vote ∝ 10^(sharpness · merit), and more for the pair's present choice, which a person put first
"""

from __future__ import annotations

import numpy as np

import mtpos

# In log10.
_LENGTH_BONUS = 2.0
_FAILURE_PENALTY = 6.0
_SHARPNESS = 0.5
_PRESENT_ODDS = 1.5


def votes(trials: mtpos.Trials, discount: float) -> np.ndarray:
    """(occurrences, translations), adding up to 1 for each occurrence."""
    merit = trials.scores - discount * trials.word_scores + (1 - discount) * _LENGTH_BONUS * trials.lengths
    merit -= _FAILURE_PENALTY * trials.failures
    weights = np.nan_to_num(10 ** (_SHARPNESS * (merit - np.nanmax(merit, 1, keepdims=True))))
    weights[np.arange(len(weights)), trials.present] *= _PRESENT_ODDS
    return weights / weights.sum(1, keepdims=True)
