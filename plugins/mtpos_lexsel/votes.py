"""Shares each occurrence's vote among its translations.

A language model likes short text and common words, whatever the source says. Some of that is evidence: of two
synonyms, the commoner is the better bet. But a translation cannot owe the source word more occurrences than that word
has. Whatever it is commoner than that comes from its other uses, and is taken off. With d for `--frequency-discount`:

    excess = max(0, its score alone − log10 (the source word's share of its text) − slack)
    merit = score − d · excess + bonus · words − penalty · words not looked up or not generated
    vote ∝ 10^(sharpness · merit), and more for the pair's present choice, which a person put first
"""

from __future__ import annotations

import numpy as np

import mtpos

# The slack, the bonus and the penalty are in log10.
_SLACK = 0.5
_LENGTH_BONUS = 1.0
_FAILURE_PENALTY = 6.0
_SHARPNESS = 1.0
_PRESENT_ODDS = 1.5


def votes(trials: mtpos.Trials, discount: float) -> np.ndarray:
    """Return the votes, shape (occurrences, translations). They add up to 1 for each occurrence.

    A vote grows with the translation's score and length, and falls with its failures and with `discount` times its
    excess frequency (see the module's formula). The present choice counts `_PRESENT_ODDS` times, and a translation that
    is not on offer gets 0.
    """
    excess = np.maximum(trials.scores_alone - np.log10(trials.frequency / trials.text_words) - _SLACK, 0)
    merit = (
        trials.scores
        - discount * excess
        + _LENGTH_BONUS * trials.lengths
        - _FAILURE_PENALTY * trials.failures
    )
    weights = np.nan_to_num(10 ** (_SHARPNESS * (merit - np.nanmax(merit, 1, keepdims=True))))
    weights[np.arange(len(weights)), trials.present] *= _PRESENT_ODDS
    return weights / weights.sum(1, keepdims=True)
