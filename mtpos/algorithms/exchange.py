"""Exchange clustering for a class bigram model (Kneser and Ney 1993; Martin, Liermann and Ney 1995)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import offsets
from mtpos.base.jit import kernel

_TABLE_SIZE = 1 << 16
_FEATURE_PRIOR = 10.0


def exchange_clustering(
    tokens: np.ndarray,
    classes: np.ndarray,
    movable: int,
    *,
    iterations: int = 10,
    features: np.ndarray | None = None,
    feature_weights: Sequence[float] | float = 1.0,
) -> np.ndarray:
    """Improves `classes`, which has one for each word of the text `tokens`, by moving a word at a time.

    Words in the classes below `movable` move among those; the others stay, and serve as context.
    `features` has a row of small numbers for each word, such as its endings. A class then also draws its words,
    and their features, from distributions of its own (Clark 2003), which decides for rare words.
    """
    size = len(classes)
    if len(tokens) and not (0 <= tokens.min() and tokens.max() < size and classes.min() >= 0):  # noqa: SIM300
        raise ValueError("every token needs a class")
    pairs, counts = np.unique(tokens[:-1].astype(np.int64) * size + tokens[1:], return_counts=True)
    left, right = np.divmod(pairs, size)
    by_right = np.argsort(right, kind="stable")
    following = (offsets(np.bincount(left, minlength=size)), right, counts)
    preceding = (offsets(np.bincount(right, minlength=size)), left[by_right], counts[by_right])
    frequencies = np.bincount(tokens, minlength=size)
    classes = classes.astype(np.int64)
    total = max(movable, int(classes.max(initial=0)) + 1)
    bigrams = np.bincount(classes[left] * total + classes[right], counts, total**2).astype(np.int64)
    bigrams = bigrams.reshape(total, total)
    # Only the rows and columns of movable classes change; both are kept with those classes contiguous.
    into, out_of = bigrams[:, :movable].copy(), bigrams[:movable].T.copy()
    sizes = np.bincount(classes, frequencies, total).astype(np.int64)
    order = np.argsort(-frequencies, kind="stable")
    order = order[(classes[order] < movable) & (frequencies[order] > 0)]
    table = np.arange(_TABLE_SIZE) * np.log(np.maximum(np.arange(_TABLE_SIZE), 1))
    columns = np.zeros((size, 0), np.int64) if features is None else features.astype(np.int64)
    kinds = columns.max(0, initial=0) + 1
    columns = columns + offsets(kinds)[:-1]
    holders = np.zeros((kinds.sum(), movable), np.int64)
    np.add.at(holders, (columns[order], classes[order, None]), 1)
    weights = np.broadcast_to(np.array(feature_weights, float), kinds.shape).copy()
    # How common each value is overall is what a class starts from.
    priors = _FEATURE_PRIOR * (holders.sum(1) + 0.5) / (len(order) + 1)
    spelling = (columns, weights, priors, holders, np.bincount(classes[order], minlength=movable))
    for _ in range(iterations):
        if not _sweep(
            order, classes, frequencies, following, preceding, into, out_of, sizes, table, spelling
        ):
            break
    return classes


@kernel
def _n_log_n(n: int, table: np.ndarray) -> float:
    return table[n] if n < _TABLE_SIZE else n * np.log(n)


@kernel
def _gather(
    word: int, neighbours: tuple, classes: np.ndarray, counts: np.ndarray, found: np.ndarray
) -> tuple:
    """Counts the word's neighbours by class. Returns how many classes, and how often it is its own."""
    starts, others, weights = neighbours
    size = own = 0
    for j in range(starts[word], starts[word + 1]):
        if others[j] == word:
            own = weights[j]
            continue
        c = classes[others[j]]
        if counts[c] == 0:
            found[size] = c
            size += 1
        counts[c] += weights[j]
    return size, own


@kernel
def _shift(
    c: int, sign: int, counts: np.ndarray, found: np.ndarray, table: np.ndarray, mirror: np.ndarray
) -> None:
    for other in found:
        table[other, c] += sign * counts[other]
        if other < table.shape[1]:
            mirror[c, other] += sign * counts[other]


@kernel
def _add_spelling(word: int, spelling: tuple, gains: np.ndarray) -> None:
    columns, weights, priors, holders, members = spelling
    for c in range(len(gains)):
        gains[c] += np.log(members[c] + 1) - weights.sum() * np.log(members[c] + _FEATURE_PRIOR)
    for column, value in enumerate(columns[word]):
        never = np.log(priors[value])
        for c in range(len(gains)):
            gains[c] += weights[column] * (
                np.log(holders[value, c] + priors[value]) if holders[value, c] else never
            )


@kernel
def _sweep(
    order: np.ndarray,
    classes: np.ndarray,
    frequencies: np.ndarray,
    following: tuple,
    preceding: tuple,
    into: np.ndarray,
    out_of: np.ndarray,
    sizes: np.ndarray,
    table: np.ndarray,
    spelling: tuple,
) -> int:
    """`into[x, c]` counts class x before c, and `out_of[x, c]` counts x after c. Returns the moves made."""
    total, movable = into.shape
    after, before = np.zeros(total, np.int64), np.zeros(total, np.int64)
    after_room, before_room = np.empty(total, np.int64), np.empty(total, np.int64)
    gains = np.empty(movable)
    columns, _, _, holders, members = spelling
    moves = 0
    for word in order:
        size, own = _gather(word, following, classes, after, after_room)
        after_classes = after_room[:size]
        before_classes = before_room[: _gather(word, preceding, classes, before, before_room)[0]]
        best = old = classes[word]
        for sign in (-1, 1):
            if sign > 0:
                for c in range(movable):
                    gains[c] = 2 * (_n_log_n(sizes[c], table) - _n_log_n(sizes[c] + frequencies[word], table))
                    if own or (after[c] and before[c]):
                        # The cell of a class with itself gets both sides at once.
                        n = into[c, c]
                        gains[c] += _n_log_n(n + after[c] + before[c] + own, table) + _n_log_n(n, table)
                        gains[c] -= _n_log_n(n + after[c], table) + _n_log_n(n + before[c], table)
                for found, counts, cells in ((after_classes, after, out_of), (before_classes, before, into)):
                    for other in found:
                        row, count = cells[other], counts[other]
                        for c in range(movable):
                            gains[c] += _n_log_n(row[c] + count, table) - _n_log_n(row[c], table)
                if columns.shape[1]:
                    _add_spelling(word, spelling, gains)
                best = np.argmax(gains)
                if gains[best] <= gains[old] + 1e-7:
                    best = old
            _shift(best, sign, after, after_classes, out_of, into)
            _shift(best, sign, before, before_classes, into, out_of)
            into[best, best] += sign * own
            out_of[best, best] += sign * own
            sizes[best] += sign * frequencies[word]
            members[best] += sign
            for value in columns[word]:
                holders[value, best] += sign
        classes[word] = best
        moves += best != old
        after[after_classes] = 0
        before[before_classes] = 0
    return moves
