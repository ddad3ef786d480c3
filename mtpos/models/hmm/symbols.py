"""Lists all that mtpos assumes about Apertium's standard tags. A pair that uses others just gets less help."""

from __future__ import annotations

import re

# The search for a pair's agreement features starts from these, and adds the other symbols and features that it finds.
STANDARD_FEATURES = {
    "gender": ["m", "f", "mf", "nt", "mfn", "ut", "mn", "fn", "un", "ma", "mi", "mp"],
    "number": ["sg", "pl", "sp", "du"],
    "person": ["p1", "p2", "p3"],
    "case": ["nom", "acc", "dat", "gen", "ins", "abl", "voc", "prp", "erg", "abs"],
}

# The context model finds phrases and clauses by these categories.
MODIFIERS = re.compile("adj|det|num|adv|preadv|predet")
VERBS = re.compile(r"vb\w+|vaux|v")
CLAUSE_BREAKS = re.compile("cnjsub|cnjadv|cnjcoo|rel|cm")

_VERB = rf"({VERBS.pattern})\b"
_RELATIVE = r"(prn\.)?rel\b"
# Each row says how many times likelier than chance the second tag is after the first. These tags translate
# like their rivals and are seldom a word's only reading, so no text tells them apart.
TAG_MEANINGS = [
    (re.compile(before), re.compile(after), factor)
    for before, after, factor in [
        # A relative follows its antecedent; a subordinating conjunction follows the verb that it completes.
        (r"(n|np|adj|cm)\b", _RELATIVE, 3.0),
        (_VERB, _RELATIVE, 0.2),
        (r"(n|np|adj)\b", r"cnjsub\b", 0.3),
        (_VERB, r"cnjsub\b", 3.0),
        # An imperative opens its clause.
        (r"(?!(sent|cm|cnjcoo)\b)", r"\w+\.imp\b", 0.02),
    ]
]
