"""OSTIA (Oncina, García and Vidal 1993), and its variants with n-gram constraints and alignments."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import mtpos

Words = tuple[str, ...]
# The last words read, the last words written, and the words owed.
Context = tuple[Words, Words, Words]
# Ending a sentence is an arc too, which saves a special case in every step.
_END = ""


class _State:
    __slots__ = ("arcs", "context", "depth", "number", "sample", "times")

    def __init__(self, samples: Sequence[mtpos.Sample], depth: int) -> None:
        self.sample, self.depth = max(samples, key=lambda sample: sample.times), depth
        self.arcs: dict[str, tuple[Words, _State]] = {}
        self.times = len(samples)
        # These are set when the state is kept for good.
        self.number = -1
        self.context: Context = ((), (), ())

    def owed(self) -> Words:
        """What is still to be written for the words read, going by the commonest sample."""
        state, unwritten = self, 0
        for symbol in (*self.sample.source[self.depth :], _END):
            output, state = state.arcs[symbol]
            unwritten += len(output)
        return self.sample.owed(self.depth, len(self.sample.target) - unwritten)


def _shared(one: Words, other: Words) -> int:
    size = 0
    for a, b in zip(one, other, strict=False):
        if a != b:
            break
        size += 1
    return size


def _prefix_tree(samples: Sequence[mtpos.Sample], aligned: bool) -> _State:
    """Each arc writes all that the samples through it agree on, and if `aligned`, that is due in all of them."""
    root = _State(samples, 0)
    stack = [(root, list(samples), 0, 0)]
    while stack:
        state, through, depth, written = stack.pop()
        groups = defaultdict(list)
        for sample in through:
            groups[sample.source[depth] if depth < len(sample.source) else _END].append(sample)
        for symbol, group in sorted(groups.items()):
            targets = [s.target[: s.ready[depth]] if aligned and symbol else s.target for s in group]
            agreed = _shared(min(targets), max(targets))
            child = _State(group, depth + 1)
            state.arcs[symbol] = targets[0][written:agreed], child
            if symbol:
                stack.append((child, group, depth + 1, agreed))
    return root


class _Merge:
    """Folds the tree under one state into another. `evidence` counts the arcs that agree, less those that must wait."""

    def __init__(self) -> None:
        self._changes: list[tuple[_State, str, Any]] = []
        self._added: list[tuple[_State, int]] = []
        self.evidence = 0

    def set(self, state: _State, symbol: str, arc: tuple[Words, _State]) -> None:
        self._changes.append((state, symbol, state.arcs.get(symbol)))
        state.arcs[symbol] = arc

    def fold(self, kept: _State, dropped: _State) -> bool:
        stack: list[tuple[_State, _State, Words]] = [(kept, dropped, ())]
        while stack:
            kept, dropped, owed = stack.pop()
            self._added.append((kept, dropped.times))
            kept.times += dropped.times
            for symbol, (output, child) in dropped.arcs.items():
                output = owed + output
                if symbol not in kept.arcs:
                    self.set(kept, symbol, (output, child))
                    continue
                theirs, other = kept.arcs[symbol]
                size = len(output) if theirs == output else _shared(theirs, output)
                if size < len(theirs):
                    # Output can be put off only into a state that nothing else leads to.
                    if other.number >= 0 or not symbol:
                        return False
                    self.set(kept, symbol, (theirs[:size], other))
                    for later, (rest, target) in list(other.arcs.items()):
                        self.set(other, later, (theirs[size:] + rest, target))
                elif not symbol and size < len(output):
                    return False
                self.evidence += 1 if theirs == output else -1
                if symbol:
                    stack.append((other, child, output[size:]))
        return True

    def undo(self) -> None:
        for state, symbol, arc in reversed(self._changes):
            if arc is None:
                del state.arcs[symbol]
            else:
                state.arcs[symbol] = arc
        for state, times in self._added:
            state.times -= times

    def new_arcs(self) -> list[tuple[_State, str]]:
        return [(state, symbol) for state, symbol, _ in self._changes if state.number >= 0]


def _attempt(parent: _State, symbol: str, kept: _State) -> _Merge | None:
    merge, (output, dropped) = _Merge(), parent.arcs[symbol]
    merge.set(parent, symbol, (output, kept))
    if merge.fold(kept, dropped):
        return merge
    merge.undo()
    return None


def _best_merge(parent: _State, symbol: str, candidates: list[_State], by_evidence: bool) -> _Merge | None:
    ranked = []
    for kept in candidates:
        if merge := _attempt(parent, symbol, kept):
            if not by_evidence:
                return merge
            merge.undo()
            ranked.append((merge.evidence, kept.times, -kept.number, kept))
    return _attempt(parent, symbol, max(ranked)[-1]) if ranked and max(ranked)[0] > 0 else None


def learn(
    samples: Sequence[mtpos.Sample], *, source_order: int, target_order: int, aligned: bool = False
) -> mtpos.Subsequential:
    """States merge only if the last words read, and those written, are the same to the given orders.

    Without alignments, states are taken level by level and join the first that fits, which is what OSTIA's
    proof of identification needs. With them, states must also owe the same words; the commonest go first,
    and join the one that fits best.
    """
    root = _prefix_tree(samples, aligned)
    states: list[_State] = []
    by_context: dict[Context, list[_State]] = defaultdict(list)
    paths: list[Words] = []
    queue: list[tuple[Any, int, _State, str]] = []
    order = count()

    def offer(parent: _State, symbol: str) -> None:
        if symbol and (child := parent.arcs[symbol][1]).number < 0:
            path = (*paths[parent.number], symbol)
            heapq.heappush(
                queue, (-child.times if aligned else (len(path), path), next(order), parent, symbol)
            )

    def keep(state: _State, context: Context, path: Words) -> None:
        state.number, state.context = len(states), context
        states.append(state)
        paths.append(path)
        by_context[context].append(state)
        for symbol in state.arcs:
            offer(state, symbol)

    keep(root, root.context, ())
    while queue:
        *_, parent, symbol = heapq.heappop(queue)
        output, state = parent.arcs[symbol]
        if state.number >= 0:
            continue
        read, written, _ = parent.context
        owed = state.owed() if aligned else ()
        context = _last((*read, symbol), source_order - 1), _last(written + output, target_order - 1), owed
        if merge := _best_merge(parent, symbol, by_context[context], aligned):
            for arc in merge.new_arcs():
                offer(*arc)
        else:
            keep(state, context, (*paths[parent.number], symbol))
    arcs = [
        {s: (output, target.number) for s, (output, target) in state.arcs.items() if s} for state in states
    ]
    return mtpos.Subsequential(
        arcs, {state.number: state.arcs[_END][0] for state in states if _END in state.arcs}
    )


def _last(words: Words, size: int) -> Words:
    return words[max(0, len(words) - size) :]
