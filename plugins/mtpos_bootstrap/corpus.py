"""Turns the raw text into arrays of numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from typing import NamedTuple

import numpy as np
from scipy import sparse

import mtpos


class WordType(NamedTuple):
    """A distinct token, with all that its entries depend on.

    `opening` is set if the form has a capital that may only mark the start of a sentence.
    """

    form: str
    opening: bool


BOUNDARY = WordType("", False)


class NumberedText(NamedTuple):
    """The raw text as numbers, with a boundary after each sentence.

    Attributes:
        types: The distinct tokens as they are written, `BOUNDARY` first.
        tokens: (tokens,) the number of each token's type.
        folded_numbers: A number for each distinct form once case is folded.
        folded_tokens: (tokens,) that number for each token.
        plain_words: How often each word occurs that has only small letters. The lexicon is learned from these
            alone, which keeps names out of it; but see `with_capitalised`.
    """

    types: list[WordType]
    tokens: np.ndarray
    folded_numbers: dict[str, int]
    folded_tokens: np.ndarray
    plain_words: Counter[str]


def number_corpus(sentences: list[list[str]]) -> NumberedText:
    """Number the tokens of the sentences, both as written and in lower case, and count the plain words.

    A boundary follows each sentence. A capitalised form at an opening is a separate type. Plain words are those in
    small letters alone.
    """
    numbers: dict[tuple[str, bool], int] = {BOUNDARY: 0}
    numbered = []
    for forms in sentences:
        for form, opening in zip(forms, mtpos.Lexicon.openings(forms), strict=True):
            numbered.append(numbers.setdefault((form, opening and form[:1].isupper()), len(numbers)))
        numbered.append(numbers[BOUNDARY])
    types = [WordType(form, opening) for form, opening in numbers]
    tokens = np.array(numbered)

    folded_numbers: dict[str, int] = {}
    folded_of_type = [
        folded_numbers.setdefault(mtpos.lower_case(form), len(folded_numbers)) for form, _ in types
    ]
    plain_words: Counter[str] = Counter()
    for (form, _), count in zip(types, np.bincount(tokens).tolist(), strict=True):
        if mtpos.is_word(form) and form == mtpos.lower_case(form):
            plain_words[form] = count
    return NumberedText(types, tokens, folded_numbers, np.array(folded_of_type)[tokens], plain_words)


def with_capitalised(corpus: NumberedText, known: Container[str]) -> NumberedText:
    """Return the corpus with its capitalised `known` words added to `plain_words`, in lower case.

    This is for a language that capitalises common words.
    """
    words = corpus.plain_words.copy()
    for (form, _), count in zip(corpus.types, np.bincount(corpus.tokens).tolist(), strict=True):
        if form[:1].isupper() and (word := mtpos.lower_case(form)) in known:
            words[word] += count
    return corpus._replace(plain_words=words)


def count_neighbours(tokens: np.ndarray, labels: np.ndarray, offset: int, words: int) -> sparse.csr_array:
    """Count how often each word has each label `offset` places after it, shape (words, labels).

    `tokens` and `labels` are both (tokens,). The text is taken as a ring.
    """
    shape = (words, labels.max() + 1)
    return sparse.csr_array((np.ones(len(tokens)), (tokens, np.roll(labels, -offset))), shape=shape)
