"""Finds the pairs of kinds of reading that the context model should learn to tell apart."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number
from mtpos.models.context.properties import ReadingKind
from mtpos.models.hmm.inflection import Inflection

# A contrast in which one side always wins still deserves this share of its count.
_ONE_SIDED = 0.05
# This many of the commonest changes of symbols are carried over to other tag strings.
_CARRIED_CHANGES = 200
_LEAST_WORTH = 1e-6


class Contrasts(NamedTuple):
    """The ordered pairs of kinds to tell apart, sorted, each with its reverse. Each array is (contrasts,).

    Attributes:
        worth: How much text is at stake.
        reverse: The contrast that has the two kinds the other way round.
        change: A number for what differs, such as `nom` for `acc`.
    """

    right: np.ndarray
    rival: np.ndarray
    worth: np.ndarray
    reverse: np.ndarray
    change: np.ndarray


class _Symbols(NamedTuple):
    """A kind of reading taken apart: its category, its other symbols, and the category of a joined part."""

    category: str
    others: frozenset[str]
    joined: str


class _SymbolChange(NamedTuple):
    """The symbols to remove and to add that turn one tag string into another."""

    removed: frozenset[str]
    added: frozenset[str]


def find_contrasts(
    kinds: Sequence[ReadingKind], chosen: sparse.csr_array, inflection: Inflection
) -> Contrasts:
    """Return the pairs of kinds that are rivals in some word, or that differ as such rivals do, with their worth.

    `chosen` is (words, kinds): how often each was chosen, with an entry for every kind that a word offers.
    """
    offered = chosen.copy()
    offered.data[:] = 1
    wins = sparse.csr_array(chosen.T @ offered)
    real = wins.multiply(wins.T).sqrt() + _ONE_SIDED * (wins + wins.T)
    symbols = [_split_symbols(kind) for kind in kinds]
    both_ways = real + _analogies(sparse.coo_array(real), symbols, chosen.sum(0))
    table = sparse.coo_array(sparse.triu(both_ways + both_ways.T, 1))
    right, rival = np.hstack([[table.row, table.col], [table.col, table.row]]).astype(np.int64)
    cells = right * len(kinds) + rival
    order = np.argsort(cells)
    right, rival, worth = right[order], rival[order], np.tile(table.data, 2)[order] + _LEAST_WORTH

    def change(a: int, b: int) -> Hashable:
        if symbols[a].category == symbols[b].category:
            return _symbol_change(symbols[a], symbols[b])
        return inflection.split(kinds[a].tags).core, inflection.split(kinds[b].tags).core

    changes, _ = number(map(change, right.tolist(), rival.tolist()))
    return Contrasts(right, rival, worth, np.searchsorted(cells[order], rival * len(kinds) + right), changes)


def _split_symbols(kind: ReadingKind) -> _Symbols:
    """Return the kind's category, the set of its other tags, and the category of its joined part."""
    category, *others = kind.tags.split(".")
    return _Symbols(category, frozenset(others), kind.joined)


def _symbol_change(one: _Symbols, other: _Symbols) -> _SymbolChange:
    """Return the symbols to remove from `one`, and to add, to get `other`."""
    return _SymbolChange(one.others - other.others, other.others - one.others)


def _analogies(real: sparse.coo_array, symbols: Sequence[_Symbols], counts: np.ndarray) -> sparse.csr_array:
    """Return the worth of the pairs of kinds that differ as `real` rivals do, shape (kinds, kinds).

    The worth of each change of symbols is shared out among its pairs by their (kinds,) `counts`. For example, Russian
    masculine nouns never show whether they are nominative or accusative, but feminine ones do. Only the commonest
    `_CARRIED_CHANGES` count, among those that keep the category and both remove and add a symbol.
    """
    worth: Counter = Counter()
    for a, b, pair_worth in zip(real.row.tolist(), real.col.tolist(), real.data.tolist(), strict=True):
        if symbols[a].category == symbols[b].category and all(
            change := _symbol_change(symbols[a], symbols[b])
        ):
            worth[change] += pair_worth
    numbers = {kind_symbols: kind for kind, kind_symbols in enumerate(symbols)}
    with_symbol: dict[str, set[int]] = defaultdict(set)
    for kind, kind_symbols in enumerate(symbols):
        for symbol in kind_symbols.others:
            with_symbol[symbol].add(kind)
    rows, columns, shares = [], [], []
    for (removed, added), total in worth.most_common(_CARRIED_CHANGES):
        pairs = []
        for kind in sorted(set.intersection(*(with_symbol[symbol] for symbol in removed))):
            changed = symbols[kind]._replace(others=symbols[kind].others - removed | added)
            if changed in numbers:
                pairs.append((kind, numbers[changed]))
        before, after = np.array(pairs, int).reshape(-1, 2).T
        weights = np.sqrt(counts[before] * counts[after])
        rows += before.tolist()
        columns += after.tolist()
        shares += (total * weights / max(weights.sum(), _LEAST_WORTH)).tolist()
    return sparse.csr_array((shares, (np.array(rows, int), np.array(columns, int))), real.shape, float)
