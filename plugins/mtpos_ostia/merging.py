"""OSTIA (Oncina, García and Vidal 1993), and its variants with n-gram constraints and alignments.

Each state of the prefix tree in turn is merged into one that is already kept, or else is kept itself.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import mtpos
from mtpos_ostia.folding import Fold, redirect
from mtpos_ostia.tree import END, Context, State, Words, prefix_tree


def learn(
    samples: Sequence[mtpos.Sample], *, source_order: int, target_order: int, aligned: bool = False
) -> mtpos.Subsequential:
    """States merge only if the last words read, and those written, are the same to the given orders.

    Without alignments, states are taken level by level and join the first that fits, which is what OSTIA's
    proof of identification needs. With them, states must also owe the same words; the commonest go first,
    and join the one that fits best.
    """
    states = _Merger(source_order, target_order, aligned).merge(prefix_tree(samples, aligned))
    arcs = [
        {symbol: (arc.output, arc.target.number) for symbol, arc in state.arcs.items() if symbol != END}
        for state in states
    ]
    finals = {state.number: state.arcs[END].output for state in states if END in state.arcs}
    return mtpos.Subsequential(arcs, finals)


class _Merger:
    def __init__(self, source_order: int, target_order: int, aligned: bool) -> None:
        self._source_order, self._target_order, self._aligned = source_order, target_order, aligned
        self._kept: list[State] = []
        self._kept_by_context: dict[Context, list[State]] = defaultdict(list)
        # For each kept state, the input that first reached it.
        self._prefixes: list[Words] = []
        # The arcs from kept states into the tree: a priority, a tie-breaker, the state and the symbol.
        self._queue: list[tuple[Any, int, State, str]] = []
        self._arrivals = count()

    def merge(self, root: State) -> list[State]:
        self._keep(root, Context(), ())
        while self._queue:
            _, _, parent, symbol = heapq.heappop(self._queue)
            state = parent.arcs[symbol].target
            if state.is_kept:
                continue
            context = self._context_after(parent, symbol)
            choose = _best_fold if self._aligned else _first_fold
            if fold := choose(parent, symbol, self._kept_by_context[context]):
                for arc in fold.new_arcs():
                    self._enqueue(*arc)
            else:
                self._keep(state, context, (*self._prefixes[parent.number], symbol))
        return self._kept

    def _context_after(self, parent: State, symbol: str) -> Context:
        output, state = parent.arcs[symbol]
        return Context(
            read=_last((*parent.context.read, symbol), self._source_order - 1),
            written=_last(parent.context.written + output, self._target_order - 1),
            owed=state.owed() if self._aligned else (),
        )

    def _keep(self, state: State, context: Context, prefix: Words) -> None:
        state.number, state.context = len(self._kept), context
        self._kept.append(state)
        self._prefixes.append(prefix)
        self._kept_by_context[context].append(state)
        for symbol in state.arcs:
            self._enqueue(state, symbol)

    def _enqueue(self, parent: State, symbol: str) -> None:
        child = parent.arcs[symbol].target
        if symbol != END and not child.is_kept:
            prefix = (*self._prefixes[parent.number], symbol)
            priority = -child.times if self._aligned else (len(prefix), prefix)
            heapq.heappush(self._queue, (priority, next(self._arrivals), parent, symbol))


def _first_fold(parent: State, symbol: str, candidates: list[State]) -> Fold | None:
    return next(filter(None, (redirect(parent, symbol, kept) for kept in candidates)), None)


def _best_fold(parent: State, symbol: str, candidates: list[State]) -> Fold | None:
    """The one with most evidence, if it has any; then into the commonest state, and then the oldest."""
    ranks = {}
    for kept in candidates:
        if fold := redirect(parent, symbol, kept):
            fold.undo()
            if fold.evidence > 0:
                ranks[kept] = (fold.evidence, kept.times, -kept.number)
    return redirect(parent, symbol, max(ranks, key=ranks.__getitem__)) if ranks else None


def _last(words: Words, size: int) -> Words:
    return words[max(0, len(words) - size) :]
