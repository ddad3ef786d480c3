"""Builds the prefix tree of the samples, in onward form: everything is written as early as it can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import mtpos

SymbolString = tuple[str, ...]
# Ending a sentence is an arc too, which saves a special case in every step.
END = ""


class Arc(NamedTuple):
    output: SymbolString
    target: TreeState


class Context(NamedTuple):
    """What two states must share to be merged: the last words read and written, and those still owed."""

    read: SymbolString = ()
    written: SymbolString = ()
    owed: SymbolString = ()


class TreeState:
    """A state of the prefix tree, reached by `times` samples after `depth` words. `sample` is the commonest."""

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
        """Return whether the state belongs to the final transducer, and so will not be merged away."""
        return self.number >= 0

    def owed(self) -> SymbolString:
        """Return the translations of the words read that are still to be written, going by the commonest sample."""
        state, unwritten = self, 0
        for symbol in (*self.sample.source[self.depth :], END):
            output, state = state.arcs[symbol]
            unwritten += len(output)
        return self.sample.owed(self.depth, len(self.sample.target) - unwritten)


def common_prefix_length(one: SymbolString, other: SymbolString) -> int:
    size = 0
    for a, b in zip(one, other, strict=False):
        if a != b:
            break
        size += 1
    return size


def prefix_tree(samples: Sequence[mtpos.Sample], aligned: bool) -> TreeState:
    """Build the prefix tree of the samples' sources, and return its root.

    Each arc writes all that the samples through it agree on. If `aligned`, it writes only the words that are due
    in all of them, by `Sample.ready`.
    """
    root = TreeState(samples, 0)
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
            # A prefix of the first and the last target in sorted order is a prefix of them all.
            agreed = common_prefix_length(min(targets), max(targets))
            child = TreeState(group, depth + 1)
            state.arcs[symbol] = Arc(targets[0][written:agreed], child)
            if symbol != END:
                stack.append((child, group, agreed))
    return root
