"""The variational update of categorical distributions with Dirichlet priors."""

from __future__ import annotations

import numpy as np
from scipy.special import digamma, gammaln


class Dirichlets:
    """Outcome e has the pseudo-count `prior[e]` and belongs to the distribution `distributions[e]`."""

    def __init__(self, prior: np.ndarray, distributions: np.ndarray) -> None:
        self._prior = prior
        self._distributions = np.unique(distributions, return_inverse=True)[1]
        self._prior_normaliser = gammaln(np.bincount(self._distributions, prior)).sum() - gammaln(prior).sum()

    def update(self, counts: np.ndarray) -> tuple[np.ndarray, float]:
        """Each outcome's expected log probability, and the posterior's divergence from the prior."""
        posterior = self._prior + counts
        totals = np.bincount(self._distributions, posterior)
        logs = digamma(posterior) - digamma(totals)[self._distributions]
        divergence = gammaln(totals).sum() - gammaln(posterior).sum() - self._prior_normaliser + counts @ logs
        return logs, float(divergence)
