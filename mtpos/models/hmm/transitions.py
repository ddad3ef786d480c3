"""Estimates transition probabilities from counts, tied across states that share features.

There are too many states to estimate each transition alone. Instead

    P(b | a) ∝ P(b) · affinity(a, b)
    affinity(a, b) = Π over levels of (observed + k) / (expected + k)

A *level* groups the states on each side by one of their features, such as the category or the gender. `observed`
counts the steps from a's group to b's, and `expected` is what chance and the coarser levels predict for them. The
ratio is the posterior mean of a Poisson rate under a gamma prior: it stays near 1 until the counts pass k.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.blocks import block_sums, scale_blocks
from mtpos.base.arrays import number
from mtpos.models.hmm.inflection import CASE, Inflection
from mtpos.models.hmm.symbols import TAG_MEANINGS

_LEAST_COUNT = 1e-3
_LEAST_EXPECTED = 1e-30
# These are the prior counts k of the formula above.
_COARSE_PRIOR, _AGREEING_PRIOR, _MIDDLE_PRIOR, _FINE_PRIOR = 2.0, 5.0, 10.0, 30.0
# The values of a feature in two states stand in one of these relations.
_ABSENT, _SAME, _DIFFERENT = _RELATIONS = range(3)


class Level(NamedTuple):
    """One grouping of the transitions: the properties that group the states before and after, and the prior count k.

    With `agreeing`, the name of a feature, steps are also told apart by whether that has one value on both sides.
    This carries agreement over to values that no word shows alone.
    """

    before: tuple[str, ...]
    after: tuple[str, ...]
    prior: float
    agreeing: str | None = None


def _on_both_sides(*properties: str, prior: float, agreeing: str | None = None) -> Level:
    """Return a level that groups the states before and after a step by the same properties."""
    return Level(properties, properties, prior, agreeing)


def _agreement_levels(features: Sequence[str], prior: float) -> list[Level]:
    """Return the coarsest levels: by category, by whether each feature agrees, and by each feature's values.

    Each level for a feature comes twice: for all categories together, and for each pair of categories.
    """
    return [
        _on_both_sides("category", prior=_COARSE_PRIOR),
        *[_on_both_sides(prior=_AGREEING_PRIOR, agreeing=feature) for feature in features],
        *[_on_both_sides("category", prior=_AGREEING_PRIOR, agreeing=feature) for feature in features],
        *[_on_both_sides(feature, prior=prior) for feature in features],
        *[_on_both_sides("category", feature, prior=prior) for feature in features],
    ]


def _tied_features(inflection: Inflection) -> list[str]:
    """Return the agreement features that get levels: all but person, as a subject is seldom just before its verb."""
    return [feature for feature in inflection.features if feature != "person"]


def starting_levels(inflection: Inflection) -> list[Level]:
    """Return the levels of the starting model, from coarse to fine."""
    return [
        *_agreement_levels(_tied_features(inflection), _COARSE_PRIOR),
        Level(("core",), ("category",), _MIDDLE_PRIOR),
        Level(("category",), ("core",), _MIDDLE_PRIOR),
    ]


def fine_levels(inflection: Inflection) -> list[Level]:
    """Return the levels for an unreduced factored model, from coarse to fine."""
    levels = [
        *_agreement_levels(_tied_features(inflection), _FINE_PRIOR),
        _on_both_sides("core", prior=_FINE_PRIOR),
        _on_both_sides("category", *inflection.features, prior=_FINE_PRIOR),
        _on_both_sides("tags", prior=_FINE_PRIOR),
        Level(("core", "lemma"), ("core",), _FINE_PRIOR),
        Level(("core",), ("core", "lemma"), _FINE_PRIOR),
    ]
    if CASE in inflection.features:
        # A preposition governs a case.
        levels.append(Level(("category", "lemma", CASE), (CASE,), _FINE_PRIOR))
    return levels


# These levels serve a tagset that is coarse already: hand-written, or reduced.
COARSE_LEVELS = [
    _on_both_sides("category", prior=_COARSE_PRIOR),
    _on_both_sides("state", prior=_MIDDLE_PRIOR),
]
PLAIN_LEVELS = [_on_both_sides("state", prior=0.1)]


class _Groups(NamedTuple):
    """A grouping of the states on one side of a step.

    Attributes:
        of_state: (states,) the group of each state.
        shared: (groups,) a number for the group's properties, apart from the feature that may agree.
        value: (groups,) its value of that feature, or "".
    """

    of_state: np.ndarray
    shared: np.ndarray
    value: np.ndarray


class _StateProperties:
    """The properties of the states, as they are left or as they are entered, by which levels group them.

    Each state is described by the tag string that best stands for it on that side.
    """

    def __init__(self, names: Sequence[str], tag_strings: Sequence[str], inflection: Inflection) -> None:
        self._properties: list[dict[str, str]] = []
        for name, tags in zip(names, tag_strings, strict=True):
            split = inflection.split(tags)
            properties = {"state": name, "lemma": name.partition(" ")[2], "tags": tags}
            properties |= {"category": split.category, "core": split.core}
            self._properties.append(properties | dict(zip(inflection.features, split.values, strict=True)))
        self._groups: dict[Hashable, _Groups] = {}

    def groups(self, properties: tuple[str, ...], feature: str | None) -> _Groups:
        """Return the states grouped by `properties`, and also by their value of `feature` if one is given."""
        if (properties, feature) not in self._groups:
            of_state, keys = number(
                (tuple(state[name] for name in properties), state[feature] if feature else "")
                for state in self._properties
            )
            shared, _ = number(shared for shared, _ in keys)
            self._groups[properties, feature] = _Groups(
                of_state, shared, np.array([value for _, value in keys])
            )
        return self._groups[properties, feature]


def _pooled_by_relation(sums: np.ndarray, before: _Groups, after: _Groups) -> np.ndarray:
    """Return the (groups, groups) `sums`, with each cell replaced by the total of the cells like it.

    Cells are alike if they have the same properties, and their two values are both equal, different or absent.
    """
    values_before = before.value[:, None]
    relation = np.where(values_before == after.value, _SAME, _DIFFERENT)
    relation[(values_before == "") | (after.value == "")] = _ABSENT
    pool = np.add.outer(before.shared * len(after.shared), after.shared) * len(_RELATIONS) + relation
    return np.bincount(pool.ravel(), sums.ravel())[pool]


class TransitionTying:
    """The estimator of the affinities between states, which shares counts among similar ones.

    `leave_tags` and `enter_tags` are the tag strings that best stand for each state, on either side.
    """

    def __init__(
        self,
        names: Sequence[str],
        leave_tags: Sequence[str],
        enter_tags: Sequence[str],
        inflection: Inflection,
    ) -> None:
        self._before, self._after = (
            _StateProperties(names, leave_tags, inflection),
            _StateProperties(names, enter_tags, inflection),
        )
        self._meanings = []
        for before, after, factor in TAG_MEANINGS:
            rows = [bool(before.match(tags)) for tags in leave_tags]
            columns = [bool(after.match(tags)) for tags in enter_tags]
            self._meanings.append((np.ix_(rows, columns), factor))

    def affinities(self, counts: np.ndarray, levels: Sequence[Level]) -> np.ndarray:
        """Return how many times likelier than chance each state is after each other, from (states, states) counts."""
        arrivals = counts.sum(0) + _LEAST_COUNT
        chance = np.outer(counts.sum(1) + _LEAST_COUNT, arrivals / arrivals.sum())
        # Each level passes over this table twice, so its size decides the time.
        expected = chance.astype(np.float32)
        rows, columns = np.nonzero(counts)
        seen = counts[rows, columns]
        for level in levels:
            before = self._before.groups(level.before, level.agreeing)
            after = self._after.groups(level.after, level.agreeing)
            predicted = block_sums(expected, before.of_state, after.of_state)
            cells = before.of_state[rows] * len(after.shared) + after.of_state[columns]
            observed = np.bincount(cells, seen, predicted.size).reshape(predicted.shape)
            if level.agreeing:
                observed, predicted = (
                    _pooled_by_relation(sums, before, after) for sums in (observed, predicted)
                )
            factors = (observed + level.prior) / (predicted + level.prior)
            scale_blocks(expected, factors, before.of_state, after.of_state)
        return np.maximum(expected, _LEAST_EXPECTED) / chance

    def impose_meanings(self, affinities: np.ndarray) -> None:
        """Overwrite the affinities that `TAG_MEANINGS` lists with its factors."""
        for block, factor in self._meanings:
            affinities[block] = factor

    def lean_toward_meanings(self, affinities: np.ndarray, exponent: float) -> None:
        """Multiply the affinities that `TAG_MEANINGS` lists by its factors to the power `exponent`, in place."""
        for block, factor in self._meanings:
            affinities[block] *= factor**exponent
