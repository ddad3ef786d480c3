"""Lists the templates of the context features. A model stores its templates, so this list can change."""

from __future__ import annotations

from mtpos.algorithms.context import (
    AGREEMENTS,
    CASES,
    CATEGORY,
    CLAUSE_LEFT,
    CLAUSE_RIGHT,
    CORE,
    CORES,
    DISTANCE,
    GOVERNOR,
    HEAD,
    LAST_VERB,
    LEFT,
    LEMMA,
    NOWHERE,
    RIGHT,
    SECOND_LEFT,
    SECOND_RIGHT,
    SURFACE,
    TEMPLATE_PLACES,
)

_TEMPLATES: list[list[tuple[int, int]]] = [
    [],
    # These look at two words each way.
    *[[(anchor, SURFACE)] for anchor in (LEFT, RIGHT)],
    *[[(anchor, CORES)] for anchor in (SECOND_LEFT, LEFT, RIGHT, SECOND_RIGHT)],
    [(SECOND_LEFT, CATEGORY), (LEFT, CATEGORY)],
    [(LEFT, CATEGORY), (RIGHT, CATEGORY)],
    [(RIGHT, CATEGORY), (SECOND_RIGHT, CATEGORY)],
    [(SECOND_LEFT, CATEGORY), (LEFT, SURFACE)],
    [(LEFT, SURFACE), (RIGHT, CATEGORY)],
    [(LEFT, CATEGORY), (RIGHT, SURFACE)],
    [(RIGHT, SURFACE), (SECOND_RIGHT, CATEGORY)],
    # These show what there is to agree with.
    *[
        [(anchor, CATEGORY), (anchor, word_property)]
        for anchor in (LEFT, RIGHT, HEAD)
        for word_property in (AGREEMENTS, CASES)
    ],
    # These look at the two ends of the phrase.
    [(GOVERNOR, LEMMA)],
    [(GOVERNOR, CORE)],
    [(GOVERNOR, CATEGORY), (GOVERNOR, CASES)],
    [(HEAD, CORE)],
    # These look at the verb before.
    [(LAST_VERB, LEMMA), (LAST_VERB, DISTANCE)],
    [(LAST_VERB, CORE), (GOVERNOR, CATEGORY)],
    [(LAST_VERB, CATEGORY), (LAST_VERB, AGREEMENTS), (GOVERNOR, CATEGORY)],
    # These show whether the clause has had its verb, or has it still to come.
    [(CLAUSE_LEFT, LEMMA)],
    [(CLAUSE_LEFT, CORE), (LEFT, CATEGORY)],
    [(CLAUSE_LEFT, CORE), (CLAUSE_RIGHT, CORE)],
    [(CLAUSE_RIGHT, LEMMA)],
    [(CLAUSE_RIGHT, CORE), (CLAUSE_RIGHT, DISTANCE)],
    [(CLAUSE_RIGHT, CATEGORY), (CLAUSE_RIGHT, AGREEMENTS), (GOVERNOR, CATEGORY)],
]


def packed_templates() -> list[int]:
    """Return the templates as one flat, padded list of anchors and word properties, for `ContextWeights`."""
    filled = (template + [(NOWHERE, NOWHERE)] * (TEMPLATE_PLACES - len(template)) for template in _TEMPLATES)
    return [number for template in filled for place in template for number in place]
