"""The prefix tree of the samples, in onward form: everything is written as early as it can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import mtpos

Words = tuple[str, ...]
# Ending a sentence is an arc too, which saves a special case in every step.
END = ""


class Arc(NamedTuple):
    output: Words
    target: State


class Context(NamedTuple):
    """States merge only if they share this: the last words read and written, and those still owed."""

    read: Words = ()
    written: Words = ()
    owed: Words = ()


class State:
    """Reached by `times` samples after `depth` words. `sample` is the commonest of them."""

    __slots__ = ("arcs", "context", "depth", "number", "sample", "times")

    def __init__(self, samples: Sequence[mtpos.Sample], depth: int) -> None:
        self.sample, self.depth = max(samples, key=lambda sample: sample.times), depth
        self.arcs: dict[str, Arc] = {}
        self.times = len(samples)
        # These are set when the state is kept for good.
        self.number = -1
        self.context = Context()

    @property
    def is_kept(self) -> bool:
        return self.number >= 0

    def owed(self) -> Words:
        """What is still to be written for the words read, going by the commonest sample."""
        state, unwritten = self, 0
        for symbol in (*self.sample.source[self.depth :], END):
            output, state = state.arcs[symbol]
            unwritten += len(output)
        return self.sample.owed(self.depth, len(self.sample.target) - unwritten)


def common_length(one: Words, other: Words) -> int:
    """Of the prefix that they share."""
    size = 0
    for a, b in zip(one, other, strict=False):
        if a != b:
            break
        size += 1
    return size


def prefix_tree(samples: Sequence[mtpos.Sample], aligned: bool) -> State:
    """Each arc writes all that the samples through it agree on, and if `aligned`, that is due in all of them."""
    root = State(samples, 0)
    stack = [(root, list(samples), 0)]
    while stack:
        state, through, written = stack.pop()
        depth = state.depth
        by_symbol = defaultdict(list)
        for sample in through:
            by_symbol[sample.source[depth] if depth < len(sample.source) else END].append(sample)
        for symbol, group in sorted(by_symbol.items()):
            waits = aligned and symbol != END
            targets = [sample.target[: sample.ready[depth]] if waits else sample.target for sample in group]
            # What the first and the last in sorted order share, all share.
            agreed = common_length(min(targets), max(targets))
            child = State(group, depth + 1)
            state.arcs[symbol] = Arc(targets[0][written:agreed], child)
            if symbol != END:
                stack.append((child, group, agreed))
    return root
