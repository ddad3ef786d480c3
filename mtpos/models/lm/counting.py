"""Computes the estimate of `algorithms/kneser_ney.py` for a text of any size: only the vocabulary stays in memory.

Each step reads a table of n-grams in order, and sorts its results on disk for the next (Heafield et al. 2013).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mtpos.algorithms.kneser_ney import COUNTS_OF_COUNTS, END, START, discounted, discounts
from mtpos.files.records import Lookup, Space, Table, run_starts, sort_blocks, table_of


class Keys(NamedTuple):
    """The packing of n-grams of one length into keys that sort as their words do: integers if they fit, else bytes."""

    length: int
    vocabulary: int

    @property
    def dtype(self) -> np.dtype:
        """Return the type of a key."""
        return np.dtype(np.int64 if self.vocabulary**self.length < 1 << 63 else f"S{4 * self.length}")

    def pack(self, words: np.ndarray) -> np.ndarray:
        """Return the key of each row of the (n-grams, length) word numbers."""
        if self.dtype == np.int64:
            return np.ravel_multi_index(tuple(words.T), (self.vocabulary,) * self.length)
        return np.ascontiguousarray(words, ">u4").view(self.dtype).ravel()

    def unpack(self, keys: np.ndarray) -> np.ndarray:
        """Return the word numbers of each key, shape (n-grams, length)."""
        if self.dtype == np.int64:
            return np.column_stack(np.unravel_index(keys, (self.vocabulary,) * self.length))
        return np.ascontiguousarray(keys).view(">u4").reshape(-1, self.length).astype(np.int64)

    @property
    def shorter(self) -> Keys:
        """Return the packing for n-grams that are one word shorter."""
        return self._replace(length=self.length - 1)

    def layout(self, **fields: object) -> np.dtype:
        """Return the type of a record that holds a key and then these fields."""
        return np.dtype([("key", self.dtype), *fields.items()])


class Order(NamedTuple):
    """The n-grams of one length, sorted. `backoffs` has those that are the context of a longer one."""

    keys: Keys
    probabilities: Table
    backoffs: Table | None


def _records(dtype: np.dtype, *fields: object) -> np.ndarray:
    """Return a structured array of type `dtype` whose columns are `fields`, in order."""
    records = np.empty(len(fields[0]), dtype)  # type: ignore[arg-type]
    for name, values in zip(dtype.names or (), fields, strict=True):
        records[name] = values
    return records


def estimate_on_disk(text: Table, vocabulary: int, order: int, space: Space) -> list[Order]:
    """Return the Kneser-Ney probabilities and backoffs of each order, unigrams first.

    `text` is word numbers: sentences in a row, each between START and END.
    """
    counts: list[Table] = []
    for length in range(order, 0, -1):
        counts.append(_count(text, counts[-1] if counts else None, Keys(length, vocabulary), space))
    orders = [_unigrams(counts.pop(), Keys(1, vocabulary), space)]
    while counts:
        keys, lower = Keys(len(orders) + 1, vocabulary), orders.pop()
        probabilities, backoffs = _interpolate(counts.pop(), lower.probabilities, keys, space)
        orders += [lower._replace(backoffs=backoffs), Order(keys, probabilities, None)]
    return orders


def _occurrences(text: Table, length: int, at_start_only: bool) -> Iterator[np.ndarray]:
    """Yield the n-grams that lie within a sentence, or only those that open one, in (n-grams, length) blocks."""
    rest = np.empty(0, text.dtype)
    for block in text.blocks():
        words = np.concatenate([rest, block])
        rest = words[max(0, len(words) - length + 1) :]
        if len(words) >= length:
            windows = sliding_window_view(words, length)
            windows = windows[windows[:, 0] == START] if at_start_only else windows
            yield windows[(windows[:, :-1] != END).all(1)]


def _count(text: Table, longer: Table | None, keys: Keys, space: Space) -> Table:
    """Return a sorted table of the n-grams of one length with their Kneser-Ney counts.

    At the highest order (`longer` is None) and at the start of a sentence, the count is of occurrences. Otherwise it
    is of the distinct words that come before the n-gram in the table `longer`.
    """
    found: Iterable[np.ndarray] = _occurrences(text, keys.length, at_start_only=longer is not None)
    if longer is not None:
        longer_keys = keys._replace(length=keys.length + 1)
        found = chain(found, (longer_keys.unpack(block["key"])[:, 1:] for block in longer.blocks()))
    dtype = keys.layout(count=np.int64)
    ones = (_records(dtype, keys.pack(words), 1) for words in found)
    return table_of(sort_blocks(ones, dtype, space), dtype, space)


def _counts_of_counts(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Return how many n-grams have the count 0, 1, and so on. The last entry is for all higher counts."""
    found = np.zeros(COUNTS_OF_COUNTS, int)
    for counts in blocks:
        found += np.bincount(np.minimum(counts, COUNTS_OF_COUNTS - 1), minlength=COUNTS_OF_COUNTS)
    return found


def _unigrams(table: Table, keys: Keys, space: Space) -> Order:
    """Return the smoothed probability of every word, from the table of unigram counts."""
    counts = np.zeros(keys.vocabulary, int)
    for block in table.blocks():
        counts[block["key"]] = block["count"]
    counts[START] = 0
    direct, [backoff] = discounted(counts, np.zeros_like(counts), 1, discounts(_counts_of_counts([counts])))
    dtype = keys.layout(value=float)
    records = _records(dtype, np.arange(len(counts)), direct + backoff * (1 / (keys.vocabulary - 1)))
    return Order(keys, table_of([records], dtype, space), None)


def _whole_contexts(counts: Table, keys: Keys) -> Iterator[np.ndarray]:
    """Yield the table's records in blocks, cut so that the n-grams of one context are in one block."""
    rest = np.empty(0, counts.dtype)
    for block in counts.blocks():
        records = np.concatenate([rest, block])
        last = run_starts(keys.shorter.pack(keys.unpack(records["key"])[:, :-1]))[-1]
        rest = records[last:]
        yield records[:last]
    yield rest


def _interpolate(counts: Table, lower: Table, keys: Keys, space: Space) -> tuple[Table, Table]:
    """Return the probabilities of these n-grams, mixed with the `lower` order's, and the backoffs of their contexts."""
    taken = discounts(_counts_of_counts(block["count"] for block in counts.blocks()))
    backoffs = Table(keys.shorter.layout(value=float), space)
    by_suffix = keys.shorter.layout(ngram=keys.dtype, direct=float, backoff=float)

    def direct_terms() -> Iterator[np.ndarray]:
        for block in filter(len, _whole_contexts(counts, keys)):
            words = keys.unpack(block["key"])
            contexts = keys.shorter.pack(words[:, :-1])
            starts = run_starts(contexts)
            context = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(block)))
            direct, backoff = discounted(block["count"], context, len(starts), taken)
            backoffs.append(_records(backoffs.dtype, contexts[starts], backoff))
            yield _records(by_suffix, keys.shorter.pack(words[:, 1:]), block["key"], direct, backoff[context])

    dtype, suffixes = keys.layout(value=float), Lookup(lower)
    whole = (
        _records(
            dtype, block["ngram"], block["direct"] + block["backoff"] * suffixes.values(block["key"], 0.0)
        )
        for block in sort_blocks(direct_terms(), by_suffix, space)
    )
    return table_of(sort_blocks(whole, dtype, space), dtype, space), backoffs
