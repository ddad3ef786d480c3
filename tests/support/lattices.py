"""A small random training problem, on which every path can be listed."""

from itertools import pairwise

import numpy as np

from mtpos import Parameters, Word
from mtpos.training.corpus import Corpus
from mtpos.training.trainer_input import pose_problem

WORDS = [
    Word(".", (".<sent>",)),
    Word("the", ("the<det>",)),
    Word("flies", ("fly<n><pl>", "fly<vblex><sg>")),
    Word("like", ("like<pr>", "like<vblex><pl>", "like<adj>")),
    Word("'s", ("'s<gen>", "it<prn>+be<vbser>")),
]


class RandomText:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        sentences = [[*random.integers(1, len(WORDS), random.integers(1, 5)), 0] for _ in range(6)]
        corpus = Corpus(WORDS, np.concatenate(sentences), np.zeros(0, bool))
        self.lattice, _, estimator = pose_problem(corpus, None, "factored", 1)
        size = estimator.states.size
        self.parameters = Parameters(
            random.dirichlet(np.ones(size), size), random.random(len(self.lattice.enter))
        )

    def candidates(self, token):
        word = self.lattice.tokens[token]
        return range(self.lattice.first[word], self.lattice.first[word + 1])

    def weight(self, state, path):
        lattice, transitions = self.lattice, self.parameters.transitions
        steps = [
            (state, lattice.enter[path[0]]),
            *[(lattice.leave[a], lattice.enter[b]) for a, b in pairwise(path)],
        ]
        return lattice.weights(self.parameters)[list(path)].prod() * np.prod(
            [transitions[step] for step in steps]
        )
