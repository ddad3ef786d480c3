"""One class for each word. Re-estimating these with an HMM scored worse in every language tried."""

from __future__ import annotations

import numpy as np

import mtpos

# For the shape, the endings of one, two and three characters, and the first character.
_FEATURE_WEIGHTS = np.array([8, 0.8, 0.4, 0.2, 0.8])
# About the number of parts of speech. Fine classes that grow out of coarse ones seldom straddle two.
_COARSE_CLASSES = 12
_CONTEXT_WORDS = 500
_DIMENSIONS = 40
_SPELLING_IN_VECTORS = 0.25


def _improved(text: mtpos.Text, start: np.ndarray, size: int, spelling: float, passes: int) -> np.ndarray:
    start = np.concatenate([[size], start[1:]])
    weights = (_FEATURE_WEIGHTS * spelling).tolist()
    return mtpos.exchange_clustering(
        text.tokens, start, size, iterations=passes, features=text.features, feature_weights=weights
    )


def _model(text: mtpos.Text, classes: np.ndarray, size: int) -> mtpos.Induced:
    states = classes[text.tokens]
    steps = (
        np.bincount(states[:-1] * (size + 1) + states[1:], minlength=(size + 1) ** 2).reshape(size + 1, -1)
        + 0.1
    )
    return mtpos.Induced(
        (classes[:, None] == np.arange(size)).astype(np.float32), steps / steps.sum(1, keepdims=True)
    )


def plain(text: mtpos.Text, size: int, seed: int, spelling: float) -> mtpos.Induced:
    start = np.random.default_rng(seed).integers(size, size=len(text.words))
    start[1 : size + 1] = np.arange(size)[: len(start) - 1]
    return _model(text, _improved(text, start, size, spelling, 8), size)


def coarse_to_fine(text: mtpos.Text, size: int, seed: int, spelling: float) -> mtpos.Induced:
    coarse = min(_COARSE_CLASSES, size)
    classes = _improved(text, _prototype_classes(text, coarse, seed), coarse, spelling, 12)
    return _model(text, _improved(text, classes, size, spelling, 20), size)


def _prototype_classes(text: mtpos.Text, size: int, seed: int) -> np.ndarray:
    """k-means on each word's neighbours and spelling, in few dimensions."""
    from scipy import sparse
    from sklearn.cluster import KMeans
    from sklearn.preprocessing import normalize
    from sklearn.utils.extmath import randomized_svd

    words, tokens = np.arange(len(text.words)), text.tokens
    # A rare neighbour counts as its last character.
    context = np.where(words < _CONTEXT_WORDS, words, _CONTEXT_WORDS + text.features[:, 1])
    blocks = []
    for word, neighbour in ((tokens[1:], tokens[:-1]), (tokens[:-1], tokens[1:])):
        counts = sparse.csr_matrix((np.ones(len(word)), (word, context[neighbour])))
        blocks.append(normalize(counts.sqrt() @ sparse.diags((np.ravel(counts.sum(0)) + 1) ** -0.25)))
    for column in text.features.T[[0, 1, 4]]:
        blocks.append(sparse.csr_matrix((np.full(len(words), _SPELLING_IN_VECTORS), (words, column))))
    vectors, trust = sparse.hstack(blocks).tocsr(), np.minimum(text.frequencies, 30)
    axes = randomized_svd(sparse.diags(np.sqrt(trust)) @ vectors, _DIMENSIONS, n_iter=10, random_state=seed)[
        2
    ]
    points = normalize(vectors @ axes.T).round(6)
    size = min(size, len(np.unique(points, axis=0)))
    return KMeans(size, n_init=4, random_state=seed).fit(points, sample_weight=trust).labels_.astype(int)
