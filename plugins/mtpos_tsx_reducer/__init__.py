"""Merges the tags that a TSX file puts under one label."""

from __future__ import annotations

import mtpos


def _reduce(tags: mtpos.TagStatistics, *, tsx_file: str) -> list[mtpos.Merge]:
    """Return merges, at distance 0, that join all tags with the same label in the TSX file.

    A tag with no label stays alone. Raise `UserError` if no file is named.
    """
    if not tsx_file:
        raise mtpos.UserError("the tsx reducer needs a tagset", "Give it with --tsx-file.")
    first_with_label: dict[str, int] = {}
    merges = []
    for tag, label in enumerate(tags.tsx_labels(tsx_file)):
        if label in first_with_label:
            merges.append(mtpos.Merge(first_with_label[label], tag, 0))
        elif label:
            first_with_label[label] = tag
    return merges


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    return [
        mtpos.Method(
            "tsx", "applies a hand-written tagset", _reduce, [mtpos.Option("tsx_file", "", "the TSX file")]
        )
    ]
