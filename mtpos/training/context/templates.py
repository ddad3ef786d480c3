"""What the context model looks at. A model stores its templates, so this list can change."""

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
    # Two words each way.
    *[[(anchor, SURFACE)] for anchor in (LEFT, RIGHT)],
    *[[(anchor, CORES)] for anchor in (SECOND_LEFT, LEFT, RIGHT, SECOND_RIGHT)],
    [(SECOND_LEFT, CATEGORY), (LEFT, CATEGORY)],
    [(LEFT, CATEGORY), (RIGHT, CATEGORY)],
    [(RIGHT, CATEGORY), (SECOND_RIGHT, CATEGORY)],
    [(SECOND_LEFT, CATEGORY), (LEFT, SURFACE)],
    [(LEFT, SURFACE), (RIGHT, CATEGORY)],
    [(LEFT, CATEGORY), (RIGHT, SURFACE)],
    [(RIGHT, SURFACE), (SECOND_RIGHT, CATEGORY)],
    # What there is to agree with.
    *[
        [(anchor, CATEGORY), (anchor, trait)]
        for anchor in (LEFT, RIGHT, HEAD)
        for trait in (AGREEMENTS, CASES)
    ],
    # The two ends of the phrase.
    [(GOVERNOR, LEMMA)],
    [(GOVERNOR, CORE)],
    [(GOVERNOR, CATEGORY), (GOVERNOR, CASES)],
    [(HEAD, CORE)],
    # The verb before.
    [(LAST_VERB, LEMMA), (LAST_VERB, DISTANCE)],
    [(LAST_VERB, CORE), (GOVERNOR, CATEGORY)],
    [(LAST_VERB, CATEGORY), (LAST_VERB, AGREEMENTS), (GOVERNOR, CATEGORY)],
    # Whether the clause has had its verb, or has it still to come.
    [(CLAUSE_LEFT, LEMMA)],
    [(CLAUSE_LEFT, CORE), (LEFT, CATEGORY)],
    [(CLAUSE_LEFT, CORE), (CLAUSE_RIGHT, CORE)],
    [(CLAUSE_RIGHT, LEMMA)],
    [(CLAUSE_RIGHT, CORE), (CLAUSE_RIGHT, DISTANCE)],
    [(CLAUSE_RIGHT, CATEGORY), (CLAUSE_RIGHT, AGREEMENTS), (GOVERNOR, CATEGORY)],
]


def packed_templates() -> list[int]:
    """As `ContextWeights.templates`."""
    filled = (template + [(NOWHERE, NOWHERE)] * (TEMPLATE_PLACES - len(template)) for template in _TEMPLATES)
    return [number for template in filled for place in template for number in place]
