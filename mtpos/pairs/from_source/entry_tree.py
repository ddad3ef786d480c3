"""Keeps dictionary entries in a prefix tree, which grows only where some input leads."""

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
    """Return the span that starts at index `place` of `entry`, with what follows it."""
    left, right = entry[place + LEFT], entry[place + RIGHT]
    if place + CALL == len(entry):
        return Span(left, right, None, None)
    following = place + NEXT_SPAN
    is_finished = following + CALL == len(entry) and not entry[following + RIGHT]
    return Span(left, right, entry[place + CALL], None if is_finished else (entry, following))


class EntryNode:
    """A node of the prefix tree: the entries whose span at `place` reads the same first `depth` characters.

    Attributes:
        ended: The spans that read nothing more.
        has_children: Whether any other span is left.
    """

    __slots__ = ("_children", "_depth", "_members", "_place", "ended", "has_children")

    def __init__(self, members: list[tuple[str, Entry]], place: int, depth: int) -> None:
        """Make a node of `members`, each of which is the whole text that a span reads, and its entry."""
        self._members = members
        self._place = place
        self._depth = depth
        self._children: dict[str, EntryNode] | None = None
        self.ended = [_span_at(entry, place) for text, entry in members if len(text) == depth]
        self.has_children = len(self.ended) < len(members)

    @classmethod
    def root(cls, entries: list[Entry], place: int = 0) -> EntryNode:
        """Return the root of a tree over the spans at `place` in the `entries`."""
        return cls([(entry[place + LEFT].replace(GAP, ""), entry) for entry in entries], place, 0)

    def child(self, character: str) -> EntryNode | None:
        """Return the node of the entries that read `character` next, or None if none does."""
        if self._children is None:
            self._children = self._grow()
        return self._children.get(character)

    def _grow(self) -> dict[str, EntryNode]:
        """Build and return the node's children, keyed by the next character."""
        depth = self._depth
        groups: dict[str, list[tuple[str, Entry]]] = {}
        for member in self._members:
            text, _ = member
            if len(text) > depth:
                groups.setdefault(text[depth], []).append(member)
        return {character: EntryNode(group, self._place, depth + 1) for character, group in groups.items()}
