"""Weighs a word's parts of speech by its neighbours over the whole text.

This takes the place of the "paradigmatic cross-context tag modeling" that Cucerzan and Yarowsky (2002,
section 4) name and do not describe. It is a naive Bayes classifier over the words to the left and right.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

import mtpos
from mtpos_bootstrap.corpus import NumberedText, count_neighbours
from mtpos_bootstrap.emissions import AnalysisTable

# So many of the commonest words are contexts by themselves. Any other is known by its likeliest part of speech.
_CONTEXT_WORDS = 300
# Each part's counts of contexts are smoothed by this many, spread as for all parts together.
_PRIOR_COUNT = 20
_CONTEXT_PSEUDOCOUNT = 0.1
# A word's occurrences are far from independent: all together count as this many at most.
_EFFECTIVE_OCCURRENCES = 2
# Added to each likelihood, so that contexts alone rule nothing out.
_LIKELIHOOD_FLOOR = 0.01
# The number of a form that the text lacks.
_ABSENT = -1


def weigh_by_contexts(
    table: AnalysisTable, corpus: NumberedText, part_of_tag: np.ndarray, open_tags: Iterable[mtpos.Tag]
) -> AnalysisTable:
    """Return the table with lower priors for analyses whose part of speech fits the form's neighbours less well.

    `part_of_tag` is (tags,). Only analyses with one of the `open_tags` are judged: a closed class has too few
    words to show what its neighbours are like.
    """
    # These three are (analyses,).
    word = np.array([corpus.folded_numbers.get(form, _ABSENT) for form in table.forms])[table.form]
    part = part_of_tag[table.tag]
    in_text = word != _ABSENT

    parts_of_words = np.zeros((len(corpus.folded_numbers), part_of_tag.max() + 1))
    np.add.at(parts_of_words, (word[in_text], part[in_text]), table.share_within_form(table.prior)[in_text])
    likelihoods = context_likelihoods(corpus.folded_tokens, parts_of_words)

    judged = in_text & np.isin(table.tag, [table.tags.index(tag) for tag in open_tags])
    fit = np.ones(len(word))
    fit[judged] = likelihoods[word[judged], part[judged]] + _LIKELIHOOD_FLOOR
    return replace(table, prior=table.prior * fit / table.best_within_form(fit))


def context_likelihoods(tokens: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Return how well each word's neighbours fit each part of speech.

        log likelihood(word, part) = sum over its neighbours of log P(neighbour | part, side) / (count / 2 + 1)

    Args:
        tokens: (tokens,) the word at each place.
        parts: (words, parts) the present belief in each word's parts of speech.

    Returns:
        (words, parts), scaled so that the best of each word is 1.
    """
    counts = np.bincount(tokens, minlength=len(parts))
    rank = np.argsort(np.argsort(-counts, kind="stable"))
    context_of_word = np.where(rank < _CONTEXT_WORDS, rank, _CONTEXT_WORDS + parts.argmax(1))
    # A word weighs as the square root of its count, so that a few frequent ones do not define a part.
    damped_parts = parts / np.sqrt(np.maximum(counts, 1))[:, np.newaxis]
    logs = np.zeros(parts.shape)
    for side in (-1, 1):
        neighbours = count_neighbours(tokens, context_of_word[tokens], side, len(parts))  # (words, contexts)
        logs += neighbours @ np.log(_context_given_part(neighbours.T @ damped_parts))
    logs /= (counts / _EFFECTIVE_OCCURRENCES + 1)[:, np.newaxis]
    return np.exp(logs - logs.max(1, keepdims=True))


def _context_given_part(counts: np.ndarray) -> np.ndarray:
    """Return smoothed P(context | part of speech) from counts, shape (contexts, parts). Each column sums to 1."""
    smoothed = counts + _PRIOR_COUNT * (counts.sum(1, keepdims=True) + _CONTEXT_PSEUDOCOUNT) / counts.sum()
    return smoothed / smoothed.sum(0)
