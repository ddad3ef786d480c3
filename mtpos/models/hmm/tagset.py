"""Says which state of the model each analysis belongs to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Protocol

from mtpos.text.words import SENTENCE_TAG, UNSEEN_TAG, Part

MAX_STATES = 8000


class Tagset(Protocol):
    """A map from analyses to the states of a model. `names` has a name for each state."""

    names: list[str]

    def states(self, parts: Sequence[Part]) -> list[int]:
        """Return the states that an analysis passes through: one, or several for a join."""

    def singles_out(self, lemma: str) -> bool:
        """Return whether this lemma may have other states than its tags alone would."""

    def covers(self, parts: Sequence[Part]) -> bool:
        """Return whether the tagset has states for the analysis without backing off to similar tags."""

    def biases(self, analyses: Sequence[str], states: Sequence[list[int]]) -> list[float] | None:
        """Return the factor that the tagset's rules put on each of a word's analyses, or None if it has no rules."""

    def forbidden(self) -> list[tuple[int, int]]:
        """Return the pairs of states that may not follow each other."""

    def as_json(self) -> dict[str, Any]: ...


def start_state(tagset: Tagset) -> int:
    """Return the state before the first word of a text, which is that of a full stop."""
    return tagset.states([Part(".", SENTENCE_TAG)])[0]


class NearestTags:
    """An index of known tag strings, which finds the most similar one with the same first tag."""

    def __init__(self, most_frequent_first: Iterable[str]) -> None:
        self._by_category: dict[str, list[str]] = {}
        for tags in most_frequent_first:
            self._by_category.setdefault(self._symbols(tags)[0], []).append(tags)
        self.find = lru_cache(maxsize=10_000)(self._find)

    @staticmethod
    def _symbols(tags: str) -> list[str]:
        """Return the single tags of a tag string, across all parts of a join."""
        return tags.replace("+", ".").split(".")

    def _find(self, tags: str) -> str:
        """Return the known tag string of the same category that is most like `tags`, or else `UNSEEN_TAG`.

        The same second tag counts first, then the most tags shared, the fewest extra ones, and frequency.
        """
        wanted = self._symbols(tags)

        def likeness(known: str) -> tuple[bool, int, int]:
            offered = self._symbols(known)
            return (
                offered[1:2] == wanted[1:2],
                len(set(wanted) & set(offered)),
                -len(set(offered) - set(wanted)),
            )

        return max(self._by_category.get(wanted[0], [UNSEEN_TAG]), key=likeness)


class FineTagset:
    """A `Tagset` of *fine tags*: the analyser's tag strings (`n.m.sg`), with the lemma for frequent words (`pr de`).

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
        """Return the number of each part's fine tag, or one number for the whole if joins are not split.

        Tags that the tagset lacks get the number of the most similar ones.
        """
        if not self.split_joins:
            return [self._general("+".join(part.tags for part in parts))]
        return [self._number_of(part) for part in parts]

    def _number_of(self, part: Part) -> int:
        """Return the number of the part's fine tag: the one with its lemma if there is one, or else the general one."""
        number = self._number.get(f"{part.tags} {part.lemma}")
        return self._general(part.tags) if number is None else number

    def _general(self, tags: str) -> int:
        """Return the number of the fine tag for `tags` with any lemma, backing off to the most similar one."""
        number = self._number.get(tags)
        return self._number[self._nearest.find(tags)] if number is None else number

    def states(self, parts: Sequence[Part]) -> list[int]:
        """Return the states that an analysis passes through.

        There is one for each part, or one for the whole if joins are not split. Unknown tags go by the most similar.
        """
        return [self.groups[number] for number in self.fine_tags(parts)]

    def singles_out(self, lemma: str) -> bool:
        """Return whether some fine tag names this lemma."""
        return lemma in self._lemmas

    def covers(self, parts: Sequence[Part]) -> bool:
        """Return whether the analysis's tag strings are all known, so that none has to back off."""
        tags = [part.tags for part in parts]
        return all(name in self._number for name in (tags if self.split_joins else ["+".join(tags)]))

    def biases(self, analyses: Sequence[str], states: Sequence[list[int]]) -> None:
        """Return None, since this tagset has no rules that prefer or discard analyses."""
        return None

    def forbidden(self) -> list[tuple[int, int]]:
        """Return no pairs of states, since this tagset forbids no transition."""
        return []

    def as_json(self) -> dict[str, Any]:
        return {"kind": "fine", "fine": self.fine, "split_joins": self.split_joins, "groups": self.groups}
