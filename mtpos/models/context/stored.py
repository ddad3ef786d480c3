"""The sections of a model file that hold its context model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mtpos.algorithms.context import ANCHORS, DISTANCE, NOWHERE, TEMPLATE_PLACES, ContextWeights
from mtpos.files.container import pack_json, unpack_json
from mtpos.models.context.guesses import Guesser

SECTIONS = _SETTINGS, _WEIGHTS = "context", "context weights"


class ContextModel(NamedTuple):
    """All that is added to a first-order model.

    Attributes:
        facets: The name of each facet.
        habits: By `spelling_key`, the log of how much more often a word has a reading than its parts suggest.
        transition_weight: The exponent of the transitions, below 1 since context says much the same.
    """

    weights: ContextWeights
    facets: list[str]
    guesser: Guesser
    habits: Mapping[str, float]
    transition_weight: float

    def sections(self) -> dict[str, bytes]:
        settings = {
            "templates": list(map(int, self.weights.templates)),
            "facets each": self.weights.facets_each,
            "unit": self.weights.unit,
            "facets": self.facets,
            "guessed tags": self.guesser.tags,
            "endings": self.guesser.endings,
            "habits": self.habits,
            "transition weight": self.transition_weight,
        }
        return {_SETTINGS: pack_json(settings), _WEIGHTS: bytes(self.weights.weights)}


def read_context_model(sections: Mapping[str, bytes | memoryview]) -> ContextModel:
    """Compiled code does not check its indexes, so all that becomes one is checked here."""
    stored, weights = unpack_json(sections[_SETTINGS]), memoryview(sections[_WEIGHTS]).cast("b")
    templates, facets = list(map(int, stored["templates"])), list(stored["facets"])
    features, each = len(weights) - len(facets), int(stored["facets each"])
    if features < 1 or features.bit_count() != 1 or not 0 < each < 100:
        raise ValueError("its context weights do not fit its facets")
    for start in range(0, len(templates), 2):
        anchor, trait = templates[start : start + 2]
        if anchor != NOWHERE and not (0 <= anchor < ANCHORS and 0 <= trait <= DISTANCE):
            raise ValueError("a template is faulty")
    unit, transition_weight = float(stored["unit"]), float(stored["transition weight"])
    if len(templates) % (2 * TEMPLATE_PLACES) or not (0 <= unit <= 1 and 0.1 <= transition_weight <= 1):
        raise ValueError("its context settings are impossible")
    guesser = Guesser(list(stored["guessed tags"]), dict(stored["endings"]))
    context_weights = ContextWeights(templates, weights, features, each, unit)
    return ContextModel(context_weights, facets, guesser, dict(stored["habits"]), transition_weight)
