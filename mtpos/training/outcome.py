"""Tells the user what a training has learned, and whether more text would help."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import NamedTuple

from mtpos.base.messages import counted, log
from mtpos.files.inputs import FilePath
from mtpos.models.hmm.ambiguities import ambiguities, total_tally
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence, read_findings
from mtpos.training.sampling import SampleSize

_SHOWN_AMBIGUITIES = _SHOWN_WORDS = _SHOWN_CHOICES = 3
_SIZE_FLAGS = {"source": "--max-words", "target": "--max-target-words"}


class Need(NamedTuple):
    """How much text a method needs: more helps clearly up to `most` words, and a little up to `enough`."""

    most: int
    enough: int


# From the curves in docs/results.md.
TAGGER_NEEDS = {"source": Need(200_000, 500_000), "target": Need(100_000, 400_000)}
SELECTION_NEEDS = {"source": Need(400_000, 400_000), "target": Need(500_000, 1_000_000)}


def advise_on_text(sizes: Mapping[str, SampleSize], needs: Mapping[str, Need]) -> None:
    """Tell the user, for the "source" and the "target" text, whether more of it would help.

    It would help under `most` words, a little under `enough`, and hardly from there on. If only a part of the text was
    used, the advice for more names the flag to raise.
    """
    for side, (words, total) in sizes.items():
        most, enough = needs[side]
        if words >= enough:
            log.info("more %s text would hardly help: %s words were used", side, f"{words:,}")
        else:
            how = "help" if words < most else "help a little"
            cure = f"; raise {_SIZE_FLAGS[side]}" if words < total else ""
            message = "more %s text would %s, up to about %s words: %s were used%s"
            log.info(message, side, how, f"{enough:,}", f"{words:,}", cure)


def tell_outcome(model: Model, output: FilePath) -> None:
    """Log the model's size, its commonest ambiguities, and how often the target language decided."""
    if not log.isEnabledFor(logging.INFO):
        return
    findings = read_findings(model)
    learned = ambiguities(read_evidence(model), findings)
    kinds = counted(len(learned), "kind")
    lines = [f"wrote {output}, a tagger with {counted(model.size, 'state')} that knows {kinds} of ambiguity"]
    for ambiguity in learned[:_SHOWN_AMBIGUITIES]:
        words = ", ".join(word for word, _ in ambiguity.words.most_common(_SHOWN_WORDS))
        shares = (f"{name} {100 * share:.0f} %" for name, share in ambiguity.shares(2)[:_SHOWN_CHOICES])
        lines.append(f"  {words}: {', '.join(shares)}")
    log.info("%s", "\n".join(lines))
    if judged := sum(tally := total_tally(findings)):
        message = (
            "the target language decided %.0f %% of the words put to it, and had no preference for %.0f %%"
        )
        log.info(message, 100 * tally.decided / judged, 100 * tally.tied / judged)
