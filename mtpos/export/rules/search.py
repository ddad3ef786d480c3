"""Finds the combinations of tests under which one change of choice gains most."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

# The search keeps to this many of the tests that are most typical of the tokens that gain.
_TESTS_TRIED = 120
_MIN_GAIN = 0.7
_MAX_RULES = 25
_ALWAYS = 0


def best_tests(holds: sparse.csr_array, gains: np.ndarray, test_cost: float) -> Iterator[list[int]]:
    """Yield, for one rule after another, the numbers of up to three tests that together gain most.

    The search is greedy: it takes the best pair of tests, and a third if that helps. `holds` is (tokens, tests), and
    `gains` is (tokens,): what the change would gain at each. A token counts for its first rule only. Each test costs
    `test_cost`, since among so many some will fit by chance. The search stops at a net gain under `_MIN_GAIN`, or
    after `_MAX_RULES`. An empty list is a rule that always applies.
    """
    won, lost = np.maximum(gains, 0) @ holds, np.maximum(-gains, 0) @ holds
    promise = won**2 / (won + lost + _MIN_GAIN)
    promise[_ALWAYS] = np.inf
    tried = np.argsort(-promise, kind="stable")[:_TESTS_TRIED]
    table = holds[:, tried].toarray().astype(np.float32)
    costs = np.where(tried == _ALWAYS, 0, test_cost)
    gains = gains.astype(np.float32)
    # This (tests, tests) table has what is still to be gained where both tests hold.
    both = table.T @ (gains[:, None] * table)
    is_open = np.ones(len(gains), bool)
    for _ in range(_MAX_RULES):
        net = both - np.add.outer(costs, costs)
        chosen = list(np.unravel_index(net.argmax(), net.shape))
        covered = is_open & table[:, chosen].all(1)
        with_third = gains[covered] @ table[covered] - costs
        chosen.append(with_third.argmax())
        if with_third.max() - costs[chosen[:2]].sum() < _MIN_GAIN:
            return
        covered &= table[:, chosen[-1]] > 0
        yield sorted(set(tried[chosen].tolist()) - {_ALWAYS})
        both -= table[covered].T @ (gains[covered, None] * table[covered])
        is_open &= ~covered
