"""The regular expressions of a dictionary: characters, [classes], (groups), |, ?, * and +. A dot is a dot."""

from __future__ import annotations

_MAX_DEPTH = 50


class Regex:
    """A position automaton (Glushkov): a set of positions is a state, and position 0 is the start."""

    START = frozenset([0])

    def __init__(self, source: str) -> None:
        """Raises ValueError for a faulty expression."""
        self._source, self._at = source, 0
        self._tests: list[tuple[list[tuple[str, str]], bool]] = [([], False)]
        self._follow: list[set[int]] = [set()]
        first, last, optional = self._alternatives(0)
        if self._at < len(source):
            raise ValueError("a `)` has no `(`")
        self._follow[0] = first
        self.finals = frozenset(last | ({0} if optional else set()))
        self._steps: dict[tuple[frozenset[int], str], frozenset[int]] = {}

    def step(self, state: frozenset[int], character: str) -> frozenset[int]:
        if (state, character) not in self._steps:
            reachable = set().union(*[self._follow[position] for position in state])
            self._steps[state, character] = frozenset(p for p in reachable if self._accepts(p, character))
        return self._steps[state, character]

    def characters(self) -> list[str]:
        """The Latin-1 characters that it names, in order."""
        spans = (span for ranges, negated in self._tests if not negated for span in sorted(ranges))
        return [chr(c) for low, high in spans for c in range(ord(low), min(ord(high), 255) + 1)]

    def _accepts(self, position: int, character: str) -> bool:
        ranges, negated = self._tests[position]
        return any(low <= character <= high for low, high in ranges) != negated

    def _peek(self) -> str:
        return self._source[self._at : self._at + 1]

    def _take(self, character: str) -> bool:
        found = self._peek() == character
        self._at += found
        return found

    def _literal(self) -> str:
        self._take("\\")
        if not (character := self._peek()):
            raise ValueError("it ends too soon")
        self._at += 1
        return character

    def _alternatives(self, depth: int) -> tuple[set[int], set[int], bool]:
        """Its first positions, its last positions, and whether it can be empty."""
        if depth > _MAX_DEPTH:
            raise ValueError(f"its groups are nested more than {_MAX_DEPTH} deep")
        all_first: set[int] = set()
        all_last: set[int] = set()
        any_optional = False
        while True:
            first: set[int] = set()
            last: set[int] = set()
            optional = True
            while self._peek() not in ("", "|", ")"):
                starts, ends, skippable = self._repeated(depth)
                for position in last:
                    self._follow[position] |= starts
                first |= starts if optional else set()
                last = ends | last if skippable else ends
                optional = optional and skippable
            all_first, all_last, any_optional = all_first | first, all_last | last, any_optional or optional
            if not self._take("|"):
                return all_first, all_last, any_optional

    def _repeated(self, depth: int) -> tuple[set[int], set[int], bool]:
        if self._take("("):
            first, last, optional = self._alternatives(depth + 1)
            if not self._take(")"):
                raise ValueError("a `(` is never closed")
        else:
            first, last, optional = {len(self._tests)}, {len(self._tests)}, False
            self._tests.append(self._class() if self._take("[") else ([(self._literal(),) * 2], False))
            self._follow.append(set())
        while (mark := self._peek()) in ("?", "*", "+"):
            self._at += 1
            optional = optional or mark != "+"
            for position in last if mark != "?" else ():
                self._follow[position] |= first
        return first, last, optional

    def _class(self) -> tuple[list[tuple[str, str]], bool]:
        negated, ranges = self._take("^"), []
        while not self._take("]"):
            low = high = self._literal()
            if self._source[self._at : self._at + 2] != "-]" and self._take("-"):
                high = self._literal()
            ranges.append((low, high))
        return ranges, negated
