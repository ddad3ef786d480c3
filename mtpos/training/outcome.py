"""Tells the user what a training has learned."""

from __future__ import annotations

import logging

from mtpos.base.messages import counted, log
from mtpos.files.inputs import FilePath
from mtpos.models.hmm.ambiguities import ambiguities, total_tally
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence, read_findings

_SHOWN_AMBIGUITIES = _SHOWN_WORDS = _SHOWN_CHOICES = 3


def tell_outcome(model: Model, output: FilePath) -> None:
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
