"""A prefix tree of dictionary entries, which grows only where some input leads."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.pairs.from_source.dix import CALL, GAP, LEFT, NEXT_SPAN, RIGHT, Entry


class Span(NamedTuple):
    """A span of an entry (see `dix`), and what follows it.

    Attributes:
        call: The paradigm, weight or regular expression that comes next, or None at the end of the entry.
        rest: The entry and the place in it at which to go on after the call, or None if nothing is left.
    """

    left: str
    right: str
    call: int | float | str | None
    rest: tuple[Entry, int] | None


def _span_at(entry: Entry, place: int) -> Span:
    left, right = entry[place + LEFT], entry[place + RIGHT]
    if place + CALL == len(entry):
        return Span(left, right, None, None)
    following = place + NEXT_SPAN
    is_finished = following + CALL == len(entry) and not entry[following + RIGHT]
    return Span(left, right, entry[place + CALL], None if is_finished else (entry, following))


class Node:
    """The entries whose span at `place` reads the same first `depth` characters.

    Attributes:
        ended: The spans that read nothing more.
        has_children: Whether any other span is left.
    """

    __slots__ = ("_children", "_depth", "_members", "_place", "ended", "has_children")

    def __init__(self, members: list[tuple[str, Entry]], place: int, depth: int) -> None:
        """`members` has each entry after the whole text that its span reads."""
        self._members = members
        self._place = place
        self._depth = depth
        self._children: dict[str, Node] | None = None
        self.ended = [_span_at(entry, place) for text, entry in members if len(text) == depth]
        self.has_children = len(self.ended) < len(members)

    @classmethod
    def root(cls, entries: list[Entry], place: int = 0) -> Node:
        return cls([(entry[place + LEFT].replace(GAP, ""), entry) for entry in entries], place, 0)

    def child(self, character: str) -> Node | None:
        if self._children is None:
            self._children = self._grow()
        return self._children.get(character)

    def _grow(self) -> dict[str, Node]:
        depth = self._depth
        groups: dict[str, list[tuple[str, Entry]]] = {}
        for member in self._members:
            text, _ = member
            if len(text) > depth:
                groups.setdefault(text[depth], []).append(member)
        return {character: Node(group, self._place, depth + 1) for character, group in groups.items()}
