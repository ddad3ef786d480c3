"""Merges two states in a way that can be tried and taken back."""

from __future__ import annotations

from mtpos_ostia.tree import END, Arc, SymbolString, TreeState, common_prefix_length


class Fold:
    """One merge of the tree under a state into another state, with a record by which to undo it.

    `evidence` counts the shared arcs whose outputs agree, less those whose outputs must be delayed.
    """

    def __init__(self) -> None:
        self._replaced: list[tuple[TreeState, str, Arc | None]] = []
        self._added_times: list[tuple[TreeState, int]] = []
        self.evidence = 0

    def set_arc(self, state: TreeState, symbol: str, arc: Arc) -> None:
        """Set the arc of `state` on `symbol`, and remember the old one for `undo`."""
        self._replaced.append((state, symbol, state.arcs.get(symbol)))
        state.arcs[symbol] = arc

    def fold(self, kept: TreeState, dropped: TreeState) -> bool:
        """Merge `dropped` and the tree under it into `kept`. Return False if their outputs cannot be reconciled.

        Output on which two arcs disagree is delayed to later arcs. After a failure, the changes stay until `undo`.
        """
        # With each pair of states goes the output that was delayed on the way to the dropped one.
        stack: list[tuple[TreeState, TreeState, SymbolString]] = [(kept, dropped, ())]
        while stack:
            kept, dropped, delayed = stack.pop()
            self._added_times.append((kept, dropped.times))
            kept.times += dropped.times
            for symbol, (output, child) in dropped.arcs.items():
                output = delayed + output
                if symbol not in kept.arcs:
                    self.set_arc(kept, symbol, Arc(output, child))
                    continue
                kept_output, kept_child = kept.arcs[symbol]
                agrees = kept_output == output
                shared = len(output) if agrees else common_prefix_length(kept_output, output)
                if symbol == END and not agrees:
                    return False
                if shared < len(kept_output):
                    # Output can be delayed only into a state that nothing else leads to.
                    if kept_child.is_kept:
                        return False
                    self._delay_output(kept, symbol, shared)
                self.evidence += 1 if agrees else -1
                if symbol != END:
                    stack.append((kept_child, child, output[shared:]))
        return True

    def _delay_output(self, state: TreeState, symbol: str, length: int) -> None:
        """Cut an arc's output to `length` words, and put the rest before the output of each arc that follows it."""
        output, child = state.arcs[symbol]
        self.set_arc(state, symbol, Arc(output[:length], child))
        for later, arc in list(child.arcs.items()):
            self.set_arc(child, later, Arc(output[length:] + arc.output, arc.target))

    def undo(self) -> None:
        """Restore all the arcs and counts that this merge changed."""
        for state, symbol, arc in reversed(self._replaced):
            if arc is None:
                del state.arcs[symbol]
            else:
                state.arcs[symbol] = arc
        for state, times in self._added_times:
            state.times -= times

    def new_arcs(self) -> list[tuple[TreeState, str]]:
        """Return the state and the symbol of each arc that this merge set on a kept state."""
        return [(state, symbol) for state, symbol, _ in self._replaced if state.is_kept]


def redirect(parent: TreeState, symbol: str, kept: TreeState) -> Fold | None:
    """Lead the arc of `parent` on `symbol` to `kept`, merge its old target into `kept`, and return that merge.

    If that cannot be done, change nothing and return None.
    """
    fold = Fold()
    output, dropped = parent.arcs[symbol]
    fold.set_arc(parent, symbol, Arc(output, kept))
    if fold.fold(kept, dropped):
        return fold
    fold.undo()
    return None
