"""Compiles the patterns of exported states into the automaton of a .prob file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mtpos.export.states import AnalysisPattern, ExportedState
from mtpos.models.prob.file import SPECIAL_SYMBOLS, Automaton
from mtpos.text.words import UNSEEN_TAG, Part

_ANY_TAG, _ANY_CHAR = -1, -2


class _PrefixNode:
    """A node of the prefix tree. `loops` are labels that lead back to it; a text that ends here gets `state`."""

    __slots__ = ("arcs", "loops", "state")

    def __init__(self, state: int | None = None, loops: tuple[int, ...] = ()) -> None:
        self.arcs: dict[int, _PrefixNode] = {}
        self.loops = loops
        self.state = state

    def along(self, labels: Iterable[int]) -> _PrefixNode:
        """Return the node that `labels` lead to from this one, adding any nodes that are missing on the way.

        A new node that is reached by "any character" loops on that label.
        """
        node = self
        for label in labels:
            if label not in node.arcs:
                node.arcs[label] = _PrefixNode(loops=(label,) if label == _ANY_CHAR else ())
            node = node.arcs[label]
        return node

    def claim(self, state: int) -> None:
        """Give this node `state`, unless an earlier pattern has given it one."""
        self.state = state if self.state is None else self.state


def build_automaton(
    states: Sequence[ExportedState], first_number: int, ignored_tags: Iterable[str]
) -> Automaton:
    """Return the minimal automaton that maps an analysis to the number of its exported state.

    `states` are numbered from `first_number`. `ignored_tags` may follow any part.
    """
    tree = _PrefixTree(ignored_tags)
    for number, state in enumerate(states, first_number):
        for pattern in state.patterns:
            tree.add_pattern(pattern, number)
        if state.category:
            tree.add_fallback(state.category, number)
    return Automaton(list(tree.symbols), *_minimised(tree.root))


def _split_queue(part: Part) -> tuple[Part, str]:
    """Return the part without the queue of its lemma, and that queue: `# de menos`, or "" if it has none."""
    head, mark, queue = part.lemma.partition("#")
    return (Part(head, part.tags), mark + queue) if head else (part, "")


class _PrefixTree:
    """A tree of patterns, with arcs labelled as in `Automaton`. Where two end in one node, the first keeps it."""

    def __init__(self, ignored_tags: Iterable[str]) -> None:
        self.symbols = {symbol: -1 - i for i, symbol in enumerate(SPECIAL_SYMBOLS)}
        self._ignored = tuple(map(self._label, ignored_tags))
        self.root = _PrefixNode()

    def _label(self, tag: str) -> int:
        """Return the negative number that labels the arcs of `tag`, and assign one if the tag is new."""
        return self.symbols.setdefault(tag, -1 - len(self.symbols))

    def add_pattern(self, pattern: AnalysisPattern, number: int) -> None:
        """Add the arcs that lead an analysis matching `pattern` to the state `number`, unless it has a state already.

        The queue of a multiword, `# de menos`, follows the tags as an analyser writes it, and the first lemma as
        cg-proc does. Both ways are added.
        """
        pieces = [_split_queue(part) for part in pattern]
        spellings = [pieces]
        if queues := "".join(queue for _, queue in pieces):
            (head, tags), _ = pieces[0]
            spellings.append(
                [(Part(head and head + queues, tags), ""), *((part, "") for part, _ in pieces[1:])]
            )
        for spelling in spellings:
            ends = [self.root]
            for position, (part, queue) in enumerate(spelling):
                ends = self._add_part(ends, part, queue, is_joined=position > 0)
            for node in ends:
                node.claim(number)

    def _add_part(
        self, starts: list[_PrefixNode], part: Part, queue: str, is_joined: bool
    ) -> list[_PrefixNode]:
        """Add the arcs for one part and its `queue` after the nodes `starts`, and return the nodes where it can end.

        An empty lemma matches any lemma, with or without a queue.
        """
        lemma, tags = part
        letters = list(map(ord, lemma)) or [_ANY_CHAR]
        if is_joined:
            letters.insert(0, ord("+"))
        node = starts[0].along([*letters, *map(self._label, filter(None, tags.split(".")))])
        for other in starts[1:]:
            other.arcs[ord("+")] = starts[0].arcs[ord("+")]
        node.loops = tuple({*node.loops, *self._ignored})
        return [node.along(map(ord, queue))] if lemma else [node, node.along([ord("#"), _ANY_CHAR])]

    def add_fallback(self, category: str, number: int) -> None:
        """Add the arcs that lead to the state `number` for any lemma, then the tag `category`, then anything at all.

        The category `?` stands for any tag, or none.
        """
        anything, after_lemma = _PrefixNode(number, (_ANY_TAG, _ANY_CHAR)), self.root.along([_ANY_CHAR])
        if category == UNSEEN_TAG:
            after_lemma.claim(number)
            self.root.arcs[_ANY_TAG] = after_lemma.arcs[_ANY_TAG] = anything
        else:
            node = after_lemma.along([self._label(category)])
            node.claim(number)
            node.arcs[_ANY_TAG] = node.arcs[_ANY_CHAR] = anything


def _minimised(root: _PrefixNode) -> tuple[int, list[dict[int, int]], dict[int, int]]:
    """Return the minimal automaton for the tree: its start node, each node's arcs, and each final node's state.

    Nodes with the same future become one, so that lemmas share their endings and their tags.
    """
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
        outgoing = {label: numbers[id(child)] for label, child in node.arcs.items()}
        number = numbers[id(node)] = distinct.setdefault(
            (node.state, node.loops, frozenset(outgoing.items())), len(arcs)
        )
        if number == len(arcs):
            arcs.append(outgoing | dict.fromkeys(node.loops, number))
            if node.state is not None:
                states[number] = node.state
    # Counted from the root, most arcs lead a short way forward, and are short in the file.
    last = len(arcs) - 1
    forward = [{label: last - target for label, target in row.items()} for row in reversed(arcs)]
    return last - numbers[id(root)], forward, {last - node: state for node, state in states.items()}
