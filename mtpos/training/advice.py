"""Tells the user whether more of either text would help, by the curves in docs/results.md."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mtpos.base.messages import log

_FLAGS = {"source": "--max-words", "target": "--max-target-words"}


class Used(NamedTuple):
    """The `words` that were sampled, of a text's `total`."""

    words: int
    total: int


class Need(NamedTuple):
    """More text helps clearly up to `most` words, and a little up to `enough`."""

    most: int
    enough: int


TAGGER_NEEDS = {"source": Need(200_000, 500_000), "target": Need(100_000, 400_000)}
SELECTION_NEEDS = {"source": Need(400_000, 400_000), "target": Need(500_000, 1_000_000)}


def advise(used: Mapping[str, Used], needs: Mapping[str, Need]) -> None:
    for side, (words, total) in used.items():
        most, enough = needs[side]
        if words >= enough:
            log.info("more %s text would hardly help: %s words were used", side, f"{words:,}")
        else:
            how = "help" if words < most else "help a little"
            cure = f"; raise {_FLAGS[side]}" if words < total else ""
            message = "more %s text would %s, up to about %s words: %s were used%s"
            log.info(message, side, how, f"{enough:,}", f"{words:,}", cure)
