"""The forward-backward pass (Rabiner 1989), scaled, over a lattice.

Token i offers the candidates `first[tokens[i]]` to `first[tokens[i] + 1] - 1`. A candidate is entered in
one state and left in another, which differ for joins. A *slot* is a candidate at a token: those of token i
begin at `slots[i]`.
"""

from __future__ import annotations

import numpy as np

from mtpos.jit import kernel


@kernel
def forward_backward(
    tokens: np.ndarray,
    slots: np.ndarray,
    first: np.ndarray,
    enter: np.ndarray,
    leave: np.ndarray,
    weights: np.ndarray,
    transitions: np.ndarray,
    start: int,
    importance: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each slot's posterior, the expected transitions, and the log of the weight of all paths.

    `weights` has a positive weight for some slot of each token. The transitions into token i are counted
    `importance[i]` times.
    """
    size = len(tokens)
    forward = np.empty(len(weights))
    scales = np.empty(size)
    log_total = 0.0
    for i in range(size):
        here, count = first[tokens[i]], slots[i + 1] - slots[i]
        total = 0.0
        for b in range(count):
            state = enter[here + b]
            mass = 0.0
            if i == 0:
                mass = transitions[start, state]
            else:
                before = first[tokens[i - 1]]
                for a in range(slots[i] - slots[i - 1]):
                    mass += forward[slots[i - 1] + a] * transitions[leave[before + a], state]
            forward[slots[i] + b] = mass * weights[slots[i] + b]
            total += forward[slots[i] + b]
        for b in range(count):
            forward[slots[i] + b] /= total
        scales[i] = total
        log_total += np.log(total)

    backward = np.ones(len(weights))
    counts = np.zeros(transitions.shape)
    for i in range(size - 1, 0, -1):
        here, before = first[tokens[i]], first[tokens[i - 1]]
        for a in range(slots[i] - slots[i - 1]):
            state = leave[before + a]
            share = forward[slots[i - 1] + a] * importance[i] / scales[i]
            total = 0.0
            for b in range(slots[i + 1] - slots[i]):
                onward = transitions[state, enter[here + b]] * weights[slots[i] + b] * backward[slots[i] + b]
                counts[state, enter[here + b]] += share * onward
                total += onward
            backward[slots[i - 1] + a] = total / scales[i]
    forward *= backward
    if size:
        for b in range(slots[1]):
            counts[start, enter[first[tokens[0]] + b]] += forward[b] * importance[0]
    return forward, counts, log_total
