"""Transition probabilities from counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.symbols import STARTING_AFFINITIES, features

# Each tie is a view of the state before, a view of the state after, and the count at which the data has
# half the say. They run from coarse to fine; each corrects what the earlier ones leave unexplained.
Ties = Sequence[tuple[str, str, float]]

_AGREEMENT = ["gender", "number", "case", "category+gender", "category+number", "category+case"]
STARTING_TIES: Ties = [
    *[(view, view, 2.0) for view in ["category", *_AGREEMENT]],
    ("core", "category", 10.0),
    ("category", "core", 10.0),
]
TIES: Ties = [
    ("category", "category", 2.0),
    *[(view, view, 30.0) for view in _AGREEMENT],
    ("core", "core", 30.0),
    ("category+agreement", "category+agreement", 30.0),
    ("tags", "tags", 30.0),
    ("word", "core", 30.0),
    ("core", "word", 30.0),
]
# For a tagset that is coarse already, and for the plain model.
COARSE_TIES: Ties = [("category", "category", 2.0), ("state", "state", 10.0)]
NO_TIES: Ties = [("state", "state", 0.1)]


def _views(tags: Sequence[str], names: Sequence[str]) -> dict[str, np.ndarray]:
    rows = []
    for own_tags, name in zip(tags, names, strict=True):
        f = features(own_tags)
        row: dict[str, object] = {"tags": own_tags, "state": name, "word": (f.core, name.partition(" ")[2])}
        row |= f._asdict() | {"category+agreement": (f.category, f.gender, f.number, f.person, f.case)}
        rows.append(
            row | {f"category+{view}": (f.category, row[view]) for view in ("gender", "number", "case")}
        )
    return {view: number(row[view] for row in rows)[0] for view in rows[0]}


class TransitionTying:
    """`leave_tags` and `enter_tags` are the tag strings that best stand for each state, on either side."""

    def __init__(self, names: Sequence[str], leave_tags: Sequence[str], enter_tags: Sequence[str]) -> None:
        self._leave_tags, self._enter_tags = leave_tags, enter_tags
        self._before, self._after = _views(leave_tags, names), _views(enter_tags, names)

    def affinities(self, counts: np.ndarray, ties: Ties) -> np.ndarray:
        """How much likelier than chance each state is after each other: a product of a factor for each tie.

        A factor is (observed + k) / (expected + k), the posterior mean of a Poisson rate with a gamma prior.
        """
        columns = counts.sum(0) + 1e-3
        chance = np.outer(counts.sum(1) + 1e-3, columns / columns.sum())
        expected = chance.ravel().copy()
        seen = np.flatnonzero(counts)
        for before, after, strength in ties:
            rows, cells = self._before[before], self._after[after]
            cell = np.add.outer(rows * (cells.max() + 1), cells).ravel()
            total = np.bincount(cell, expected)
            observed = np.bincount(cell[seen], counts.ravel()[seen], len(total))
            expected *= ((observed + strength) / (total + strength))[cell]
        return expected.reshape(chance.shape) / chance

    def with_tag_meanings(self, affinities: np.ndarray) -> np.ndarray:
        affinities = affinities.copy()
        for before, after, factor in STARTING_AFFINITIES:
            rows = np.array([bool(before.match(tags)) for tags in self._leave_tags])
            columns = np.array([bool(after.match(tags)) for tags in self._enter_tags])
            affinities[np.ix_(rows, columns)] = factor
        return affinities
