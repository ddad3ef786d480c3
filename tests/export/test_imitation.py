"""Fitting the numbers of a .prob file to a model's choices, against a search over all paths."""

from itertools import pairwise, product

import numpy as np
import pytest

from mtpos.export.imitation import Lesson, StockWeights, imitate

STATES_OF_WORDS = [[0], [1], [3, 2]]


def best_path(weights, tokens):
    classes = [tuple(sorted(STATES_OF_WORDS[token])) for token in tokens]

    def log_weight(path):
        steps = sum(np.log(weights.transitions[step]) for step in pairwise((0, *path)))
        return steps + sum(
            weights.classes[one][one.index(state)] for one, state in zip(classes, path, strict=True)
        )

    return max(product(*classes), key=log_weight)


@pytest.mark.parametrize("seed", range(3))
def test_a_choice_that_depends_on_the_word_before_is_learned(seed):
    random = np.random.default_rng(seed)
    before = random.integers(2, size=200)
    tokens = np.column_stack([before, np.full(200, 2)]).ravel()
    # The model takes state 3 after word 0, and state 2 after word 1.
    posteriors = np.concatenate([[1, 0.95, 0.05] if word == 0 else [1, 0.05, 0.95] for word in before])
    classes = {(0,): np.zeros(1), (1,): np.zeros(1), (2, 3): np.array([2.0, 0])}
    draft = StockWeights(random.uniform(0.5, 1, (4, 4)), classes)
    assert best_path(draft, [0, 2, 1, 2]) == (0, 2, 1, 2)
    fitted = imitate(draft, Lesson(STATES_OF_WORDS, tokens, posteriors), [range(4)], 0)
    assert best_path(fitted, [0, 2, 1, 2]) == (0, 3, 1, 2)
