"""Variational Bayes for an HMM with symmetric Dirichlet priors."""

from __future__ import annotations

import numpy as np
from scipy.special import digamma, gammaln


def update(counts: np.ndarray, prior: float, outcomes: int | None = None) -> tuple[np.ndarray, float]:
    """exp E[log p] for each row's distribution, and their divergence from the prior.

    As `mtpos.Dirichlets`, but a row may leave out those of its `outcomes` that have no counts.
    """
    total = prior * (outcomes or counts.shape[1])
    seen, sums = counts > 1e-9, counts.sum(1, keepdims=True) + total
    kept = counts[seen]
    logs = np.full(counts.shape, digamma(prior))
    logs[seen] = digamma(kept + prior)
    logs -= digamma(sums)
    divergence = (gammaln(sums) - gammaln(total)).sum() - (gammaln(kept + prior) - gammaln(prior)).sum()
    return np.exp(logs), float(divergence + kept @ logs[seen])
