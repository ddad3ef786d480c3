"""Merges the tags whose merging costs the counted text the least likelihood (after Brown et al. 1992)."""

from __future__ import annotations

import mtpos


def _reduce(tags: mtpos.TagStatistics) -> list[mtpos.Merge]:
    """Return the merges of tags in order, each the one that loses least likelihood.

    Tags that some word must choose between never merge.
    """
    from mtpos_least_loss.merging import least_loss_merges

    return least_loss_merges(tags.counts, tags.conflicts)


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    return [mtpos.Method("likelihood", "merges by least loss, in bits per 1,000 words", _reduce)]
