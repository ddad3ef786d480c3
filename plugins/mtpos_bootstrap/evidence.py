"""What a word's neighbours, over the whole text, say about it (sections 4 and 4.1)."""

from __future__ import annotations

import numpy as np
from scipy import sparse

WINDOW = 3
_CONTEXT_WORDS = 300


def _neighbours(tokens: np.ndarray, others: np.ndarray, offset: int, size: int) -> sparse.csr_array:
    shape = (size, others.max() + 1)
    return sparse.csr_array((np.ones(len(tokens)), (tokens, np.roll(others, -offset))), shape=shape)


def context_likelihoods(tokens: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """How well each word's neighbours fit each part of speech, given `parts[word]`, its shares of them.

    Each part's profile comes from its distinct words, so that a few frequent ones do not define it.
    """
    counts = np.bincount(tokens, minlength=len(parts))
    rank = np.argsort(np.argsort(-counts, kind="stable"))
    context = np.where(rank < _CONTEXT_WORDS, rank, _CONTEXT_WORDS + parts.argmax(1))[tokens]
    logs = np.zeros(parts.shape)
    for offset in (-1, 1):
        seen = _neighbours(tokens, context, offset, len(parts))
        profiles = seen.T @ (parts / np.sqrt(np.maximum(counts, 1))[:, None])
        profiles += 20 * (profiles.sum(1, keepdims=True) + 0.1) / profiles.sum()
        logs += seen @ np.log(profiles / profiles.sum(0))
    # A word's occurrences are far from independent: all together count as a couple at most.
    logs /= (counts / 2 + 1)[:, None]
    return np.exp(logs - logs.max(1, keepdims=True))


def agreement_votes(tokens: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """For each word, the values of a feature in the words around it. `marked[word]` has the known ones.

    A position weighs by how much more often than chance the marked words there agree with each other.
    """
    votes, known = np.zeros(marked.shape), marked.sum(1)[tokens] > 0
    prior = marked[tokens].sum(0) / max(1, marked[tokens].sum())
    for offset in [*range(-WINDOW, 0), *range(1, WINDOW + 1)]:
        around = _neighbours(tokens, tokens, offset, len(marked)) @ marked[: tokens.max() + 1]
        pairs = max(1, (known & np.roll(known, offset)).sum())
        excess = max(0.0, (around * marked).sum() / pairs - prior @ prior)
        votes += (excess + 0.02) ** 2 * around
    return votes / np.maximum(prior, 1e-9) ** 0.5
