"""Measures every threshold of a merge tree."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from mtpos.base.progress import progress_bar
from mtpos.evaluation.tagging import Gold, chosen_analyses, evaluate, tagger_input
from mtpos.files.inputs import FilePath
from mtpos.files.plots import save_chart
from mtpos.models.context.tagger import full_tagger
from mtpos.models.hmm.model import Model
from mtpos.reduction.tree import THRESHOLDS, MergeTree

# The unreduced model stands at a threshold below 0, as in Sánchez-Martínez, Pérez-Ortiz and Forcada (2005).
UNREDUCED = -0.05
_AXIS_LABELS = {"error": "error on ambiguous words (%)", "held_out_bits": "held-out bits"}


def sweep(tree: MergeTree, model_at: Callable[[int], Model], gold: Gold | None) -> list[dict[str, Any]]:
    """Return a row of figures for each threshold: its number of tags, held-out bits and, with `gold`, error.

    The row marked `chosen` is the best by gold, or else by held-out bits; on a tie, that with the fewest tags.
    """
    stream = tagger_input(gold) if gold else b""

    @cache
    def figures(cut: int) -> dict[str, float]:
        row = {"tags": tree.tag_count(cut), "held_out_bits": round(tree.held_out_bits(cut), 5)}
        if gold:
            evaluation = evaluate(chosen_analyses(full_tagger(model_at(cut)), stream), gold)
            row["error"] = round(evaluation.rates["ambiguous"].percent, 2)
        return row

    rows: list[dict[str, Any]] = []
    with progress_bar("sweeping", len(THRESHOLDS) + 1, "thresholds") as bar:
        for threshold in [UNREDUCED, *THRESHOLDS]:
            rows.append({"threshold": threshold, **figures(tree.cut_at(threshold))})
            bar.update()
    best = min(rows, key=lambda row: (row["error" if gold else "held_out_bits"], row["tags"]))
    return [row | {"chosen": row is best} for row in rows]


def plot_sweep(rows: list[dict[str, Any]], path: FilePath) -> None:
    """Save a chart of the error (or else the held-out bits) and the number of tags at each threshold."""
    key = "error" if "error" in rows[0] else "held_out_bits"
    label = _AXIS_LABELS[key]
    thresholds, values, tags = ([row[name] for row in rows] for name in ("threshold", key, "tags"))
    save_chart(path, {label: (thresholds, values)}, "threshold", label, right={"tags": (thresholds, tags)})
