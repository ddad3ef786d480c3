"""One merge of two states, which can be tried and taken back."""

from __future__ import annotations

from mtpos_ostia.tree import END, Arc, State, Words, common_length


class Fold:
    """Folds the tree under one state into another. `evidence` counts the arcs that agree, less those that must wait."""

    def __init__(self) -> None:
        self._replaced: list[tuple[State, str, Arc | None]] = []
        self._added_times: list[tuple[State, int]] = []
        self.evidence = 0

    def set_arc(self, state: State, symbol: str, arc: Arc) -> None:
        self._replaced.append((state, symbol, state.arcs.get(symbol)))
        state.arcs[symbol] = arc

    def fold(self, kept: State, dropped: State) -> bool:
        """False if the outputs of the two cannot be reconciled."""
        # With each pair of states goes the output that was put off on the way to the dropped one.
        stack: list[tuple[State, State, Words]] = [(kept, dropped, ())]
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
                shared = len(output) if agrees else common_length(kept_output, output)
                if symbol == END and not agrees:
                    return False
                if shared < len(kept_output):
                    # Output can be put off only into a state that nothing else leads to.
                    if kept_child.is_kept:
                        return False
                    self._put_off(kept, symbol, shared)
                self.evidence += 1 if agrees else -1
                if symbol != END:
                    stack.append((kept_child, child, output[shared:]))
        return True

    def _put_off(self, state: State, symbol: str, length: int) -> None:
        """Cuts an arc's output to `length`. The arcs after it write the rest."""
        output, child = state.arcs[symbol]
        self.set_arc(state, symbol, Arc(output[:length], child))
        for later, arc in list(child.arcs.items()):
            self.set_arc(child, later, Arc(output[length:] + arc.output, arc.target))

    def undo(self) -> None:
        for state, symbol, arc in reversed(self._replaced):
            if arc is None:
                del state.arcs[symbol]
            else:
                state.arcs[symbol] = arc
        for state, times in self._added_times:
            state.times -= times

    def new_arcs(self) -> list[tuple[State, str]]:
        """Those that now leave a kept state."""
        return [(state, symbol) for state, symbol, _ in self._replaced if state.is_kept]


def redirect(parent: State, symbol: str, kept: State) -> Fold | None:
    """Leads an arc to `kept` in place of its own target. None, with nothing changed, if that cannot be done."""
    fold = Fold()
    output, dropped = parent.arcs[symbol]
    fold.set_arc(parent, symbol, Arc(output, kept))
    if fold.fold(kept, dropped):
        return fold
    fold.undo()
    return None
