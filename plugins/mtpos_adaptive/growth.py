"""Alternates re-estimation of the whole model with splits, until none raises the lower bound."""

from __future__ import annotations

import logging

import numpy as np

import mtpos
from mtpos_adaptive.contexts import Observations, context_observations
from mtpos_adaptive.splitting import Split, transition_counts, try_split
from mtpos_adaptive.variational import update

log = logging.getLogger("mtpos.adaptive")

_MAX_STATES = 100
_CANDIDATES = 3
# The whole model is re-estimated each time that it has grown by this factor.
_GROWTH = 1.2
_REFITS = 2


def refit(
    text: mtpos.Text,
    observed: np.ndarray,
    steps: np.ndarray,
    counts: np.ndarray,
    prior: float,
    iterations: int,
) -> tuple[mtpos.Pass, list[float]]:
    """The last pass, and the lower bound after each."""
    bounds = []
    for _ in range(iterations):
        (transitions, step_cost), (emissions, emission_cost) = (
            update(steps, prior),
            update(counts[1:].T, prior),
        )
        expected = text.expect(transitions, np.vstack([emissions[:, 0], emissions.T]) + 1e-100, observed)
        steps, counts = expected.transitions, expected.emissions
        bounds.append(expected.log_likelihood - step_cost - emission_cost)
    log.info("%d states, lower bound %.4f a word", counts.shape[1], bounds[-1] / len(observed))
    return expected, bounds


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
    seen = (
        context_observations(text, cutoff, seed) if observe == "contexts" else Observations(text.tokens, {})
    )
    observed, rows = seen.tokens, max(len(text.words), seen.tokens.max() + 1)
    limit = classes or (_MAX_STATES if grow else 50)
    size = min(start_states, limit) if grow else limit
    # From a random start the digamma function soon fixes each rare word where it happened to fall.
    start = np.concatenate([[size], np.random.default_rng(seed).integers(size, size=rows - 1)])
    states = mtpos.exchange_clustering(observed, start, size, iterations=5)[observed]
    expected, _ = refit(text, observed, *_hard_counts(observed, states, rows, size), prior, iterations)
    while size < limit:
        states, grown = _split_some(
            text, observed, expected, min(limit, int(size * _GROWTH) + 1), prior, seed
        )
        if grown == size:
            log.info("stopping: no split raises the lower bound")
            break
        size = grown
        expected, _ = refit(text, observed, *_hard_counts(observed, states, rows, size), prior, _REFITS)
    weights = update(expected.emissions.T, prior)[0].T + 1e-100
    # A word that was only ever seen in frequent contexts takes the states of those tokens.
    hidden = np.flatnonzero(np.bincount(observed, minlength=rows)[text.tokens] == 0)
    weights[text.tokens[hidden]] = weights[observed[hidden]]
    contexts = {pair: weights[row] for pair, row in seen.contexts.items()}
    return mtpos.Induced(weights[: len(text.words)], update(expected.transitions, prior)[0], contexts)


def _hard_counts(
    observed: np.ndarray, states: np.ndarray, rows: int, size: int
) -> tuple[np.ndarray, np.ndarray]:
    emitted = np.bincount(observed * (size + 1) + states, minlength=rows * (size + 1)).reshape(rows, -1)
    return transition_counts(states, size + 1), emitted[:, :size].astype(float)


def _split_some(
    text: mtpos.Text, observed: np.ndarray, expected: mtpos.Pass, limit: int, prior: float, seed: int
) -> tuple[np.ndarray, int]:
    """The states of the tokens after some splits, and how many states there then are."""
    states, size = expected.states.copy(), expected.emissions.shape[1]
    # A trial stays valid until its own state is split, and other splits change its gain but little.
    trials: dict[int, Split] = {}
    while size < limit:
        entropy = np.bincount(states, expected.entropies + 1e-9, size + 1)[:size]
        for state in np.argsort(-entropy, kind="stable").tolist():
            if sum(trial.gain > 0 for trial in trials.values()) >= _CANDIDATES or not entropy[state]:
                break
            if state not in trials:
                trial = try_split(text, observed, states, size, state, prior, seed + size)
                trials[state] = (
                    trial if 0 < len(trial.moved) < (states == state).sum() else trial._replace(gain=0)
                )
        best = max(trials, key=lambda state: trials[state].gain)
        if trials[best].gain <= 0:
            break
        states[states == size] += 1
        states[trials.pop(best).moved] = size
        size += 1
    return states, size
