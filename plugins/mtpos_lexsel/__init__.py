"""Learns lexical selection from votes and meaning (after Tyers, Sánchez-Martínez and Forcada 2015)."""

from __future__ import annotations

from typing import Any

import mtpos

_OPTIONS = [
    mtpos.Option(
        "frequency_discount",
        1.0,
        "how much of a translation's excess frequency to ignore",
        minimum=0,
        maximum=1,
    ),
    mtpos.Option("clarity", 0.6, "how clearly a rule must win", minimum=0),
    mtpos.Option("context_rules", True, "learn rules with a context, besides defaults"),
]


def _select(trials: mtpos.Trials, seed: int, **options: Any) -> list[mtpos.SelectionRule]:
    """Return one word's rules. The import waits until now, so that listing the plugins stays quick."""
    from mtpos_lexsel.rules import select

    return select(trials, seed, **options)


@mtpos.hookimpl
def mtpos_selectors() -> list[mtpos.Method]:
    """Return the one selector that this plugin offers, `votes`."""
    return [mtpos.Method("votes", "defaults, and context rules that hold on other text", _select, _OPTIONS)]
