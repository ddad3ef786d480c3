"""Finds a start for exchange clustering, by k-means on each word's neighbours and spelling in few dimensions."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

import mtpos

# Columns of `Text.features`.
_SHAPE, _LAST_CHARACTER, _FIRST_CHARACTER = 0, 1, 4
# As a neighbour, a word that is not among this many commonest counts as its last character.
_CONTEXT_WORDS = 500
# A neighbour's column is multiplied by its frequency to this power, so that the commonest do not decide all.
_NEIGHBOUR_DAMPING = -0.25
# The length of a spelling feature's part of the vector. The neighbours on each side have the length 1.
_SPELLING_WEIGHT = 0.25
# A word weighs as much as its frequency, up to this, since the vector of a rare word is mostly noise.
_MAX_WORD_WEIGHT = 30
_DIMENSIONS = 40
_SVD_ITERATIONS = 10
_KMEANS_STARTS = 4
# Points that agree to this many decimals are one point; k-means needs as many points as clusters.
_DECIMALS = 6


def cluster_by_context(text: mtpos.Text, size: int, seed: int) -> np.ndarray:
    """Return a class below `size` for each word, by k-means on its neighbours and spelling, shape (words,)."""
    vectors = sparse.hstack([*_neighbour_blocks(text), *_spelling_blocks(text)]).tocsr()
    word_weights = np.minimum(text.frequencies, _MAX_WORD_WEIGHT)
    weighted = sparse.diags(np.sqrt(word_weights)) @ vectors
    _, _, axes = randomized_svd(weighted, _DIMENSIONS, n_iter=_SVD_ITERATIONS, random_state=seed)
    points = normalize(vectors @ axes.T).round(_DECIMALS)
    clusters = min(size, len(np.unique(points, axis=0)))
    kmeans = KMeans(clusters, n_init=_KMEANS_STARTS, random_state=seed)
    return kmeans.fit(points, sample_weight=word_weights).labels_.astype(int)


def _neighbour_blocks(text: mtpos.Text) -> list[sparse.csr_matrix]:
    """Return two matrices of each word's damped counts of neighbours, for its left and its right side.

    Their shape is (words, kinds of neighbour), and each row has the length 1.
    """
    ranks = np.arange(len(text.words))
    kind_of_word = np.where(ranks < _CONTEXT_WORDS, ranks, _CONTEXT_WORDS + text.features[:, _LAST_CHARACTER])
    earlier, later = text.tokens[:-1], text.tokens[1:]
    blocks = []
    for words, neighbours in ((later, earlier), (earlier, later)):
        counts = sparse.csr_matrix((np.ones(len(words)), (words, kind_of_word[neighbours])))
        damping = (np.ravel(counts.sum(0)) + 1) ** _NEIGHBOUR_DAMPING
        blocks.append(normalize(counts.sqrt() @ sparse.diags(damping)))
    return blocks


def _spelling_blocks(text: mtpos.Text) -> list[sparse.csr_matrix]:
    """Return a one-hot matrix, (words, values), for each of the word's shape, last character and first character."""
    words = np.arange(len(text.words))
    cells = np.full(len(words), _SPELLING_WEIGHT)
    return [
        sparse.csr_matrix((cells, (words, text.features[:, feature])))
        for feature in (_SHAPE, _LAST_CHARACTER, _FIRST_CHARACTER)
    ]
