"""Implements OSTIA (Oncina, García and Vidal 1993), and its variants with n-gram constraints and alignments.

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
from mtpos_ostia.tree import END, Context, SymbolString, TreeState, prefix_tree


def learn(
    samples: Sequence[mtpos.Sample], *, source_order: int, target_order: int, aligned: bool = False
) -> mtpos.Subsequential:
    """Learn a transducer that reproduces the samples, by merging the states of their prefix tree.

    States merge only if the last words read, and those written, are the same to the given orders.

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
    """OSTIA's main loop, with the states that are kept so far and the queue of those still to be merged."""

    def __init__(self, source_order: int, target_order: int, aligned: bool) -> None:
        self._source_order, self._target_order, self._aligned = source_order, target_order, aligned
        self._kept: list[TreeState] = []
        self._kept_by_context: dict[Context, list[TreeState]] = defaultdict(list)
        # For each kept state, the input that first reached it.
        self._prefixes: list[SymbolString] = []
        # The arcs from kept states into the tree: a priority, a tie-breaker, the state and the symbol.
        self._queue: list[tuple[Any, int, TreeState, str]] = []
        self._arrivals = count()

    def merge(self, root: TreeState) -> list[TreeState]:
        """Merge the states of the prefix tree under `root`, and return those that are kept, in order of number."""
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

    def _context_after(self, parent: TreeState, symbol: str) -> Context:
        """Return the context of the state that an arc leads to: the last words read and written, and those owed."""
        output, state = parent.arcs[symbol]
        return Context(
            read=_last_words((*parent.context.read, symbol), self._source_order - 1),
            written=_last_words(parent.context.written + output, self._target_order - 1),
            owed=state.owed() if self._aligned else (),
        )

    def _keep(self, state: TreeState, context: Context, prefix: SymbolString) -> None:
        """Make `state` a state of the final transducer, and queue the arcs that leave it."""
        state.number, state.context = len(self._kept), context
        self._kept.append(state)
        self._prefixes.append(prefix)
        self._kept_by_context[context].append(state)
        for symbol in state.arcs:
            self._enqueue(state, symbol)

    def _enqueue(self, parent: TreeState, symbol: str) -> None:
        """Queue an arc so that its target is merged or kept later, unless the arc is final or its target kept."""
        child = parent.arcs[symbol].target
        if symbol != END and not child.is_kept:
            prefix = (*self._prefixes[parent.number], symbol)
            priority = -child.times if self._aligned else (len(prefix), prefix)
            heapq.heappush(self._queue, (priority, next(self._arrivals), parent, symbol))


def _first_fold(parent: TreeState, symbol: str, candidates: list[TreeState]) -> Fold | None:
    """Merge the arc's target into the first of the `candidates` that allows it. Return the merge, or None."""
    return next(filter(None, (redirect(parent, symbol, kept) for kept in candidates)), None)


def _best_fold(parent: TreeState, symbol: str, candidates: list[TreeState]) -> Fold | None:
    """Merge the arc's target into the candidate with the most evidence. Return the merge, or None if none has any.

    A tie goes to the commonest state, and then to the oldest.
    """
    ranks = {}
    for kept in candidates:
        if fold := redirect(parent, symbol, kept):
            fold.undo()
            if fold.evidence > 0:
                ranks[kept] = (fold.evidence, kept.times, -kept.number)
    return redirect(parent, symbol, max(ranks, key=ranks.__getitem__)) if ranks else None


def _last_words(words: SymbolString, size: int) -> SymbolString:
    return words[max(0, len(words) - size) :]
