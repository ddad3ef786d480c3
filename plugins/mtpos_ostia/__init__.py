"""Learns subsequential transducers by merging the states of a prefix tree."""

from __future__ import annotations

from functools import partial

import mtpos
from mtpos_ostia.merging import learn


def _order_options(default: int) -> list[mtpos.Option]:
    """Return the options `source_order` and `target_order`, both with this default."""
    return [
        mtpos.Option(f"{side}_order", default, f"of the {side} n-grams that merging must respect", minimum=1)
        for side in ("source", "target")
    ]


@mtpos.hookimpl
def mtpos_learners() -> list[mtpos.Method]:
    return [
        mtpos.Method(
            "ostia", "merges wherever the samples allow", partial(learn, source_order=1, target_order=1)
        ),
        mtpos.Method("ostia-dr", "OSTIA within source and target n-gram models", learn, _order_options(3)),
        mtpos.Method(
            "omega", "OSTIA-DR guided by word alignments", partial(learn, aligned=True), _order_options(2)
        ),
    ]
