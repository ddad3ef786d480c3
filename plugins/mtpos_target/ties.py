"""Learns which rival readings translate alike, so that they need not be translated again.

Two paths that differ in one word are a *comparison* of that word's two candidates. If the candidates share a lemma,
it is a comparison of their two tag strings too, which speaks for all other words that have both.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, lru_cache

import mtpos
from mtpos_target.beam import Path

# Two candidates are alike if at most this share of their comparisons differed, counting one more that did.
_MAX_DIFFERING = 0.1
_TAGS = re.compile("<[^<>]*>")


@lru_cache(maxsize=200_000)
def _lemmas_and_tags(reading: str) -> tuple[str, str]:
    """Return the reading's lower-case text without its tags, and its tags without the rest."""
    return _TAGS.sub("", reading.lower()), "".join(_TAGS.findall(reading))


class Ties:
    """The record of which pairs of candidates have translated alike."""

    def __init__(self, lattice: mtpos.Lattice) -> None:
        self._readings = [reading for word in lattice.words for reading in word.readings]
        self._compared: Counter[Hashable] = Counter()
        self._differed: Counter[Hashable] = Counter()
        self._stand_ins = cache(self._find_stand_ins)

    def _keys(self, one: int, other: int) -> list[Hashable]:
        """Return the keys that count a comparison of two candidates: their readings and, for one lemma, their tags."""
        (lemmas, tags), (other_lemmas, other_tags) = sorted(
            _lemmas_and_tags(self._readings[candidate]) for candidate in (one, other)
        )
        specific = lemmas, tags, other_lemmas, other_tags
        return [specific, (tags, other_tags)] if lemmas == other_lemmas else [specific]

    def add_comparisons(self, segments: Iterable[Sequence[Path]], outcomes: Iterator[Hashable]) -> None:
        """Record whether each path that differs in one word from its segment's first was translated differently.

        `outcomes` are the translations of all the paths in a row.
        """
        for paths in segments:
            outcome_of = dict(zip(paths, outcomes, strict=False))
            for path, outcome in outcome_of.items():
                differences = [pair for pair in zip(paths[0], path, strict=True) if pair[0] != pair[1]]
                if len(differences) == 1:
                    for key in self._keys(*differences[0]):
                        self._compared[key] += 1
                        self._differed[key] += outcome != outcome_of[paths[0]]
        self._stand_ins.cache_clear()

    def _are_alike(self, one: int, other: int) -> bool:
        """Return whether the two candidates, or their tags, have translated alike often enough to count as one.

        That takes ten comparisons, and ten more for each that differed. The tags count only if the candidates share a
        lemma and have never been seen to differ themselves.
        """
        specific, *general = self._keys(one, other)
        # A word that has shown itself an exception does not go by its tags.
        keys = [specific] if self._differed[specific] else [specific, *general]
        return any(self._differed[key] + 1 <= _MAX_DIFFERING * self._compared[key] for key in keys)

    def _find_stand_ins(self, candidates: tuple[int, ...]) -> dict[int, int]:
        """Return a map from each candidate to the first before it that translates alike, or else to itself."""
        stand_in: dict[int, int] = {}
        for candidate in candidates:
            alike = (other for other in dict.fromkeys(stand_in.values()) if self._are_alike(other, candidate))
            stand_in[candidate] = next(alike, candidate)
        return stand_in

    def stand_ins(self, paths: Sequence[Path]) -> list[Path]:
        """Return one segment's paths, with every candidate replaced by the first before it that translates alike."""
        columns = (
            map(self._stand_ins(tuple(dict.fromkeys(column))).__getitem__, column)
            for column in zip(*paths, strict=True)
        )
        return list(zip(*columns, strict=True))
