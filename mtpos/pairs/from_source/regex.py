"""Matches a dictionary's regular expressions: characters, [classes], (groups), |, ?, * and +. A dot is literal.

Python's `re` cannot be fed one character at a time, as a dictionary needs. So an expression becomes a
position automaton (Glushkov's construction). Each character or class in it is a *position*, numbered from 1,
and position 0 is the start. A state is the set of positions that can have read the latest character.
"""

from __future__ import annotations

from typing import NamedTuple

_MAX_DEPTH = 50
_LAST_LATIN_1 = 0xFF


class _CharacterClass(NamedTuple):
    """The characters that a position reads. A single character is a range from itself to itself."""

    ranges: list[tuple[str, str]]
    is_negated: bool = False

    def holds(self, character: str) -> bool:
        """Return whether the character is in one of the ranges, or, if the class is negated, in none."""
        return any(low <= character <= high for low, high in self.ranges) != self.is_negated


class _Fragment(NamedTuple):
    """A part of an expression: the positions at which a match of it can start and end."""

    first: frozenset[int]
    last: frozenset[int]
    can_be_empty: bool


_EMPTY = _Fragment(frozenset(), frozenset(), can_be_empty=True)


class Regex:
    """A compiled regular expression that reads one character at a time, from the state `START`."""

    START = frozenset([0])

    def __init__(self, source: str) -> None:
        """Compile `source`, or raise ValueError if it is faulty."""
        parser = _RegexParser(source)
        self._finals = parser.parse()
        self._classes = parser.classes
        self._followers = parser.followers
        self._moves: dict[tuple[frozenset[int], str], frozenset[int]] = {}

    def advance(self, positions: frozenset[int], character: str) -> frozenset[int]:
        """Return the state after one more character. It is empty if no match is possible any more."""
        if (positions, character) not in self._moves:
            followers = set().union(*[self._followers[position] for position in positions])
            self._moves[positions, character] = frozenset(
                position for position in followers if self._classes[position].holds(character)
            )
        return self._moves[positions, character]

    def accepts(self, positions: frozenset[int]) -> bool:
        """Return whether a match can end in this state."""
        return not self._finals.isdisjoint(positions)

    def latin_characters(self) -> list[str]:
        """Return the Latin-1 characters that the expression names, in order. Negated classes are left out."""
        characters: list[str] = []
        for ranges, is_negated in self._classes:
            if not is_negated:
                for low, high in sorted(ranges):
                    characters += map(chr, range(ord(low), min(ord(high), _LAST_LATIN_1) + 1))
        return characters


class _RegexParser:
    """A recursive-descent parser that builds the position automaton. `depth` counts the open brackets.

    Attributes:
        classes: (positions,) what each position reads.
        followers: (positions,) the positions that can come straight after each.
    """

    def __init__(self, source: str) -> None:
        self._source = source
        self._offset = 0
        self.classes = [_CharacterClass([])]
        self.followers: list[set[int]] = [set()]

    def parse(self) -> frozenset[int]:
        """Fill in `classes` and `followers`, and return the positions at which a match can end.

        Raise ValueError if the expression is faulty.
        """
        whole = self._parse_alternatives(depth=0)
        if self._peek():
            raise ValueError("a `)` has no `(`")
        self._link(Regex.START, whole.first)
        return whole.last | Regex.START if whole.can_be_empty else whole.last

    def _link(self, earlier: frozenset[int], later: frozenset[int]) -> None:
        """Record that each of the `later` positions can follow each of the `earlier`."""
        for position in earlier:
            self.followers[position] |= later

    def _parse_alternatives(self, depth: int) -> _Fragment:
        """Parse sequences separated by `|`, and return their union. Raise ValueError if `depth` is too great."""
        if depth > _MAX_DEPTH:
            raise ValueError(f"its groups are nested more than {_MAX_DEPTH} deep")
        whole = self._parse_sequence(depth)
        while self._skip("|"):
            other = self._parse_sequence(depth)
            whole = _Fragment(
                first=whole.first | other.first,
                last=whole.last | other.last,
                can_be_empty=whole.can_be_empty or other.can_be_empty,
            )
        return whole

    def _parse_sequence(self, depth: int) -> _Fragment:
        """Parse items up to a `|`, a `)` or the end, link each to the next, and return the whole."""
        whole = _EMPTY
        while self._peek() not in ("", "|", ")"):
            item = self._parse_repetition(depth)
            self._link(whole.last, item.first)
            whole = _Fragment(
                first=whole.first | item.first if whole.can_be_empty else whole.first,
                last=whole.last | item.last if item.can_be_empty else item.last,
                can_be_empty=whole.can_be_empty and item.can_be_empty,
            )
        return whole

    def _parse_repetition(self, depth: int) -> _Fragment:
        """Parse an atom with any `?`, `*` or `+` after it, and return its fragment."""
        item = self._parse_atom(depth)
        while (mark := self._peek()) in ("?", "*", "+"):
            self._offset += 1
            if mark in ("*", "+"):
                self._link(item.last, item.first)
            if mark in ("*", "?"):
                item = item._replace(can_be_empty=True)
        return item

    def _parse_atom(self, depth: int) -> _Fragment:
        """Parse a (group), a [class] or a character, and return its fragment. An unclosed group is a ValueError."""
        if self._skip("("):
            group = self._parse_alternatives(depth + 1)
            if not self._skip(")"):
                raise ValueError("a `(` is never closed")
            return group
        if self._skip("["):
            return self._add_position(self._parse_class())
        character = self._parse_character()
        return self._add_position(_CharacterClass([(character, character)]))

    def _add_position(self, characters: _CharacterClass) -> _Fragment:
        """Add a position that reads `characters`, and return the fragment that is that position alone."""
        position = frozenset([len(self.classes)])
        self.classes.append(characters)
        self.followers.append(set())
        return _Fragment(first=position, last=position, can_be_empty=False)

    def _parse_class(self) -> _CharacterClass:
        """Parse what follows a `[`, up to and including its `]`, and return the class."""
        is_negated = self._skip("^")
        ranges = []
        while not self._skip("]"):
            low = high = self._parse_character()
            # A hyphen at the end is an ordinary character.
            if not self._source.startswith("-]", self._offset) and self._skip("-"):
                high = self._parse_character()
            ranges.append((low, high))
        return _CharacterClass(ranges, is_negated)

    def _parse_character(self) -> str:
        """Move past the next character, which may be escaped, and return it. Raise ValueError at the end."""
        self._skip("\\")
        character = self._peek()
        if not character:
            raise ValueError("it ends too soon")
        self._offset += 1
        return character

    def _peek(self) -> str:
        """Return the next character without moving past it, or "" at the end."""
        return self._source[self._offset : self._offset + 1]

    def _skip(self, character: str) -> bool:
        """Move past `character` if it comes next, and return whether it did."""
        if self._peek() != character:
            return False
        self._offset += 1
        return True
