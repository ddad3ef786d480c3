"""Clusters words by exchange, for a class bigram model (Kneser and Ney 1993; Martin, Liermann and Ney 1995).

The model is P(w | v) = P(class of w | class of v) P(w | class of w). If N(c, d) counts class c followed by
class d, and N(c) counts the tokens of class c, the part of its log likelihood that depends on the classes is

    Σ_c,d N(c, d) log N(c, d) - 2 Σ_c N(c) log N(c)

Each word in turn is taken out of its class, and put into the one where this sum gains most. Only the cells
of the classes that stand beside the word change, so all classes can be tried at little cost.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import offsets
from mtpos.base.jit import kernel

# n log n is looked up for counts below this.
_TABLE_SIZE = 1 << 16
# The pseudo-counts, in words, that each class has for each feature.
_FEATURE_PRIOR = 10.0
# A smaller gain may be rounding error, and taking it would move words to and fro for ever.
_LEAST_GAIN = 1e-7


class _NeighbourLists(NamedTuple):
    """The words on one side of each word. Those of word w are at `starts[w]` to `starts[w + 1] - 1`."""

    starts: np.ndarray  # (words + 1,)
    words: np.ndarray  # (distinct bigrams,)
    counts: np.ndarray  # (distinct bigrams,)


class _ClassCounts(NamedTuple):
    """The counts of class bigrams, N(c, d), and of each class's tokens, N(c).

    The bigrams are kept both ways round, so that the inner loops run along a row.
    """

    into: np.ndarray  # (classes, movable): [x, c] is N(x, c)
    out_of: np.ndarray  # (classes, movable): [x, c] is N(c, x)
    tokens: np.ndarray  # (classes,)


class _FeatureCounts(NamedTuple):
    """The features of each word, and how many distinct words of each class have each value.

    The values of all features are numbered in one series.
    """

    values: np.ndarray  # (words, features)
    weights: np.ndarray  # (features,)
    priors: np.ndarray  # (values,) pseudo-counts
    words_with_value: np.ndarray  # (values, movable)
    words: np.ndarray  # (movable,)


class _NeighbourClasses(NamedTuple):
    """The neighbours on one side of the word that is being moved, by class."""

    counts: np.ndarray  # (classes,) leaving out the word itself
    classes: np.ndarray  # the classes whose count is not 0
    repeats: int  # how often the word is its own neighbour


def exchange_clustering(
    tokens: np.ndarray,
    classes: np.ndarray,
    movable: int,
    *,
    iterations: int = 10,
    features: np.ndarray | None = None,
    feature_weights: Sequence[float] | float = 1.0,
) -> np.ndarray:
    """Improve a clustering of words for a class bigram model, by moving one word at a time.

    Args:
        tokens: (tokens,) the text, as numbers of words.
        classes: (words,) the class that each word starts in. It is not changed.
        movable: Words in the classes below this move among those. The others stay, and serve as context.
        iterations: The most passes over the words. A pass that moves no word is the last.
        features: (words, features) small whole numbers, such as one for each word's ending. A class then
            also draws its words, and their features, from its own distributions (Clark 2003). This
            decides for rare words, whose neighbours say little.
        feature_weights: What the log probability of each feature is multiplied by; or one number for all.

    Returns:
        (words,) the new class of each word.

    Raises:
        ValueError: If a token is not an index into `classes`, or a class is negative.
    """
    words = len(classes)
    if len(tokens) and (tokens.min() < 0 or tokens.max() >= words or classes.min() < 0):
        raise ValueError("every token needs a class")
    classes = classes.astype(np.int64)
    frequencies = np.bincount(tokens, minlength=words)
    by_frequency = np.argsort(-frequencies, kind="stable")
    moving = by_frequency[(classes[by_frequency] < movable) & (frequencies[by_frequency] > 0)]

    following, preceding = _find_neighbours(tokens, words)
    counts = _count_classes(following, frequencies, classes, movable)
    feature_counts = _count_features(features, feature_weights, moving, classes, movable)
    table = np.arange(_TABLE_SIZE) * np.log(np.maximum(np.arange(_TABLE_SIZE), 1))
    for _ in range(iterations):
        if not _move_words(moving, classes, frequencies, following, preceding, counts, feature_counts, table):
            break
    return classes


def _find_neighbours(tokens: np.ndarray, words: int) -> tuple[_NeighbourLists, _NeighbourLists]:
    """Return the words that follow each word, and the words that precede it, with their counts."""
    bigrams, counts = np.unique(tokens[:-1].astype(np.int64) * words + tokens[1:], return_counts=True)
    left, right = np.divmod(bigrams, words)
    by_right = np.argsort(right, kind="stable")
    following = _NeighbourLists(offsets(np.bincount(left, minlength=words)), right, counts)
    preceding = _NeighbourLists(
        offsets(np.bincount(right, minlength=words)), left[by_right], counts[by_right]
    )
    return following, preceding


def _count_classes(
    following: _NeighbourLists, frequencies: np.ndarray, classes: np.ndarray, movable: int
) -> _ClassCounts:
    """Count the class bigrams, and the tokens of each class."""
    size = max(movable, int(classes.max(initial=0)) + 1)
    left, right = np.repeat(classes, np.diff(following.starts)), classes[following.words]
    bigrams = np.bincount(left * size + right, following.counts, size**2).astype(np.int64).reshape(size, size)
    return _ClassCounts(
        into=bigrams[:, :movable].copy(),
        out_of=bigrams[:movable].T.copy(),
        tokens=np.bincount(classes, frequencies, size).astype(np.int64),
    )


def _count_features(
    features: np.ndarray | None,
    weights: Sequence[float] | float,
    moving: np.ndarray,
    classes: np.ndarray,
    movable: int,
) -> _FeatureCounts:
    """Count how many of the `moving` words in each class have each feature value, and set the values' priors."""
    features = np.zeros((len(classes), 0), np.int64) if features is None else features.astype(np.int64)
    values_per_feature = features.max(0, initial=0) + 1
    values = features + offsets(values_per_feature)[:-1]
    words_with_value = np.zeros((values_per_feature.sum(), movable), np.int64)
    np.add.at(words_with_value, (values[moving], classes[moving, None]), 1)
    return _FeatureCounts(
        values=values,
        weights=np.broadcast_to(np.array(weights, float), values_per_feature.shape).copy(),
        # The prior is shared out by how common each value is among all words, smoothed by half a word.
        priors=_FEATURE_PRIOR * (words_with_value.sum(1) + 0.5) / (len(moving) + 1),
        words_with_value=words_with_value,
        words=np.bincount(classes[moving], minlength=movable),
    )


@kernel
def _move_words(
    moving: np.ndarray,
    classes: np.ndarray,
    frequencies: np.ndarray,
    following: _NeighbourLists,
    preceding: _NeighbourLists,
    counts: _ClassCounts,
    features: _FeatureCounts,
    table: np.ndarray,
) -> int:
    """Move each of the `moving` words to its best class, and return how many changed class.

    It updates `classes`, `counts` and `features` in place. `table` holds n log n for small n.
    """
    size, movable = counts.into.shape
    after_counts, before_counts = np.zeros(size, np.int64), np.zeros(size, np.int64)
    after_classes, before_classes = np.empty(size, np.int64), np.empty(size, np.int64)
    gains = np.empty(movable)
    moves = 0
    for word in moving:
        old, frequency = classes[word], frequencies[word]
        after = _count_neighbour_classes(word, following, classes, after_counts, after_classes)
        before = _count_neighbour_classes(word, preceding, classes, before_counts, before_classes)
        _add_word(word, frequency, before, after, old, np.int64(-1), counts, features)

        _set_bigram_gains(gains, frequency, before, after, counts, table)
        if len(features.weights):
            _add_feature_gains(gains, word, features)
        best = np.argmax(gains)
        if gains[best] <= gains[old] + _LEAST_GAIN:
            best = old

        _add_word(word, frequency, before, after, best, np.int64(1), counts, features)
        classes[word] = best
        moves += best != old
        after_counts[after.classes] = 0
        before_counts[before.classes] = 0
    return moves


@kernel
def _count_neighbour_classes(
    word: int, neighbours: _NeighbourLists, classes: np.ndarray, counts: np.ndarray, found: np.ndarray
) -> _NeighbourClasses:
    """Count the neighbours on one side of `word` by their class.

    The result is built in the buffers `counts`, which must be all 0, and `found`. Both have the shape (classes,).
    """
    size = repeats = 0
    for bigram in range(neighbours.starts[word], neighbours.starts[word + 1]):
        neighbour = neighbours.words[bigram]
        if neighbour == word:
            repeats = neighbours.counts[bigram]
            continue
        c = classes[neighbour]
        if counts[c] == 0:
            found[size] = c
            size += 1
        counts[c] += neighbours.counts[bigram]
    return _NeighbourClasses(counts, found[:size], repeats)


@kernel
def _add_word(
    word: int,
    frequency: int,
    before: _NeighbourClasses,
    after: _NeighbourClasses,
    c: int,
    sign: int,
    counts: _ClassCounts,
    features: _FeatureCounts,
) -> None:
    """Add the word to the counts of class `c` if `sign` is 1, or take it out of them if `sign` is -1."""
    movable = counts.into.shape[1]
    for other in after.classes:
        counts.out_of[other, c] += sign * after.counts[other]
        if other < movable:
            counts.into[c, other] += sign * after.counts[other]
    for other in before.classes:
        counts.into[other, c] += sign * before.counts[other]
        if other < movable:
            counts.out_of[c, other] += sign * before.counts[other]
    counts.into[c, c] += sign * after.repeats
    counts.out_of[c, c] += sign * after.repeats
    counts.tokens[c] += sign * frequency
    features.words[c] += sign
    for value in features.values[word]:
        features.words_with_value[value, c] += sign


@kernel
def _set_bigram_gains(
    gains: np.ndarray,
    frequency: int,
    before: _NeighbourClasses,
    after: _NeighbourClasses,
    counts: _ClassCounts,
    table: np.ndarray,
) -> None:
    """Set `gains[c]` to what the log likelihood gains if the word, now in no class, joins class c."""
    for c in range(len(gains)):
        gains[c] = 2 * (_n_log_n(counts.tokens[c], table) - _n_log_n(counts.tokens[c] + frequency, table))
        on_right, on_left = after.counts[c], before.counts[c]
        if after.repeats or (on_right and on_left):
            # N(c, c) grows from both sides at once. This corrects the loops below, which add each alone.
            n = counts.into[c, c]
            gains[c] += _n_log_n(n + on_right + on_left + after.repeats, table) + _n_log_n(n, table)
            gains[c] -= _n_log_n(n + on_right, table) + _n_log_n(n + on_left, table)
    for side, bigrams in ((after, counts.out_of), (before, counts.into)):
        for other in side.classes:
            row, count = bigrams[other], side.counts[other]
            for c in range(len(gains)):
                gains[c] += _n_log_n(row[c] + count, table) - _n_log_n(row[c], table)


@kernel
def _add_feature_gains(gains: np.ndarray, word: int, features: _FeatureCounts) -> None:
    """Add log P(c) + Σ_feature weight · log P(the word's value | c) to `gains[c]`, up to a constant.

    P(c) ∝ words in c + 1
    P(value | c) = (words in c with the value + the value's prior) / (words in c + _FEATURE_PRIOR)
    """
    total_weight = features.weights.sum()
    for c in range(len(gains)):
        words = features.words[c]
        gains[c] += np.log(words + 1) - total_weight * np.log(words + _FEATURE_PRIOR)
    for feature, value in enumerate(features.values[word]):
        weight, prior = features.weights[feature], features.priors[value]
        log_prior = np.log(prior)
        for c in range(len(gains)):
            alike = features.words_with_value[value, c]
            gains[c] += weight * (np.log(alike + prior) if alike else log_prior)


@kernel
def _n_log_n(n: int, table: np.ndarray) -> float:
    """Return n · log n, from `table` if n is small."""
    return table[n] if n < _TABLE_SIZE else n * np.log(n)
