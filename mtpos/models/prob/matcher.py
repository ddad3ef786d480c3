"""Finds an analysis's state with a .prob file's patterns, cutting joins as apertium-tagger does."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mtpos.models.prob.file import Automaton

# A tag opens even at an escaped `<`.
_SYMBOL = re.compile(r"<(?:[^\\>]|\\.)*>|.", re.DOTALL)
_MAX_REMEMBERED = 100_000


class _Live(dict[str, "_Live"]):
    """A set of live nodes. As a dict it remembers where each character or run of tags leads."""

    def __init__(self, matcher: Matcher, nodes: frozenset[int], state: int | None) -> None:
        self.matcher, self.nodes, self.state = matcher, nodes, state

    def __missing__(self, text: str) -> _Live:
        return self.matcher.follow(self, text)


class Matcher:
    def __init__(self, automaton: Automaton, undefined: int) -> None:
        self._automaton, self._undefined = automaton, undefined
        self._labels = {f"<{symbol}>": -1 - i for i, symbol in enumerate(automaton.symbols)}
        self._forget()

    def _forget(self) -> None:
        self._sets: dict[frozenset[int], _Live] = {}
        self._remembered = 0
        self._start = self._live(frozenset([self._automaton.start]))

    def _live(self, nodes: frozenset[int]) -> _Live:
        if nodes not in self._sets:
            states = self._automaton.states
            self._sets[nodes] = _Live(
                self, nodes, min((states[n] for n in nodes if n in states), default=None)
            )
        return self._sets[nodes]

    def follow(self, live: _Live, text: str) -> _Live:
        arcs, nodes = self._automaton.arcs, live.nodes
        for symbol in _SYMBOL.findall(text):
            if len(symbol) > 1:
                labels = (self._labels.get(symbol), self._labels.get("<ANY_TAG>"))
            else:
                labels = (ord(symbol.lower()[0]), self._labels.get("<ANY_CHAR>"))
            nodes = frozenset(arcs[node][label] for node in nodes for label in labels if label in arcs[node])
        self._remembered += 1 + len(text) // 100
        live[text] = self._live(nodes)
        return live[text]

    def pieces(self, analysis: str) -> list[tuple[int, str]] | int:
        """The state and text of each piece; or, where stock cancels a cut, just the state of the whole."""
        if self._remembered > _MAX_REMEMBERED:
            self._forget()
        lemma, bracket, rest = analysis.partition("<")
        live = self._start
        for character in lemma:
            live = live[character]
        state = live[bracket + rest].state
        if state is not None or "+" not in analysis:
            return [(self._undefined if state is None else state, analysis)]
        return self._cut(_SYMBOL.findall(analysis))

    def _cut(self, symbols: Sequence[str]) -> list[tuple[int, str]] | int:
        pieces: list[tuple[int, str]] = []
        floor, provisional = 0, False
        while True:
            live, plus = self._start, None
            for position in range(floor, len(symbols)):
                if symbols[position] == "+" and live.state is not None:
                    plus = position, live.state
                live = live[symbols[position]]
                if not live.nodes:
                    break
            if live.state is not None:
                return [*pieces, (live.state, "".join(symbols[floor:]))]
            if plus is None:
                return (
                    pieces[-1][0] if provisional else [*pieces, (self._undefined, "".join(symbols[floor:]))]
                )
            pieces.append((plus[1], "".join(symbols[floor : plus[0]])))
            floor, provisional = plus[0] + 1, bool(live.nodes)
