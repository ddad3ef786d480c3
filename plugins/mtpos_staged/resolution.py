"""From the classes that a word can have to the one that a token has."""

from __future__ import annotations

import numpy as np

import mtpos
from mtpos_staged.stages import Settings, class_contexts, cluster_rows, neighbours
from mtpos_staged.vectors import distances, features

_PROTOTYPE_TRIGRAMS = 2000


def resolve(text: mtpos.Text, hard: np.ndarray, membership: np.ndarray, settings: Settings) -> mtpos.Induced:
    size = membership.shape[1]
    if settings.resolve == "trigram":
        return _by_trigrams(text, membership, settings)
    transitions = np.full((size + 1, size + 1), 1 / (size + 1))
    if settings.resolve == "none":
        return mtpos.Induced((hard[:, None] == np.arange(size)).astype(float), transitions)
    emissions = start = membership * text.frequencies[:, None]
    for _ in range(settings.iterations):
        expected = text.expect(transitions, emissions / (emissions.sum(0) + 1e-9))
        transitions = (expected.transitions + 1e-3) / (expected.transitions + 1e-3).sum(1, keepdims=True)
        emissions = start if settings.freeze else expected.emissions + 1e-6 * start
    return mtpos.Induced(emissions / (emissions.sum(0) + 1e-9), transitions)


def _by_trigrams(text: mtpos.Text, membership: np.ndarray, settings: Settings) -> mtpos.Induced:
    """A token is the right context of the word before it, its own two, and the left context of the word after.

    Its distance to a centroid is the sum over those three words, so no table of trigrams is needed.
    """
    left, right = (features(side, settings.features) for side in class_contexts(neighbours(text), membership))
    parts = [right, np.hstack([left, right]), left]
    windows = np.lib.stride_tricks.sliding_window_view(text.tokens, 3)
    trigrams, counts = np.unique(windows[windows[:, 1] > 0], axis=0, return_counts=True)
    prototypes = trigrams[np.argsort(-counts, kind="stable")[:_PROTOTYPE_TRIGRAMS]]
    pieces = [part[words] for part, words in zip(parts, prototypes.T, strict=True)]
    hard, _ = cluster_rows(np.hstack(pieces), membership.shape[1], settings)
    members = hard == np.arange(hard.max() + 1)[:, None]
    gaps = [
        distances(part, members @ piece / members.sum(1, keepdims=True), settings.distance)
        for part, piece in zip(parts, pieces, strict=True)
    ]
    # One scale for all three, which keeps the nearest centroid the nearest.
    scale = max(1.0, max(np.ptp(table, axis=1).max() for table in gaps) / 20)
    before, own, after = (np.exp((table.min(1, keepdims=True) - table) / scale) for table in gaps)
    return mtpos.Induced(own, np.ones((len(members) + 1,) * 2), before=before, after=after)
