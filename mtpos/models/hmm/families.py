"""Groups tag strings into *families*: the tags that one lemma inflects through."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.vocabulary import Vocabulary

# The second tag belongs to the lemma if under this share of a category's lemmas vary in it.
_MAX_VARYING = 0.4
# Rare lemmas have had little chance to vary, so each votes with its count, up to this.
_MAX_VOTES = 200


def tag_families(tag_strings: list[str], vocabulary: Vocabulary) -> np.ndarray:
    """Return the number of each tag string's family, shape (tag strings,).

    A family is a category, such as `vblex`. Where lemmas keep to one second tag, as nouns do to a gender and
    names to a kind, it is the first two tags, such as `n.f`.
    """
    steady = _categories_with_steady_second_tag(vocabulary)
    split = [tags.split(".") for tags in tag_strings]
    return number(tuple(tags[: 2 if tags[0] in steady else 1]) for tags in split)[0]


def _categories_with_steady_second_tag(vocabulary: Vocabulary) -> set[str]:
    """Return the categories in which most lemmas always have the same second tag, as nouns have one gender."""
    second_tags: dict[tuple[str, str], set[str]] = defaultdict(set)
    counts: dict[tuple[str, str], float] = defaultdict(float)
    form_counts = vocabulary.form_counts(vocabulary.even_counts).tolist()
    for (lemma, tags), count in zip(vocabulary.forms, form_counts, strict=True):
        category, *rest = tags.split(".", 2)
        if rest:
            second_tags[category, lemma].add(rest[0])
            counts[category, lemma] += count
    votes: dict[str, float] = defaultdict(float)
    for (category, lemma), values in second_tags.items():
        varies = len(values) > 1
        votes[category] += min(counts[category, lemma], _MAX_VOTES) * (_MAX_VARYING - varies)
    return {category for category, balance in votes.items() if balance > 0}
