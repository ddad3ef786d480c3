"""Transition probabilities from counts, tied across states that share features.

There are too many states to estimate each transition alone. Instead

    P(b | a) ∝ P(b) · affinity(a, b)
    affinity(a, b) = Π over levels of (observed + k) / (expected + k)

A *level* groups the states on each side by one of their features, such as the category or the gender. `observed`
counts the steps from a's group to b's, and `expected` is what chance and the coarser levels predict for them. The
ratio is the posterior mean of a Poisson rate under a gamma prior: it stays near 1 until the counts pass k.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.symbols import STARTING_AFFINITIES, features

_LEAST_COUNT = 1e-3


class Level(NamedTuple):
    """Groupings (see `_groupings`) of the state before and of the state after, and the prior count k."""

    before: str
    after: str
    prior: float


# Each list runs from coarse to fine.
_AGREEMENT = ["gender", "number", "case", "category+gender", "category+number", "category+case"]
STARTING_LEVELS = [
    *[Level(grouping, grouping, 2.0) for grouping in ["category", *_AGREEMENT]],
    Level("core", "category", 10.0),
    Level("category", "core", 10.0),
]
FINE_LEVELS = [
    Level("category", "category", 2.0),
    *[Level(grouping, grouping, 30.0) for grouping in [*_AGREEMENT, "core", "category+agreement", "tags"]],
    Level("word", "core", 30.0),
    Level("core", "word", 30.0),
]
# For a tagset that is coarse already: hand-written, or reduced.
COARSE_LEVELS = [Level("category", "category", 2.0), Level("state", "state", 10.0)]
PLAIN_LEVELS = [Level("state", "state", 0.1)]


def _groupings(tag_strings: Sequence[str], names: Sequence[str]) -> dict[str, np.ndarray]:
    """For each way to group the states, (states,) the number of each one's group."""
    rows = []
    for tags, name in zip(tag_strings, names, strict=True):
        parsed = features(tags)
        lemma = name.partition(" ")[2]
        row: dict[str, object] = {
            "tags": tags,
            "state": name,
            "word": (parsed.core, lemma),
            **parsed._asdict(),
        }
        row["category+agreement"] = (
            parsed.category,
            parsed.gender,
            parsed.number,
            parsed.person,
            parsed.case,
        )
        for feature in ("gender", "number", "case"):
            row[f"category+{feature}"] = (parsed.category, row[feature])
        rows.append(row)
    return {grouping: number(row[grouping] for row in rows)[0] for grouping in rows[0]}


class TransitionTying:
    """`leave_tags` and `enter_tags` are the tag strings that best stand for each state, on either side."""

    def __init__(self, names: Sequence[str], leave_tags: Sequence[str], enter_tags: Sequence[str]) -> None:
        self._leave_tags, self._enter_tags = leave_tags, enter_tags
        self._before, self._after = _groupings(leave_tags, names), _groupings(enter_tags, names)

    def affinities(self, counts: np.ndarray, levels: Sequence[Level]) -> np.ndarray:
        """From (states, states) counts, how much likelier than chance each state is after each other."""
        arrivals = counts.sum(0) + _LEAST_COUNT
        chance = np.outer(counts.sum(1) + _LEAST_COUNT, arrivals / arrivals.sum())
        expected = chance.ravel().copy()
        seen = np.flatnonzero(counts)
        for level in levels:
            before, after = self._before[level.before], self._after[level.after]
            # (states · states,) a number for each pair of groups.
            cell = np.add.outer(before * (after.max() + 1), after).ravel()
            expected_in_cell = np.bincount(cell, expected)
            observed_in_cell = np.bincount(cell[seen], counts.ravel()[seen], len(expected_in_cell))
            expected *= ((observed_in_cell + level.prior) / (expected_in_cell + level.prior))[cell]
        return expected.reshape(chance.shape) / chance

    def with_tag_meanings(self, affinities: np.ndarray) -> np.ndarray:
        """`affinities`, with those that `STARTING_AFFINITIES` sets put in."""
        affinities = affinities.copy()
        for before, after, factor in STARTING_AFFINITIES:
            rows = np.array([bool(before.match(tags)) for tags in self._leave_tags])
            columns = np.array([bool(after.match(tags)) for tags in self._enter_tags])
            affinities[np.ix_(rows, columns)] = factor
        return affinities
