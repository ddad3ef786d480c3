"""Writes and reads the sections of a model file that hold its context model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mtpos.algorithms.context import (
    ANCHORS,
    DISTANCE,
    NOWHERE,
    TEMPLATE_PLACES,
    WORD_PROPERTIES,
    ContextWeights,
)
from mtpos.files.container import pack_json, unpack_json
from mtpos.models.context.guesses import Guesser

SECTIONS = _SETTINGS, _WEIGHTS = "context", "context weights"


class ContextModel(NamedTuple):
    """All that is added to a first-order model: context weights, guesses and word biases.

    Attributes:
        tag_features: The name of each tag feature.
        word_biases: By `spelling_key`, the log of how much more often a word has a reading than its lemma and tags
            suggest.
        transition_weight: The exponent of the transitions, below 1 since context says much the same.
    """

    weights: ContextWeights
    tag_features: list[str]
    guesser: Guesser
    word_biases: Mapping[str, float]
    transition_weight: float

    def sections(self) -> dict[str, bytes]:
        """Return the packed sections of the model file that store this, by their names."""
        # Stored keys never change: "facets" are the tag features, and "habits" the word biases.
        settings = {
            "templates": list(map(int, self.weights.templates)),
            "facets each": self.weights.tag_features_each,
            "unit": self.weights.unit,
            "facets": self.tag_features,
            "guessed tags": self.guesser.tags,
            "endings": self.guesser.endings,
            "habits": self.word_biases,
            "transition weight": self.transition_weight,
        }
        return {_SETTINGS: pack_json(settings), _WEIGHTS: bytes(self.weights.weights)}


def read_context_model(sections: Mapping[str, bytes | memoryview]) -> ContextModel:
    """Return the context model stored in `sections`. Raise a `ValueError` if its numbers are impossible.

    Compiled code does not check its indexes, so every number that becomes one is checked here.
    """
    stored, weights = unpack_json(sections[_SETTINGS]), memoryview(sections[_WEIGHTS]).cast("b")
    templates, tag_features = list(map(int, stored["templates"])), list(stored["facets"])
    context_features, each = len(weights) - len(tag_features), int(stored["facets each"])
    if context_features < 1 or context_features.bit_count() != 1 or not 0 < each < 100:
        raise ValueError("its context weights do not fit its facets")
    for start in range(0, len(templates), 2):
        anchor, word_property = templates[start : start + 2]
        if anchor != NOWHERE and not (anchor in ANCHORS and word_property in (*WORD_PROPERTIES, DISTANCE)):
            raise ValueError("a template is faulty")
    unit, transition_weight = float(stored["unit"]), float(stored["transition weight"])
    if len(templates) % (2 * TEMPLATE_PLACES) or not (0 <= unit <= 1 and 0.1 <= transition_weight <= 1):
        raise ValueError("its context settings are impossible")
    guesser = Guesser(list(stored["guessed tags"]), dict(stored["endings"]))
    context_weights = ContextWeights(templates, weights, context_features, each, unit)
    return ContextModel(context_weights, tag_features, guesser, dict(stored["habits"]), transition_weight)
