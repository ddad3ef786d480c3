"""Builds the tree of merges of a model's tags, and the model for each cut through it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
from scipy import sparse

from mtpos.algorithms.agglomerative import Merge, groups_after
from mtpos.base.errors import UserError
from mtpos.base.hooks import Method
from mtpos.base.messages import log
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.hmm.tagset import FineTagset
from mtpos.reduction.statistics import TagStatistics

THRESHOLDS = [step / 20 for step in range(51)]
_HELD_OUT_SHARE = 0.2
_TAG_PRIOR = 0.5


def _pooled(counts: np.ndarray, groups: list[int]) -> np.ndarray:
    """Return the (tags, tags) counts summed by the group of each tag, shape (groups, groups)."""
    member = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    return np.asarray((member @ (member @ counts).T).T)


class MergeTree:
    """The merges that a reducer makes of a model's tags, in order. A *cut* is a number of them."""

    def __init__(self, model: Model, reducer: Method, options: Mapping[str, Any]) -> None:
        """Run the reducer on the model's stored counts. Raise `UserError` if its tagset is hand-written."""
        if not isinstance(model.tagset, FineTagset):
            raise UserError(
                "this model has a hand-written tagset", "Train without --tsx to reduce.", file=model.path
            )
        self.unreduced, self._fine = model, model.tagset
        self._settings = {"reducer": reducer.name, **options}
        self.evidence = read_evidence(model)
        self._estimator = self.evidence.estimator(model.tagset, model.about["hmm"])
        self._tags = TagStatistics(self._estimator, self.evidence.counts)
        self.merges = checked_merges(reducer, options, self._tags)

    def cut_at(self, threshold: float) -> int:
        """Return how many merges come before the first whose distance is above `threshold`."""
        return len(list(takewhile(lambda merge: merge.distance <= threshold, self.merges)))

    def cut_for(self, tags: int) -> int:
        """Return how many merges leave this many tags. If there are too few merges, warn and return them all."""
        if tags < (fewest := self.unreduced.size - len(self.merges)):
            log.warning("stopping at %d tags: the rest are rivals, or infinitely far apart", fewest)
        return min(len(self.merges), max(0, self.unreduced.size - tags))

    def tag_count(self, cut: int) -> int:
        """Return how many tags are left after the first `cut` merges."""
        return self.unreduced.size - cut

    def tagset(self, cut: int) -> FineTagset:
        """Return the tagset after the first `cut` merges."""
        groups = groups_after(self.merges[:cut], self.unreduced.size)
        return FineTagset(self._fine.fine, self._fine.split_joins, [groups[g] for g in self._fine.groups])

    def about(self, cut: int) -> dict[str, Any]:
        """Return the model's record of how it was made, with this reduction added."""
        reduction = self._settings | {"from": self.unreduced.size, "to": self.tag_count(cut)}
        return self.unreduced.about | {"reductions": [*self.unreduced.about.get("reductions", []), reduction]}

    def model(self, cut: int) -> Model:
        """Return the model after the first `cut` merges, estimated from the stored counts alone."""
        groups, old = groups_after(self.merges[:cut], self.unreduced.size), self.evidence
        counts = Counts(_pooled(old.counts.transitions, groups), old.counts.candidates)
        changed = replace(old, counts=counts).transition_sections()
        estimator = self._estimator.regrouped(self.tagset(cut), groups)
        return estimator.model(counts, self.about(cut), {**self.unreduced.extras, **changed})

    def held_out_bits(self, cut: int) -> float:
        """Return the cross-entropy, in bits a tag, of a fifth of the counted transitions, predicted from the rest.

        The tags to predict are the unreduced ones, and their groups are those after `cut` merges:

        P(b | a) = P(group of b | group of a) · P(b | group of b)
        """
        random = np.random.default_rng(0)
        # The fractional counts are rounded at random, so that whole ones can be held out.
        whole = (self._tags.counts + random.random(self._tags.counts.shape)).astype(int)
        held = random.binomial(whole, _HELD_OUT_SHARE)
        groups = groups_after(self.merges[:cut], self.unreduced.size)
        kept = _pooled(whole - held, groups)
        tag_mass = (whole - held).sum(0) + _TAG_PRIOR
        group_mass = np.bincount(groups, tag_mass)
        # Witten-Bell smoothing pulls each row toward how common each group is.
        distinct = (kept > 0).sum(1, keepdims=True) + 1
        following = (kept + distinct * group_mass / tag_mass.sum()) / (kept.sum(1, keepdims=True) + distinct)
        log_groups = (_pooled(held, groups) * np.log2(following)).sum()
        log_members = held.sum(0) @ np.log2(tag_mass / group_mass[groups])
        return float(-(log_groups + log_members) / max(1, held.sum()))

    def choose_cut(self, threshold: float | None, tags: int | None) -> int:
        """Return how many merges to make: up to `threshold` or down to `tags`, whichever comes first.

        With neither, take the threshold that is best on held-out counts.
        """
        limits = []
        if threshold is not None:
            limits.append(self.cut_at(threshold))
        if tags:
            limits.append(self.cut_for(tags))
        if limits:
            return min(limits)
        smallest_model_first = sorted(set(map(self.cut_at, THRESHOLDS)), reverse=True)
        return min(smallest_model_first, key=self.held_out_bits)


def checked_merges(reducer: Method, options: Mapping[str, Any], tags: TagStatistics) -> list[Merge]:
    """Run a reducer and return its merges. Raise `UserError` if they are no tree, and warn if they join rival tags."""
    size = len(tags.names)
    result = reducer.run(tags, **options)
    try:
        merges = [Merge(int(a), int(b), float(distance)) for a, b, distance in result]
        valid = all(min(a, b) >= 0 and distance >= 0 for a, b, distance in merges)
        groups = np.array(groups_after(merges, size))
    except (TypeError, ValueError, IndexError):
        valid = False
    if not valid or groups.max() + 1 != size - len(merges):
        cure = "This is a fault of its plugin: it must return a list of Merge, each joining two clusters."
        raise UserError(f"the reducer {reducer.name} gave no usable merges", cure)
    if rivals := int((tags.conflicts & (groups[:, None] == groups)).sum()) // 2:
        log.warning(
            "%s merges %d pairs of rival tags, which context can then no longer tell apart",
            reducer.name,
            rivals,
        )
    return merges
