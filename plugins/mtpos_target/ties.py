"""Learns which rival readings translate alike, so that they need not be translated again.

Two paths that differ in one word are a *trial* of that word's two candidates. If the candidates share a lemma, it
is a trial of their two tag strings too, which speaks for all other words that have both.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, lru_cache

import mtpos
from mtpos_target.beam import Path

# Two candidates are alike if at most this share of their trials differed, counting one more that did.
_MAX_DIFFERING = 0.1
_TAGS = re.compile("<[^<>]*>")


@lru_cache(maxsize=200_000)
def _split(reading: str) -> tuple[str, str]:
    """Its lemmas and its tags."""
    return _TAGS.sub("", reading.lower()), "".join(_TAGS.findall(reading))


class Ties:
    def __init__(self, lattice: mtpos.Lattice) -> None:
        self._readings = [reading for word in lattice.words for reading in word.readings]
        self._trials: Counter[Hashable] = Counter()
        self._differed: Counter[Hashable] = Counter()
        self._stand_ins = cache(self._find_stand_ins)

    def _keys(self, one: int, other: int) -> list[Hashable]:
        """What a trial of two candidates counts for."""
        (lemmas, tags), (other_lemmas, other_tags) = sorted(
            _split(self._readings[own]) for own in (one, other)
        )
        own = lemmas, tags, other_lemmas, other_tags
        return [own, (tags, other_tags)] if lemmas == other_lemmas else [own]

    def add_trials(self, segments: Iterable[Sequence[Path]], outcomes: Iterator[Hashable]) -> None:
        """Tries each segment's paths against its first. `outcomes` are the translations of all the paths in a row."""
        for paths in segments:
            outcome_of = dict(zip(paths, outcomes, strict=False))
            for path, outcome in outcome_of.items():
                differences = [pair for pair in zip(paths[0], path, strict=True) if pair[0] != pair[1]]
                if len(differences) == 1:
                    for key in self._keys(*differences[0]):
                        self._trials[key] += 1
                        self._differed[key] += outcome != outcome_of[paths[0]]
        self._stand_ins.cache_clear()

    def _are_alike(self, one: int, other: int) -> bool:
        own, *general = self._keys(one, other)
        # A word that has shown itself an exception does not go by its tags.
        keys = [own] if self._differed[own] else [own, *general]
        return any(self._differed[key] + 1 <= _MAX_DIFFERING * self._trials[key] for key in keys)

    def _find_stand_ins(self, candidates: tuple[int, ...]) -> dict[int, int]:
        stand_in: dict[int, int] = {}
        for candidate in candidates:
            alike = (other for other in dict.fromkeys(stand_in.values()) if self._are_alike(other, candidate))
            stand_in[candidate] = next(alike, candidate)
        return stand_in

    def stand_ins(self, paths: Sequence[Path]) -> list[Path]:
        """Each of one segment's paths, with every candidate replaced by the first before it that is alike."""
        columns = (
            map(self._stand_ins(tuple(dict.fromkeys(column))).__getitem__, column)
            for column in zip(*paths, strict=True)
        )
        return list(zip(*columns, strict=True))
