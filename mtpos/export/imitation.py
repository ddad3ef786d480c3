"""Adjusts the numbers of a .prob file, so that stock's tagger chooses as the full model does.

The model's own first-order part is a poor stand-in for it: it leaves out all that wide context has taught. But stock
only multiplies the numbers in its file, so they need not be probabilities. They are fitted as a conditional random
field (Lafferty, McCallum and Pereira 2001) to the model's posteriors q on a sample of text:

    loss = log Σ over paths of weight(path) − E_q[log weight(path)] + Σ over changes of change² / (2 · spread²)

Each change is added to a logarithm. A transition gets one change for each way of grouping its two states, so that
what is learned of a common state also serves its rare relatives.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets, run_indexes

_TRANSITION_SPREAD, _WEIGHT_SPREAD = 0.4, 2.5
_ITERATIONS = 15
_LEAST_POSTERIOR = 1e-9
# A change is made only if the text bears on it this often.
_LEAST_SUPPORT = 0.01
# This is about how sharply the loss curves for each use of a number. It sets the size of the first steps.
_CURVATURE = 0.15

# An ambiguity class is the sorted states of a word's readings.
AmbiguityClass = tuple[int, ...]


class StockWeights(NamedTuple):
    """The (states, states) `transitions` of a .prob file, and the log weight of each state of each of its `classes`."""

    transitions: np.ndarray
    classes: Mapping[AmbiguityClass, np.ndarray]


class Lesson:
    """A text as stock sees it, with the model's belief in each state at each token."""

    def __init__(
        self, states_of_words: Sequence[Sequence[int]], tokens: np.ndarray, posteriors: np.ndarray
    ) -> None:
        """`states_of_words` has the state of each reading of each word, and `posteriors` is (slots,)."""
        classes = [tuple(sorted(set(states))) for states in states_of_words]
        class_of_word, self.classes = number(classes)
        states = np.concatenate(self.classes)
        self.trellis = Trellis(class_of_word[tokens], offsets(list(map(len, self.classes))), states, states)
        # For each reading, the place of its state in its word's class.
        places = np.array(
            [
                members.index(state)
                for members, own in zip(classes, states_of_words, strict=True)
                for state in own
            ]
        )
        first = offsets(list(map(len, states_of_words)))
        slots = (
            np.repeat(self.trellis.slots[:-1], np.diff(first)[tokens]) + places[run_indexes(first, tokens)]
        )
        self.beliefs = np.bincount(slots, posteriors) + _LEAST_POSTERIOR


def imitate(
    weights: StockWeights, lesson: Lesson, groupings: Sequence[Sequence[Hashable]], start: int
) -> StockWeights:
    """Return the `weights`, changed to follow the `lesson`, all of whose classes they must have.

    Each of the `groupings` names a group for each state. `start` is the state before the first token.
    """
    trellis, size = lesson.trellis, len(weights.transitions)
    log_weights = np.concatenate([weights.classes[members] for members in lesson.classes])

    def counts(found: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Return how often each transition, and then each state of each class, is expected to be used."""
        return np.concatenate(
            [steps.ravel(), np.bincount(trellis.candidate_of_slot, found, len(log_weights))]
        )

    believed = trellis.expect(np.ones(len(log_weights)), np.ones((size, size)), start, None, lesson.beliefs)
    wanted = counts(believed.posteriors, believed.transitions)
    # This (numbers in the file, changes) matrix adds up the changes, each in units of its spread.
    spreading = sparse.block_diag(
        [
            _TRANSITION_SPREAD * _shared_changes(groupings),
            _WEIGHT_SPREAD * sparse.eye_array(len(log_weights)),
        ],
        format="csc",
    )
    used = np.flatnonzero(wanted @ (spreading != 0) > _LEAST_SUPPORT)
    spreading = spreading[:, used]
    # Without this scaling, the changes that concern common states would need far smaller steps than the rest.
    scales = 1 / np.sqrt(1 + _CURVATURE * (wanted @ spreading.power(2)))
    spreading = sparse.csc_array(spreading * scales)

    def changed(added: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        transitions = weights.transitions * np.exp(added[: size * size]).reshape(size, size)
        return transitions, log_weights + added[size * size :]

    def loss_and_gradient(changes: np.ndarray) -> tuple[float, np.ndarray]:
        added = spreading @ changes
        transitions, logs = changed(added)
        found = trellis.expect(np.exp(logs), transitions, start)
        loss = found.log_likelihood - wanted @ added + ((scales * changes) ** 2).sum() / 2
        return loss, (counts(found.posteriors, found.transitions) - wanted) @ spreading + scales**2 * changes

    best = optimize.minimize(
        loss_and_gradient, np.zeros(len(used)), jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}
    )
    transitions, logs = changed(spreading @ best.x)
    fitted = zip(lesson.classes, np.split(logs, trellis.first[1:-1]), strict=True)
    return StockWeights(transitions, {**weights.classes, **dict(fitted)})


def _shared_changes(groupings: Sequence[Sequence[Hashable]]) -> sparse.csc_array:
    """Return a (states², changes) matrix with a 1 where a change applies: one for each pair of groups."""
    memberships = []
    for names in groupings:
        group_of_state, groups = number(names)
        memberships.append(sparse.eye_array(len(groups), format="csr")[group_of_state])
    return sparse.csc_array(sparse.hstack([sparse.kron(*pair) for pair in product(memberships, repeat=2)]))
