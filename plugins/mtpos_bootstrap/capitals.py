"""Learns from the text what a capital means. In most languages it marks a name, but in German any noun."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import fmean

import numpy as np

import mtpos
from mtpos_bootstrap.corpus import NumberedText
from mtpos_bootstrap.projection import Distribution
from mtpos_bootstrap.tries import normalised

# A headword counts as an example of a part of speech if that has more than this probability.
_SURE = 0.7
_MIN_HEADWORDS = 3
# A part of speech takes a capital if the text capitalises its headwords more often than this, on average.
# Names that look like nouns raise the share too, but it stays far below.
_MIN_SHARE = 0.7


def capitalised_parts(dictionary: dict[str, Distribution], corpus: NumberedText) -> list[str]:
    """Return the parts of speech, PROPN aside, whose headwords mostly have a capital inside a sentence.

    Only headwords whose part of speech is fairly sure count, and a part needs `_MIN_HEADWORDS` of them in the text.
    """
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
        part
        for part, of_part in shares.items()
        if len(of_part) >= _MIN_HEADWORDS and fmean(of_part) > _MIN_SHARE
    )


def restrict_by_capitals(
    dictionary: dict[str, Distribution], capitalised: list[str]
) -> dict[str, Distribution]:
    """Return the dictionary with only those parts of speech for each headword that fit its capital, or lack of one.

    PROPN and the `capitalised` parts fit a capital. What is left is normalised; if nothing is, a headword with a
    capital gets the first of `capitalised`, and any other gets no part. If the word list does not write the
    `capitalised` parts with a capital, the dictionary is returned unchanged.
    """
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
