"""Lists the arrays that the compiled tagger shares with its kernels.

Python sees each as an `array.array`, and a kernel as a numpy array.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from mtpos.algorithms.context import ContextRoom, WordArrays
from mtpos.algorithms.viterbi import PathRoom


class UnitArrays(NamedTuple):
    """The units met so far. `buckets` is an open-addressed index of their keys, and the rest is as in `UnitTable`."""

    buckets: Any
    keys: Any
    key_ends: Any
    memories: Any
    next_memories: Any
    prints: Any
    texts: Any
    text_ends: Any


class ModelArrays(NamedTuple):
    """A decoder's `transitions` and `endings`, and the fields of its `ContextWeights`, which are empty if it has none.

    `sizes` holds `context_features` and `tag_features_each`, and `unit` has one number. If the decoder has
    its transitions in 32 bits, they are `narrow_transitions`, from which a kernel fills `transitions`.
    """

    transitions: Any
    narrow_transitions: Any
    endings: Any
    templates: Any
    weights: Any
    sizes: Any
    unit: Any


class StretchArrays(NamedTuple):
    """A stretch of stream. The arrays serve one stretch after another, and so are larger than it needs.

    Attributes:
        data, output: Its bytes before and after tagging.
        begins, ends: (units,) where the text of each unit is in `data`.
        tokens: (units,) the table's number for each, or -1.
        chosen: (units,) the candidate that each gets.
        missing: The memory in which the next units that the table lacks are met, and the begin and end of each.
    """

    data: Any
    output: Any
    begins: Any
    ends: Any
    tokens: Any
    chosen: Any
    missing: Any


class Shared(NamedTuple):
    """All that a kernel works on."""

    units: UnitArrays
    words: WordArrays
    model: ModelArrays
    stretch: StretchArrays
    room: ContextRoom
    path_room: PathRoom
