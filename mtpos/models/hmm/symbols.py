"""All that mtpos assumes about Apertium's standard tags. A pair that uses others just gets less help."""

from __future__ import annotations

import re
from typing import NamedTuple

_GENDERS = frozenset(["m", "f", "mf", "nt", "mfn", "ut", "mn", "fn", "un", "ma", "mi", "mp"])
_NUMBERS = frozenset(["sg", "pl", "sp", "du"])
_PERSONS = frozenset(["p1", "p2", "p3"])
_CASES = frozenset(["nom", "acc", "dat", "gen", "ins", "abl", "voc", "prp", "erg", "abs"])
_AGREEMENT = _GENDERS | _NUMBERS | _PERSONS | _CASES

_ANTECEDENT = r"(n|np|adj|cm)\b"
_VERB = r"(vb\w+|vaux|v)\b"
# What some tags mean, as how much likelier than chance the second follows the first. Their rivals translate
# alike and seldom stand alone, so no text tells them apart. Only the starting model uses these.
STARTING_AFFINITIES = [
    (re.compile(before), re.compile(after), factor)
    for before, after, factor in [
        # A relative follows its antecedent; a subordinating conjunction follows the verb that it completes.
        (_ANTECEDENT, r"rel\b", 3.0),
        (_VERB, r"rel\b", 0.2),
        (_ANTECEDENT, r"cnjsub\b", 0.3),
        (_VERB, r"cnjsub\b", 3.0),
        # An imperative opens its clause.
        (r"(?!(sent|cm|cnjcoo)\b)", r"\w+\.imp\b", 0.02),
    ]
]


class Features(NamedTuple):
    """A tag string taken apart. `core` is all of it but the agreement features."""

    category: str
    core: str
    gender: str
    number: str
    person: str
    case: str


def features(tags: str) -> Features:
    category, *rest = tags.split(".")
    core = ".".join([category, *(tag for tag in rest if tag not in _AGREEMENT)])
    gender, number, person, case = (
        ".".join(tag for tag in rest if tag in kind) for kind in (_GENDERS, _NUMBERS, _PERSONS, _CASES)
    )
    return Features(category, core, gender, number, person, case)
