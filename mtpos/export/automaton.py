"""Compiles the patterns of exported states into the automaton of a .prob file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mtpos.export.states import Pattern, State
from mtpos.models.prob.file import SPECIAL_SYMBOLS, Automaton
from mtpos.text.words import UNSEEN_TAG

_ANY_TAG, _ANY_CHAR = -1, -2


class _Node:
    __slots__ = ("arcs", "loops", "state")

    def __init__(self, state: int | None = None, loops: tuple[int, ...] = ()) -> None:
        self.arcs: dict[int, _Node] = {}
        self.loops = loops
        self.state = state

    def along(self, labels: Iterable[int]) -> _Node:
        node = self
        for label in labels:
            if label not in node.arcs:
                node.arcs[label] = _Node(loops=(label,) if label == _ANY_CHAR else ())
            node = node.arcs[label]
        return node

    def claim(self, state: int) -> None:
        self.state = state if self.state is None else self.state


def build_automaton(states: Sequence[State], first_number: int, ignored_tags: Iterable[str]) -> Automaton:
    """`states` are numbered from `first_number`. `ignored_tags` may follow any part."""
    symbols = {symbol: -1 - i for i, symbol in enumerate(SPECIAL_SYMBOLS)}

    def label(tag: str) -> int:
        return symbols.setdefault(tag, -1 - len(symbols))

    ignored = tuple(map(label, ignored_tags))
    root = _Node()

    def add(pattern: Pattern, number: int) -> None:
        ends = [root]
        for position, (lemma, tags) in enumerate(pattern):
            head, mark, queue = lemma.partition("#") if lemma[:1] != "#" else (lemma, "", "")
            letters = [ord("+")] * bool(position) + (list(map(ord, head)) or [_ANY_CHAR])
            node = ends[0].along([*letters, *map(label, filter(None, tags.split(".")))])
            for other in ends[1:]:
                other.arcs[ord("+")] = ends[0].arcs[ord("+")]
            node.loops = tuple({*node.loops, *ignored})
            ends = (
                [node.along(map(ord, mark + queue))] if lemma else [node, node.along([ord("#"), _ANY_CHAR])]
            )
        for node in ends:
            node.claim(number)

    for number, state in enumerate(states, first_number):
        for pattern in state.patterns:
            add(pattern, number)
        if state.category:
            rest, lemma = _Node(number, (_ANY_TAG, _ANY_CHAR)), root.along([_ANY_CHAR])
            if state.category == UNSEEN_TAG:
                lemma.claim(number)
                root.arcs[_ANY_TAG] = lemma.arcs[_ANY_TAG] = rest
            else:
                node = lemma.along([label(state.category)])
                node.claim(number)
                node.arcs[_ANY_TAG] = node.arcs[_ANY_CHAR] = rest
    return Automaton(list(symbols), *_minimised(root))


def _minimised(root: _Node) -> tuple[int, list[dict[int, int]], dict[int, int]]:
    """Nodes with the same future become one, so that lemmas share their endings and their tags."""
    numbers: dict[int, int] = {}
    distinct: dict[object, int] = {}
    arcs: list[dict[int, int]] = []
    states = {}
    stack = [root]
    while stack:
        node = stack[-1]
        if waiting := [child for child in node.arcs.values() if id(child) not in numbers]:
            stack += waiting
            continue
        stack.pop()
        own = {label: numbers[id(child)] for label, child in node.arcs.items()}
        number = numbers[id(node)] = distinct.setdefault(
            (node.state, node.loops, frozenset(own.items())), len(arcs)
        )
        if number == len(arcs):
            arcs.append(own | dict.fromkeys(node.loops, number))
            if node.state is not None:
                states[number] = node.state
    # Counted from the root, most arcs lead a short way forward, and are short in the file.
    last = len(arcs) - 1
    forward = [{label: last - target for label, target in row.items()} for row in reversed(arcs)]
    return last - numbers[id(root)], forward, {last - node: state for node, state in states.items()}
