"""Which state of the model each analysis belongs to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Protocol

from mtpos.text.words import SENTENCE_TAG, UNSEEN_TAG, Part

MAX_STATES = 8000


class Tagset(Protocol):
    """`names` has a name for each state."""

    names: list[str]

    def states(self, parts: Sequence[Part]) -> list[int]:
        """The states that an analysis passes through."""

    def singles_out(self, lemma: str) -> bool:
        """Whether this lemma may have other states than its tags alone would."""

    def covers(self, parts: Sequence[Part]) -> bool:
        """Whether the analysis has its states without backing off."""

    def biases(self, analyses: Sequence[str], states: Sequence[list[int]]) -> list[float] | None:
        """Factors that the tagset's own rules put on a word's analyses."""

    def forbidden(self) -> list[tuple[int, int]]:
        """Pairs of states that may not follow each other."""

    def as_json(self) -> dict[str, Any]: ...


def start_state(tagset: Tagset) -> int:
    """A text starts as if after a full stop."""
    return tagset.states([Part(".", SENTENCE_TAG)])[0]


class NearestTags:
    """Backs off from a tag string to the most similar known one with the same first tag."""

    def __init__(self, most_frequent_first: Iterable[str]) -> None:
        self._by_category: dict[str, list[str]] = {}
        for tags in most_frequent_first:
            self._by_category.setdefault(self._split(tags)[0], []).append(tags)
        self.find = lru_cache(maxsize=10_000)(self._find)

    @staticmethod
    def _split(tags: str) -> list[str]:
        return tags.replace("+", ".").split(".")

    def _find(self, tags: str) -> str:
        wanted = self._split(tags)

        def likeness(known: str) -> tuple[bool, int, int]:
            offered = self._split(known)
            return (
                offered[1:2] == wanted[1:2],
                len(set(wanted) & set(offered)),
                -len(set(offered) - set(wanted)),
            )

        return max(self._by_category.get(wanted[0], [UNSEEN_TAG]), key=likeness)


class FineTagset:
    """The analyser's own tag strings, `n.m.sg`, and for frequent words `pr de`: tags, a space, a lemma.

    `groups` gives the state of each fine tag, which a reducer may have merged with others.
    """

    def __init__(self, fine: list[str], split_joins: bool, groups: list[int] | None = None) -> None:
        self.fine = fine
        self.split_joins = split_joins
        self.groups = list(range(len(fine))) if groups is None else groups
        self._number = {name: number for number, name in enumerate(fine)}
        self._lemmas = {name.partition(" ")[2] for name in fine}
        self._nearest = NearestTags(name for name in fine if " " not in name)
        # A state is named after its most frequent member.
        names = dict(reversed(list(zip(self.groups, fine, strict=True))))
        self.names = [names[state] for state in range(len(names))]
        if UNSEEN_TAG not in self._number:
            raise ValueError("the tagset has no state for unseen tags")

    def fine_tags(self, parts: Sequence[Part]) -> list[int]:
        if not self.split_joins:
            return [self._general("+".join(part.tags for part in parts))]
        return [self._number_of(part) for part in parts]

    def _number_of(self, part: Part) -> int:
        number = self._number.get(f"{part.tags} {part.lemma}")
        return self._general(part.tags) if number is None else number

    def _general(self, tags: str) -> int:
        number = self._number.get(tags)
        return self._number[self._nearest.find(tags)] if number is None else number

    def states(self, parts: Sequence[Part]) -> list[int]:
        return [self.groups[number] for number in self.fine_tags(parts)]

    def singles_out(self, lemma: str) -> bool:
        return lemma in self._lemmas

    def covers(self, parts: Sequence[Part]) -> bool:
        tags = [part.tags for part in parts]
        return all(name in self._number for name in (tags if self.split_joins else ["+".join(tags)]))

    def biases(self, analyses: Sequence[str], states: Sequence[list[int]]) -> None:
        return None

    def forbidden(self) -> list[tuple[int, int]]:
        return []

    def as_json(self) -> dict[str, Any]:
        return {"kind": "fine", "fine": self.fine, "split_joins": self.split_joins, "groups": self.groups}
