"""Learns from the text what a capital means. In most languages it marks a name, but in German any noun."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import fmean

import numpy as np

import mtpos
from mtpos_bootstrap.corpus import Corpus
from mtpos_bootstrap.projection import Distribution
from mtpos_bootstrap.tries import normalised

# A headword speaks for a part of speech if that has more than this probability.
_SURE = 0.7
_MIN_HEADWORDS = 3
# Headwords that the text capitalises, of a part that takes a capital. Names that look like nouns stay far below.
_MIN_SHARE = 0.7


def capitalised_parts(dictionary: dict[str, Distribution], corpus: Corpus) -> list[str]:
    """Those, PROPN aside, whose headwords mostly have a capital inside a sentence."""
    inside: dict[str, Counter[bool]] = defaultdict(Counter)
    for (form, opening), count in zip(corpus.types, np.bincount(corpus.tokens).tolist(), strict=True):
        if not opening:
            inside[mtpos.lower_case(form)][form[:1].isupper()] += count
    shares = defaultdict(list)
    for headword, parts in dictionary.items():
        if counts := inside.get(mtpos.lower_case(headword)):
            for part, probability in parts.items():
                if probability > _SURE and part != "PROPN":
                    shares[part].append(counts[True] / counts.total())
    return sorted(
        part for part, own in shares.items() if len(own) >= _MIN_HEADWORDS and fmean(own) > _MIN_SHARE
    )


def by_own_capitals(dictionary: dict[str, Distribution], capitalised: list[str]) -> dict[str, Distribution]:
    """A word list that writes those parts with a capital tells by that what each headword can be."""
    sure = [
        word for word, parts in dictionary.items() if sum(parts.get(part, 0) for part in capitalised) > _SURE
    ]
    if sum(word[0].isupper() for word in sure) <= len(sure) / 2:
        return dictionary

    def fitting(headword: str, parts: Distribution) -> Distribution:
        has_capital = headword[0].isupper()
        kept = {part: p for part, p in parts.items() if (part in (*capitalised, "PROPN")) == has_capital}
        return normalised(kept) or (dict.fromkeys(capitalised[:1], 1.0) if has_capital else {})

    return {headword: fitting(headword, parts) for headword, parts in dictionary.items()}
