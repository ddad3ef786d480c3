"""Describes words and readings in the terms of `algorithms/context.py`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from mtpos.algorithms import context
from mtpos.models.hmm.inflection import Inflection
from mtpos.models.hmm.symbols import CLAUSE_BREAKS, MODIFIERS, VERBS
from mtpos.text.words import Part, folded

# Less likely readings are no part of what a word is like.
LIKELY = 0.1


class Kind(NamedTuple):
    """All that the context model sees of a reading: its first part's tags, and the category of a second."""

    tags: str
    joined: str


def kind_of(parts: Sequence[Part]) -> Kind:
    return Kind(parts[0].tags, parts[1].tags.partition(".")[0] if len(parts) > 1 else "")


def facet_names(kind: Kind, inflection: Inflection) -> list[str]:
    """Its category, its core, and its value of each feature. So what nouns show of a case serves for adjectives."""
    split = inflection.split(kind.tags)
    return [split.category, f"{split.core}+{kind.joined}", *(f"={value}" for value in split.values if value)]


def facets_each(inflection: Inflection) -> int:
    return 2 + len(inflection.features)


def _hash(text: str) -> int:
    return crc32(text.encode(errors="replace")) & context.HASH_MASK


def _hash_of_set(texts: Iterable[str]) -> int:
    return _hash(" ".join(sorted(set(texts))))


def with_spelling(traits: Sequence[int], surface: str, lemma: str) -> list[int]:
    """The traits of a word that is like another in all but these."""
    traits = list(traits)
    traits[context.SURFACE] = _hash(folded(surface))
    traits[context.LEMMA] = _hash(lemma) ^ traits[context.CATEGORY]
    return traits


@lru_cache(maxsize=20_000)
def tag_traits(best: str, likely: tuple[str, ...], ends_sentence: bool, inflection: Inflection) -> list[int]:
    """Those that follow from a word's `best` tag string and all its `likely` ones, judged without context.

    Tags chosen in context would give away the answer: a sure noun has settled the case of its preposition.
    """
    split, all_split = inflection.split(best), list(map(inflection.split, likely))
    roles = {
        context.IS_MODIFIER: MODIFIERS.fullmatch(split.category),
        context.IS_VERB: VERBS.fullmatch(split.category),
        context.BREAKS_CLAUSE: CLAUSE_BREAKS.fullmatch(split.category),
        context.ENDS_SENTENCE: ends_sentence,
    }
    traits = [0] * context.TRAITS
    traits[context.ROLES] = sum(bit for bit, has_role in roles.items() if has_role)
    traits[context.CATEGORY], traits[context.CORE] = _hash(split.category), _hash(split.core)
    traits[context.CORES] = _hash_of_set(tags.core for tags in all_split)
    traits[context.AGREEMENTS] = _hash_of_set(
        ".".join(value for value in tags.values if value != tags.case) for tags in all_split
    )
    traits[context.CASES] = _hash_of_set(tags.case for tags in all_split)
    return traits
