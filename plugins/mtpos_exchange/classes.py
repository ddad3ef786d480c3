"""Gives each word one class, by `mtpos.exchange_clustering`.

The classes are final: re-estimating them with an HMM lowers their agreement with parts of speech.
"""

from __future__ import annotations

import numpy as np

import mtpos

# The weights of the columns of `Text.features`: the shape, the last one, two and three characters, and the first.
_FEATURE_WEIGHTS = np.array([8, 0.8, 0.4, 0.2, 0.8])
# This is about the number of parts of speech. Fine classes that grow out of coarse ones seldom straddle two.
_COARSE_CLASSES = 12
_PASSES_FROM_RANDOM = 8
_COARSE_PASSES = 12
_FINE_PASSES = 20
_TRANSITION_PSEUDO_COUNT = 0.1


def induce_from_random(text: mtpos.Text, size: int, seed: int, spelling: float) -> mtpos.Induced:
    """Return a model of `size` classes, by exchange clustering from a random start (the method `exchange`).

    The commonest words start in a class each, and the others anywhere.
    """
    classes = np.random.default_rng(seed).integers(size, size=len(text.words))
    commonest = min(size, len(text.words) - 1)
    classes[1 : commonest + 1] = np.arange(commonest)
    classes = _improve_classes(text, classes, size, spelling, _PASSES_FROM_RANDOM)
    return _estimate_model(text, classes, size)


def induce_coarse_to_fine(text: mtpos.Text, size: int, seed: int, spelling: float) -> mtpos.Induced:
    """Return a model of `size` classes that grow out of a few coarse ones (the method `combined`).

    The fine classes start empty, and exchange clustering moves words to them from the coarse ones.
    """
    # This loads scikit-learn, which the other method does without.
    from mtpos_exchange.prototypes import cluster_by_context

    coarse_size = min(_COARSE_CLASSES, size)
    classes = cluster_by_context(text, coarse_size, seed)
    classes = _improve_classes(text, classes, coarse_size, spelling, _COARSE_PASSES)
    classes = _improve_classes(text, classes, size, spelling, _FINE_PASSES)
    return _estimate_model(text, classes, size)


def _improve_classes(
    text: mtpos.Text, classes: np.ndarray, size: int, spelling: float, passes: int
) -> np.ndarray:
    """Return the class of each word after exchange clustering that starts from `classes`, shape (words,).

    Word 0, the sentence boundary, is put in the class `size` and stays there.
    """
    start = np.concatenate([[size], classes[1:]])
    weights = (_FEATURE_WEIGHTS * spelling).tolist()
    return mtpos.exchange_clustering(
        text.tokens, start, size, iterations=passes, features=text.features, feature_weights=weights
    )


def _estimate_model(text: mtpos.Text, classes: np.ndarray, size: int) -> mtpos.Induced:
    """Return the HMM for a clustering, given the class of each word.

    A word has the weight 1 in its class and 0 elsewhere. The transitions are smoothed class bigrams.
    """
    states, number_of_states = classes[text.tokens], size + 1
    bigrams = np.bincount(states[:-1] * number_of_states + states[1:], minlength=number_of_states**2)
    smoothed = bigrams.reshape(number_of_states, number_of_states) + _TRANSITION_PSEUDO_COUNT
    is_member = classes[:, None] == np.arange(size)
    return mtpos.Induced(is_member.astype(np.float32), smoothed / smoothed.sum(1, keepdims=True))
