from itertools import pairwise, product

import numpy as np
import pytest
from scipy import stats

from mtpos import Dirichlets
from mtpos.algorithms.exchange import exchange_clustering
from mtpos.algorithms.forward_backward import forward_backward
from mtpos.algorithms.viterbi import PathRoom, viterbi
from mtpos.base.arrays import offsets

STATES = 4


class RandomLattice:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        sizes = random.integers(1, 4, 5)
        self.first = offsets(sizes)
        self.tokens = random.integers(0, 5, random.integers(1, 7))
        self.slots = offsets(sizes[self.tokens])
        self.enter, self.leave = random.integers(0, STATES, (2, self.first[-1]))
        self.weights = random.random(self.first[-1])
        self.transitions = random.random((STATES, STATES))
        self.endings = random.random(STATES)
        self.candidates = [range(self.first[t], self.first[t + 1]) for t in self.tokens]

    def steps(self, path):
        return [(0, self.enter[path[0]]), *[(self.leave[a], self.enter[b]) for a, b in pairwise(path)]]

    def weight(self, path):
        return self.weights[list(path)].prod() * np.prod([self.transitions[s] for s in self.steps(path)])


@pytest.mark.parametrize("seed", range(30))
def test_forward_backward_against_brute_force(seed):
    x = RandomLattice(seed)
    importance = np.arange(len(x.tokens)) + 1.0
    total = sum(map(x.weight, product(*x.candidates)))
    posteriors, counts = np.zeros(x.slots[-1]), np.zeros((STATES, STATES))
    for path in product(*x.candidates):
        posteriors[x.slots[:-1] + path - x.first[x.tokens]] += x.weight(path) / total
        for step, times in zip(x.steps(path), importance, strict=True):
            counts[step] += times * x.weight(path) / total
    weights = x.weights[np.concatenate(x.candidates)]
    got = forward_backward(
        x.tokens, x.slots, x.first, x.enter, x.leave, weights, x.transitions, 0, importance
    )
    for value, expected in zip(got, (posteriors, counts, np.log(total)), strict=True):
        np.testing.assert_allclose(value, expected, rtol=1e-9, atol=1e-12)


def test_the_dense_path_of_forward_backward():
    random = np.random.default_rng(0)
    tokens, first = random.integers(0, 3, 900), offsets([10, 10, 1])
    slots, (enter, leave) = offsets(np.diff(first)[tokens]), random.integers(10, size=(2, 21))
    lattice, importance = (tokens, slots, first, enter, leave, random.random(slots[-1])), random.random(900)
    # Among many unused states, the same lattice takes the general path.
    transitions = random.random((40, 40))
    dense = forward_backward(*lattice, transitions[:10, :10].copy(), 0, importance)
    general = forward_backward(*lattice, transitions, 0, importance)
    for ours, theirs in zip(dense, (general[0], general[1][:10, :10], general[2]), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_viterbi_against_brute_force(seed):
    x = RandomLattice(seed)
    chosen = [0] * len(x.tokens)
    tables = (x.first, x.enter, x.leave, x.weights, (), x.transitions.ravel(), x.endings)
    assert viterbi(x.tokens, *tables, 0, True, chosen, PathRoom([0] * 100, [0] * 100)) == len(x.tokens)

    def score(path):
        return x.weight(path) * x.endings[x.leave[path[-1]]]

    assert score(chosen) == pytest.approx(max(map(score, product(*x.candidates))), rel=1e-12)


def test_viterbi_does_not_underflow():
    chosen = [9] * 3000
    room = PathRoom([0] * 6000, [0] * 6000)
    viterbi(
        [0] * 3000, [0, 2], [0, 1], [0, 1], [2e-9, 1e-9], (), [1e-9] * 4, [1.0, 1.0], 0, True, chosen, room
    )
    assert set(chosen) == {0}


def test_dirichlet_update_against_scipy():
    prior, counts = np.array([0.5, 2.0, 1.0]), np.array([3.0, 0.2, 5.0])
    logs, divergence = Dirichlets(prior, np.zeros(3, int)).update(counts)
    draws = stats.dirichlet(prior + counts).rvs(200_000, random_state=0).T
    np.testing.assert_allclose(logs, np.log(draws).mean(1), atol=0.01)
    sampled = stats.dirichlet(prior + counts).logpdf(draws) - stats.dirichlet(prior).logpdf(draws)
    assert divergence == pytest.approx(sampled.mean(), abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_exchange_ends_where_no_move_helps(seed):
    random = np.random.default_rng(seed)
    tokens = np.concatenate([[0], random.integers(0, 12, 300), [0]])
    start = np.concatenate([[3, 4], random.integers(0, 3, 10)])

    def likelihood(classes):
        _, pairs = np.unique(classes[tokens[:-1]] * 9 + classes[tokens[1:]], return_counts=True)
        _, sizes = np.unique(classes[tokens], return_counts=True)
        return pairs @ np.log(pairs) - 2 * sizes @ np.log(sizes)

    classes = exchange_clustering(tokens, start, 3, iterations=100)
    assert list(classes[:2]) == [3, 4]
    assert likelihood(classes) > likelihood(start)
    for word, other in product(range(2, 12), range(3)):
        assert likelihood(np.where(np.arange(12) == word, other, classes)) <= likelihood(classes) + 1e-6
