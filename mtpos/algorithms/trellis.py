"""Packs a sequence of choices into the flat arrays that the forward-backward pass takes."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.forward_backward import forward_backward
from mtpos.base.arrays import offsets, owners, run_indexes


class Expected(NamedTuple):
    """The result of a forward-backward pass.

    `posteriors` is (slots,), and `transitions` has the expected count of each step, (states, states).
    """

    posteriors: np.ndarray
    transitions: np.ndarray
    log_likelihood: float


class Trellis:
    """A text with the choices at each of its tokens, as flat arrays.

    Each token is an occurrence of a *type*, and offers that type's *candidates*.
    A *slot* is one candidate at one token.

    Attributes:
        tokens: (tokens,) the type of each token.
        first: (types + 1,) type w has the candidates `first[w]` to `first[w + 1] - 1`.
        enter, leave: (candidates,) the state in which each candidate is entered, and left.
        slots: (tokens + 1,) token i has the slots `slots[i]` to `slots[i + 1] - 1`.
        candidate_of_slot: (slots,) the candidate that each slot stands for.
    """

    def __init__(self, tokens: np.ndarray, first: np.ndarray, enter: np.ndarray, leave: np.ndarray) -> None:
        self.tokens, self.first, self.enter, self.leave = tokens, first, enter, leave
        self.slots = offsets(first[tokens + 1] - first[tokens])
        self.candidate_of_slot = run_indexes(first, tokens)

    @cached_property
    def token_of_slot(self) -> np.ndarray:
        """Return the index of the token that each slot belongs to, shape (slots,)."""
        return owners(np.diff(self.slots))

    def expect(
        self,
        weights: np.ndarray,
        transitions: np.ndarray,
        start: int,
        importance: np.ndarray | None = None,
        slot_factors: np.ndarray | None = None,
    ) -> Expected:
        """Run forward-backward, and return the posteriors, the expected transition counts and the log likelihood.

        Args:
            weights: (candidates,) emission weights.
            transitions: (states, states), from row to column.
            start: The state before the first token.
            importance: (tokens,) how many times the step into each token counts; by default once.
                If it is shorter than the text, the rest of the text is not read.
            slot_factors: (slots,) multiplies the weights, token by token; 0 rules a slot out.
        """
        importance = np.ones(len(self.tokens)) if importance is None else importance.astype(float)
        read = slice(self.slots[len(importance)])
        slot_weights = weights[self.candidate_of_slot[read]].astype(float, copy=False)
        if slot_factors is not None:
            slot_weights *= slot_factors[read]
        tokens = self.tokens[: len(importance)]
        lattice = (tokens, self.slots, self.first, self.enter, self.leave, slot_weights)
        return Expected(*forward_backward(*lattice, transitions, start, importance))
