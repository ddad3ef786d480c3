"""Looks words up in a dictionary. Nothing is expanded or compiled until some input leads there."""

from __future__ import annotations

import re
from functools import cache, cached_property
from typing import Any

from mtpos.base.errors import UserError
from mtpos.pairs.from_source.dix import FIRST_TAG, GAP, Entry
from mtpos.pairs.from_source.regex import Regex
from mtpos.text.stream import escape, unescape

MAX_PATHS = 20_000
_MAX_REMEMBERED = 200_000
_TAG_OR_TEXT = re.compile(r"(<(?:[^\\>]|\\.)*>)|((?:[^\\<]|\\.)+|<)", re.DOTALL)
# Stands for every tag that the dictionary does not define.
_FOREIGN_TAG = chr(0x10FFFD)

# Where to go on after a call: an entry, a place in it, and the rest of the stack. At the bottom, a section.
Stack = Any
# What has been read and written, in step, and whether a capital was read as a small letter.
Trail = tuple[str, str, bool]


class _Branch:
    """The entries whose piece at `place` starts with the same `depth` characters."""

    def __init__(self, pieces: list[tuple[str, Entry]], place: int, depth: int) -> None:
        self._pieces, self.place, self._depth = pieces, place, depth
        self.ended = [entry for text, entry in pieces if len(text) == depth]
        self.is_open = len(self.ended) < len(pieces)

    @classmethod
    def root(cls, entries: list[Entry], place: int = 0) -> _Branch:
        return cls([(entry[place].replace(GAP, ""), entry) for entry in entries], place, 0)

    @cached_property
    def children(self) -> dict[str, _Branch]:
        groups: dict[str, list[tuple[str, Entry]]] = {}
        for piece in self._pieces:
            groups.setdefault(piece[0][self._depth : self._depth + 1], []).append(piece)
        return {
            first: _Branch(group, self.place, self._depth + 1) for first, group in groups.items() if first
        }


class State(dict[str, "State"]):
    """All paths through some input. As a dict it gives the state after one more character."""

    def __init__(self, transducer: Transducer) -> None:
        self.transducer = transducer
        self.branches: list[tuple[_Branch, Stack, Trail]] = []
        self.expressions: list[tuple[Regex, frozenset[int], Stack, Trail]] = []
        self.finals: list[tuple[int, Trail]] = []
        self.is_alive = False
        self.kind: str | None = None

    def __missing__(self, character: str) -> State:
        self[character] = following = self.transducer.step(self, character)
        return following


class Transducer:
    def __init__(self, dictionary: dict[str, Any], name: object) -> None:
        self._name = name
        self.alphabet = frozenset(dictionary["alphabet"])
        self._symbols = {f"<{tag}>": chr(FIRST_TAG + i) for i, tag in enumerate(dictionary["tags"])}
        self._tag_names = {ord(symbol): tag for tag, symbol in self._symbols.items()}
        self._paradigm = cache(lambda number: _Branch.root(dictionary["paradigms"][number]))
        self._regex = cache(Regex)
        self._kinds = [kind for kind, _ in dictionary["sections"]]
        self._sections = [_Branch.root(entries) for _, entries in dictionary["sections"]]
        pairs = dictionary["pairs"]
        self._ranks = {pair: rank for rank, pair in enumerate(zip(pairs[::2], pairs[1::2], strict=True))}
        self._dead = State(self)
        self._remembered = _MAX_REMEMBERED

    @property
    def start(self) -> State:
        if self._remembered >= _MAX_REMEMBERED:
            start = State(self)
            self._close(
                start, [(branch, number, ("", "", False)) for number, branch in enumerate(self._sections)], []
            )
            self._start, self._remembered = start, 0
        return self._start

    def step(self, state: State, character: str) -> State:
        """A capital also matches its small letter."""
        branches, expressions = [], []
        small = character.lower()
        for letter in (character, small) if small != character and len(small) == 1 else (character,):
            for branch, stack, trail in state.branches:
                if child := branch.children.get(letter):
                    branches.append((child, stack, trail if letter == character else (*trail[:2], True)))
            for regex, positions, stack, (left, right, lowered) in (
                state.expressions if ord(letter) < FIRST_TAG else ()
            ):
                if after := regex.step(positions, letter):
                    expressions.append(
                        (regex, after, stack, (left + letter, right + letter, lowered or letter != character))
                    )
        if not (branches or expressions):
            return self._dead
        self._remembered += 1 + len(branches) // 8 + sum(1 + len(e[3][0]) // 50 for e in expressions) // 4
        following = State(self)
        # An expression that takes both cases would double its paths at each capital.
        self._close(following, branches, expressions[:64])
        return following

    def _close(self, state: State, branches: list[Any], expressions: list[Any]) -> None:
        """Adds these paths to `state`, and all that follow from them without input."""
        returns: list[tuple[Stack, Trail]] = []
        for _ in range(10 * MAX_PATHS):
            if branches:
                branch, stack, (left, right, lowered) = path = branches.pop()
                if branch.is_open:
                    state.branches.append(path)
                for entry in branch.ended:
                    place = branch.place
                    trail = (left + entry[place], right + entry[place + 1], lowered)
                    if place + 2 == len(entry):
                        returns.append((stack, trail))
                        continue
                    # A call at the very end has nothing to come back to.
                    is_last = place + 5 == len(entry) and not entry[-1]
                    call, onward = entry[place + 2], stack if is_last else (entry, place + 3, stack)
                    if isinstance(call, int):
                        branches.append((self._paradigm(call), onward, trail))
                    else:
                        expressions.append((self._regex(call), Regex.START, onward, trail))
            elif expressions:
                regex, positions, stack, trail = path = expressions.pop()
                state.expressions.append(path)
                if not regex.finals.isdisjoint(positions):
                    returns.append((stack, trail))
            elif returns:
                stack, trail = returns.pop()
                if isinstance(stack, int):
                    state.finals.append((stack, trail))
                else:
                    branches.append((_Branch.root([stack[0]], stack[1]), stack[2], trail))
            else:
                break
        if branches or expressions or returns or len(state.branches) + len(state.finals) > MAX_PATHS:
            cure = "Look for paradigms that multiply each other without reading anything."
            raise UserError(f"one word has more than {MAX_PATHS:,} paths through it", cure, file=self._name)
        state.is_alive = True
        kinds = {self._kinds[section] for section, _ in state.finals}
        state.kind = next(
            (k for k in ("inconditional", "postblank", "preblank", "standard") if k in kinds), None
        )

    def encode(self, lexical_form: str) -> str:
        """Without escapes, and with each tag as one character."""
        pieces = _TAG_OR_TEXT.findall(lexical_form)
        return "".join(
            [self._symbols.get(tag, _FOREIGN_TAG) if tag else unescape(text) for tag, text in pieces]
        )

    def follow(self, symbols: str) -> State:
        state = self.start
        for symbol in symbols:
            state = state[symbol]
            if not state.is_alive:
                break
        return state

    def outputs(self, state: State, first_capital: bool, all_capitals: bool) -> list[str]:
        """What the paths that end in `state` write, escaped, with capitals put back, in lt-proc's order."""
        results = []
        for _, (_, right, lowered) in (
            sorted(state.finals, key=self._order) if state.finals[1:] else state.finals
        ):
            text = right.replace(GAP, "")
            if lowered and all_capitals:
                text = "".join(map(_capital, text))
            elif lowered and first_capital:
                skip = text.startswith("~")
                text = text[:skip] + _capital(text[skip : skip + 1]) + text[skip + 1 :]
            results.append(escape(text).translate(self._tag_names))
        return list(dict.fromkeys(results))

    def _order(self, final: tuple[int, Trail]) -> tuple[list[int], int, list[int]]:
        """lt-proc lists paths breadth first, and tries letter pairs in the order that the file first has them."""
        section, (left, right, _) = final
        silent_steps = [len(run) for run in re.split(f"[^{GAP}]", left)]
        return (
            silent_steps[::-1],
            section,
            [self._ranks.get(pair, 0) for pair in zip(left, right, strict=True)],
        )


def _capital(letter: str) -> str:
    return capital if len(capital := letter.upper()) == 1 else letter
