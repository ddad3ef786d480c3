"""Alternates re-estimation of the whole model with splits, until none raises the lower bound (algorithm 1)."""

from __future__ import annotations

import numpy as np

import mtpos
from mtpos_adaptive.contexts import Observations, context_observations, word_observations
from mtpos_adaptive.splitting import Split, try_split
from mtpos_adaptive.variational import LEAST_WEIGHT, count_assignment, estimate_rows, fit_hmm, log

# If the user gives no number of classes: the most that a model grows to, and the size of one that does not.
_DEFAULT_MAX_STATES = 100
_DEFAULT_FIXED_STATES = 50
_STARTING_EXCHANGE_PASSES = 5
# States are tried until this many proposed splits raise the bound, and the best of those is made.
_GAINFUL_PROPOSALS = 3
# The whole model is re-estimated each time that it has grown by this factor.
_GROWTH = 1.2
_ITERATIONS_AFTER_GROWTH = 2
# This is added to each token's entropy, so that a state is tried even if all its tokens are certain.
_LEAST_ENTROPY = 1e-9


def induce(
    text: mtpos.Text,
    classes: int | None,
    seed: int,
    *,
    observe: str,
    cutoff: int,
    grow: bool,
    start_states: int,
    iterations: int,
    prior: float,
) -> mtpos.Induced:
    """Fit an HMM to the text, grow it by splitting states, and return it as a model of word classes.

    The keyword arguments are the method's options. Growth stops at `classes` states, or when no split raises the lower
    bound. Without `grow`, the HMM has `classes` states from the start.
    """
    seen = context_observations(text, cutoff, seed) if observe == "contexts" else word_observations(text)
    observed = seen.tokens
    observations = max(len(text.words), observed.max() + 1)
    limit = classes or (_DEFAULT_MAX_STATES if grow else _DEFAULT_FIXED_STATES)
    size = min(start_states, limit) if grow else limit

    states = _starting_states(observed, observations, size, seed)
    counts = count_assignment(observed, states, observations, size)
    expected = fit_hmm(text, observed, counts, prior, iterations).last_pass
    while size < limit:
        wanted = min(limit, int(size * _GROWTH) + 1)
        states, new_size = _split_states(text, observed, expected, wanted, prior, seed)
        if new_size == size:
            log.info("stopping: no split raises the lower bound")
            break
        size = new_size
        counts = count_assignment(observed, states, observations, size)
        expected = fit_hmm(text, observed, counts, prior, _ITERATIONS_AFTER_GROWTH).last_pass
    return _estimate_model(text, seen, expected, prior)


def _starting_states(observed: np.ndarray, observations: int, size: int, seed: int) -> np.ndarray:
    """Return a first state for each token, by exchange clustering. The sentence boundary has the state `size`.

    From a random start, variational Bayes would soon fix each rare word where it happened to fall.
    """
    at_random = np.random.default_rng(seed).integers(size, size=observations - 1)
    start = np.concatenate([[size], at_random])
    return mtpos.exchange_clustering(observed, start, size, iterations=_STARTING_EXCHANGE_PASSES)[observed]


def _split_states(
    text: mtpos.Text, observed: np.ndarray, expected: mtpos.Pass, wanted: int, prior: float, seed: int
) -> tuple[np.ndarray, int]:
    """Split states until there are `wanted`, or no split gains. Return each token's state, and how many there are."""
    states, size = expected.states.copy(), expected.emissions.shape[1]
    # A proposal stays valid until its own state is split, and other splits change its gain but little.
    proposals: dict[int, Split] = {}
    while size < wanted:
        for state in _states_by_entropy(states, expected.entropies, size):
            if sum(proposal.gain > 0 for proposal in proposals.values()) >= _GAINFUL_PROPOSALS:
                break
            if state not in proposals:
                proposal = try_split(text, observed, states, size, state, prior, seed + size)
                fills_both_halves = 0 < len(proposal.moved) < (states == state).sum()
                proposals[state] = proposal if fills_both_halves else proposal._replace(gain=0)
        best = max(proposals, key=lambda state: proposals[state].gain)
        if proposals[best].gain <= 0:
            break
        states[states == size] += 1  # The boundary stays the last state.
        states[proposals.pop(best).moved] = size
        size += 1
    return states, size


def _states_by_entropy(states: np.ndarray, entropies: np.ndarray, size: int) -> list[int]:
    """Return the states that have tokens, those with the most posterior entropy first (after section 3.1)."""
    totals = np.bincount(states, entropies + _LEAST_ENTROPY, size + 1)[:size]
    return [state for state in np.argsort(-totals, kind="stable").tolist() if totals[state]]


def _estimate_model(
    text: mtpos.Text, seen: Observations, expected: mtpos.Pass, prior: float
) -> mtpos.Induced:
    """Return the finished model, estimated from the expected counts of the last pass.

    A word that was seen only as a cluster of contexts takes the weights of one such cluster.
    """
    weights = estimate_rows(expected.emissions.T, prior).weights.T + LEAST_WEIGHT  # (observations, states)
    # A word that stands only in frequent contexts was never observed. It takes the weights of one of those.
    times_observed = np.bincount(seen.tokens, minlength=len(weights))
    positions = np.flatnonzero(times_observed[text.tokens] == 0)
    weights[text.tokens[positions]] = weights[seen.tokens[positions]]
    return mtpos.Induced(
        weights=weights[: len(text.words)],
        transitions=estimate_rows(expected.transitions, prior).weights,
        contexts={pair: weights[observation] for pair, observation in seen.contexts.items()},
    )
