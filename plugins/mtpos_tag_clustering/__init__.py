"""Clusters tags by their transitions (Sánchez-Martínez, Pérez-Ortiz and Forcada 2005, section 4)."""

from __future__ import annotations

import mtpos


def _reduce(tags: mtpos.TagStatistics, *, distance: str, link: str, smoothing: float) -> list[mtpos.Merge]:
    """Return the merges of tags in order, first those whose following tags are most alike.

    Tags that some word must choose between never merge.
    """
    from mtpos_tag_clustering.distances import distances_between

    return mtpos.agglomerate(distances_between(tags.counts + smoothing, distance), link, tags.conflicts)


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    options = [
        mtpos.Option(
            "distance",
            "discrepancy",
            "between tags, in bits",
            ("discrepancy", "divergence", "jensen-shannon"),
        ),
        mtpos.Option("link", "average", "between clusters", ("average", "weighted", "minimum", "maximum")),
        mtpos.Option(
            "smoothing", 0.0, "added to each count; 0.5 is the expected-likelihood estimate", minimum=0
        ),
    ]
    return [mtpos.Method("transitions", "merges tags that are followed alike", _reduce, options)]
