"""Learns to guess unknown words from the rare known ones, which resemble them most.

With c(tags, ending) counted over distinct words, each sharing 1 among its readings:

    P(tags | ending) = (c(tags, ending) + k · P(tags | ending less its first letter)) / (c(ending) + k)
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mtpos.base.arrays import group_totals, number
from mtpos.models.context.guesses import Guesser, ending_keys
from mtpos.models.hmm.vocabulary import Vocabulary

_RARE = 10
_PRIOR = 5.0
_MIN_WORDS_WITH_ENDING = 2
_MAX_GUESSES = 8
_LEAST_PROBABILITY = 0.01
# Smaller probabilities are not passed on to longer endings.
_NEGLIGIBLE = 0.001


def learn_guesser(vocabulary: Vocabulary, counts: np.ndarray) -> Guesser:
    """Return a guesser learned from the endings of rare words. `counts` is how often each candidate was chosen.

    Each ending that two or more words have keeps its likeliest tag strings, smoothed toward the next shorter ending.
    """
    keys, tags, table = _count_endings(vocabulary, counts)
    totals = table.sum(1)
    probabilities: dict[str, dict[int, float]] = {}
    endings = {}
    for row in sorted(range(len(keys)), key=lambda row: len(keys[row])):
        key = keys[row]
        if round(totals[row]) < _MIN_WORDS_WITH_ENDING:
            continue
        shorter = probabilities[key[0] + key[2:]] if len(key) > 1 else {}
        mass = {tag: _PRIOR * probability for tag, probability in shorter.items()}
        cells = slice(table.indptr[row], table.indptr[row + 1])
        for tag, count in zip(table.indices[cells].tolist(), table.data[cells].tolist(), strict=True):
            mass[tag] = mass.get(tag, 0.0) + count
        total = float(totals[row]) + _PRIOR * bool(shorter)
        by_tag = probabilities[key] = {tag: m / total for tag, m in mass.items() if m > _NEGLIGIBLE * total}
        likeliest = sorted(by_tag, key=by_tag.__getitem__, reverse=True)[:_MAX_GUESSES]
        endings[key] = " ".join(
            f"{tag} {round(100 * by_tag[tag])}" for tag in likeliest if by_tag[tag] > _LEAST_PROBABILITY
        )
    return Guesser(tags, endings)


def _count_endings(
    vocabulary: Vocabulary, counts: np.ndarray
) -> tuple[list[str], list[str], sparse.csr_array]:
    """Return the keys of the rare words' endings, their tag strings, and a (keys, tag strings) table of counts.

    Each word shares a count of 1 among its readings, by `counts`. Unknown words, joins and readings with a tiny share
    are left out. The table has a spare row and column.
    """
    shares = counts / np.maximum(group_totals(vocabulary.word_of, counts), np.finfo(float).tiny)
    is_example = (vocabulary.frequencies[vocabulary.word_of] <= _RARE) & (shares > _LEAST_PROBABILITY)
    key_column, tag_column, weights = [], [], []
    for candidate in np.flatnonzero(is_example).tolist():
        word, parts = vocabulary.words[vocabulary.word_of[candidate]], vocabulary.parts[candidate]
        if word.analyses and len(parts) == 1:
            keys = ending_keys(word.surface)
            key_column += keys
            tag_column += [parts[0].tags] * len(keys)
            weights += [shares[candidate]] * len(keys)
    (rows, keys), (columns, tags) = number(key_column), number(tag_column)
    return keys, tags, sparse.csr_array((weights, (rows, columns)), (len(keys) + 1, len(tags) + 1), float)
