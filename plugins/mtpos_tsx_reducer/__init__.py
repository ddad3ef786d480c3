"""Merges the tags that a TSX file puts under one label."""

from __future__ import annotations

import mtpos


def _reduce(tags: mtpos.TagStatistics, *, tsx_file: str) -> list[mtpos.Merge]:
    if not tsx_file:
        raise mtpos.UserError("the tsx reducer needs a tagset", "Give it with --tsx-file.")
    firsts: dict[str, int] = {}
    labels = enumerate(tags.tsx_labels(tsx_file))
    return [
        mtpos.Merge(firsts[label], tag, 0)
        for tag, label in labels
        if label and firsts.setdefault(label, tag) != tag
    ]


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    return [
        mtpos.Method(
            "tsx", "applies a hand-written tagset", _reduce, [mtpos.Option("tsx_file", "", "the TSX file")]
        )
    ]
