"""Gives a rough opinion of a text's tags, which owes nothing to gold or to any model that is being measured."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import number
from mtpos.text.words import Word
from mtpos.training.corpus import Corpus
from mtpos.training.trainer_input import pose_problem

_ITERATIONS = 3


def rough_beliefs(text: Sequence[Word]) -> np.ndarray:
    """Return the posterior of each reading of each token, shape (slots,), after a little Baum-Welch on the text.

    A factored model is trained on this text alone, for `_ITERATIONS` steps.
    """
    tokens, words = number(text)
    lattice, importance, estimator = pose_problem(
        Corpus(words, tokens, np.zeros(0, bool)), None, "factored", 1
    )
    expected = lattice.expect(estimator.start(lattice, importance))
    for _ in range(_ITERATIONS):
        expected = lattice.expect(estimator.estimate(expected.counts))
    return expected.posteriors
