"""Updates categorical distributions with Dirichlet priors by variational Bayes (Beal 2003, chapter 3).

Where EM would divide counts by their total, variational Bayes keeps a Dirichlet posterior for each
distribution. Let outcome e have the pseudo-count a_e and the expected count n_e, and let A and N be their
sums over its distribution. With ψ for the digamma function,

    E[log p_e] = ψ(a_e + n_e) - ψ(A + N)

    KL(posterior, prior) = log Γ(A + N) - log Γ(A) - Σ_e [log Γ(a_e + n_e) - log Γ(a_e)] + Σ_e n_e E[log p_e]

The next forward-backward pass uses exp E[log p_e] in place of the probability. Its log likelihood, less the
divergence KL, is the *lower bound* on the log probability of the data, which no iteration lowers.
"""

from __future__ import annotations

import numpy as np
from scipy.special import digamma, gammaln

_NEGLIGIBLE_COUNT = 1e-9


class Dirichlets:
    """Any number of categorical distributions, each with a Dirichlet prior.

    Args:
        prior: (outcomes,) the pseudo-count of each outcome, above 0.
        distributions: (outcomes,) a label for the distribution that each outcome belongs to.
    """

    def __init__(self, prior: np.ndarray, distributions: np.ndarray) -> None:
        self._prior = np.asarray(prior)
        self._distributions = np.unique(distributions, return_inverse=True)[1]
        self._prior_totals = np.bincount(self._distributions, prior)

    def update(self, counts: np.ndarray) -> tuple[np.ndarray, float]:
        """Return the expected log probabilities once `counts` are added to the prior. The object does not change.

        Args:
            counts: (outcomes,) how often each outcome is expected to occur.

        Returns:
            The expected log probability of each outcome, (outcomes,), and the Kullback-Leibler divergence
            of the posteriors from the priors, summed over the distributions.
        """
        counts = np.asarray(counts)
        totals = np.bincount(self._distributions, self._prior + counts)
        return _update(self._prior, counts, self._prior_totals, totals, self._distributions)

    @staticmethod
    def update_symmetric(
        counts: np.ndarray, prior: float, outcomes: int | None = None
    ) -> tuple[np.ndarray, float]:
        """Do as `update` does, for a table whose outcomes all have one pseudo-count. It is quick if most counts are 0.

        Args:
            counts: (distributions, columns), with a column for each outcome.
            prior: The pseudo-count of every outcome, above 0.
            outcomes: How many outcomes a distribution has, if the table leaves out some that have no counts.

        Returns:
            The expected log probabilities, in the shape of `counts`, and the summed divergence.
        """
        prior_total = prior * (outcomes or counts.shape[1])
        row_of_cell = np.arange(len(counts))[:, None]
        return _update(prior, counts, prior_total, counts.sum(1) + prior_total, row_of_cell)


def _update(
    prior: np.ndarray | float,
    counts: np.ndarray,
    prior_totals: np.ndarray | float,
    totals: np.ndarray,
    distributions: np.ndarray,
) -> tuple[np.ndarray, float]:
    """Return E[log p] for each outcome, and the summed divergence of the posteriors from the priors.

    In the module's formulas `prior_totals` is A and `totals` is A + N. `distributions` indexes them.
    """
    # An outcome that was not seen adds nothing to the divergence.
    if isinstance(prior, np.ndarray):
        seen = counts != 0
        seen_counts, seen_prior = counts[seen], prior[seen]
        logs = digamma(prior + counts)
    else:
        seen = counts > _NEGLIGIBLE_COUNT
        seen_counts, seen_prior = counts[seen], prior
        logs = np.full(counts.shape, digamma(prior))
        logs[seen] = digamma(prior + seen_counts)
    logs -= digamma(totals)[distributions]
    of_totals = (gammaln(totals) - gammaln(prior_totals)).sum()
    of_outcomes = (gammaln(seen_prior + seen_counts) - gammaln(seen_prior)).sum()
    return logs, float(of_totals - of_outcomes + seen_counts @ logs[seen])
