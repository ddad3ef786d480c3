"""Finds out whether the syntactic labels of a pair's grammar, such as `<@SUBJ>`, only trip up its later stages."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.opinions import Passages
from mtpos.pairs.stage import Pair
from mtpos.text.stream import split_fields

_LABEL = re.compile("<@[^>]*>")
_TRIED_PASSAGES = 200
# Of the sentences that change without the labels, so many and this share must then have fewer words that fail.
_FEWEST_MENDED, _MENDED_SHARE = 5, 0.8


def labels_do_harm(pair: Pair, filtered: Passages) -> bool:
    """Return whether dropping the labels from this output of the grammar mends failures, and changes little else.

    A transfer that reads the labels changes many sentences without them, and so keeps them.
    """
    labelled = islice((units for units in filtered if _LABEL.search("".join(units))), _TRIED_PASSAGES)
    fields = ([split_fields(unit)[:2] for unit in units] for units in labelled)
    streams = [" ".join(pair.tagger_output.unit(unit[0], unit[-1]) for unit in units) for units in fields]
    runner = BatchRunner(pair.after)
    versions = zip(
        runner.run(streams), runner.run([_LABEL.sub("", stream) for stream in streams]), strict=True
    )
    mended = np.array(
        [_failures(new) < _failures(old) for old, new in versions if old and new and old != new]
    )
    return bool(mended.sum() >= max(_FEWEST_MENDED, _MENDED_SHARE * len(mended)))


def _failures(translation: str) -> int:
    """Return how many words have the mark of a failed look-up or generation."""
    return len(re.findall(r"(?<!\w)[#@]\w", translation))
