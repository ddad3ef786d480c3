"""Holds the distinct words of a text, with their readings and the parts of those, as arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mtpos.base.arrays import number, offsets, owners
from mtpos.base.errors import UserError
from mtpos.models.hmm.tagset import MAX_STATES, FineTagset
from mtpos.text.words import SENTENCE_TAG, UNKNOWN_TAGS, UNSEEN_TAG, Word, word_parts

# The forms of this many lemmas get states of their own, if they occur more than this often.
_LEXICALISED_LEMMAS = 100
_LEXICALISED_MIN_COUNT = 20
ALWAYS_PRESENT = (SENTENCE_TAG, *UNKNOWN_TAGS, UNSEEN_TAG)


class Vocabulary:
    """The distinct words of a text, with their candidates.

    A *candidate* is one reading of one word. It has a *part* for each lemma that it joins, mostly one.

    A *form* is a distinct lemma with its tags.

    Attributes:
        words: The distinct words.
        frequencies, sizes: (words,) how often each occurs, and how many readings it has.
        first: (words + 1,) word w has the candidates `first[w]` to `first[w + 1] - 1`.
        word_of: (candidates,) the word that each is a reading of.
        parts: The parts of each candidate.
        forms: The distinct parts.
        form_of_part, candidate_of_part: (parts,) the form and the candidate of each part, for all candidates in a row.
        even_counts: (candidates,) each word's frequency, shared evenly among its readings.
    """

    def __init__(self, words: Sequence[Word], frequencies: np.ndarray) -> None:
        self.words = words
        self.frequencies = frequencies
        by_word = [word_parts(word) for word in words]
        self.sizes = np.array([len(readings) for readings in by_word], np.int64)
        self.first = offsets(self.sizes)
        self.word_of = owners(self.sizes)
        self.parts = [parts for readings in by_word for parts in readings]
        self.form_of_part, self.forms = number(part for parts in self.parts for part in parts)
        self.candidate_of_part = owners([len(parts) for parts in self.parts])
        self.even_counts = (frequencies / self.sizes)[self.word_of]

    def spans(self) -> list[slice]:
        """Return, for each word, the slice of the candidates that are its readings."""
        return [slice(begin, end) for begin, end in pairwise(self.first.tolist())]

    def first_parts(self) -> np.ndarray:
        """Return the index of each candidate's first part among all parts, shape (candidates,)."""
        return np.searchsorted(self.candidate_of_part, np.arange(len(self.parts)))

    def form_counts(self, candidate_counts: np.ndarray) -> np.ndarray:
        """Return the count of each form, shape (forms,), summed over the candidates that hold it."""
        return np.bincount(self.form_of_part, candidate_counts[self.candidate_of_part], len(self.forms))

    def fine_tagset(self, factored: bool) -> FineTagset:
        """Return a tagset with a state for each tag string of the text, the commonest first.

        If `factored`, joins are split into their parts, and the forms of frequent lemmas get separate states. The tags
        `ALWAYS_PRESENT` get states too. Raise `UserError` if there would be over `MAX_STATES`.
        """
        counts: Counter[str] = Counter(dict.fromkeys(ALWAYS_PRESENT, 0))
        if factored:
            self._count_parts(counts)
        else:
            for parts, count in zip(self.parts, self.even_counts.tolist(), strict=True):
                counts["+".join(part.tags for part in parts)] += count
        if len(counts) > MAX_STATES:
            cause = f"the text has {len(counts):,} tag strings, and a model holds up to {MAX_STATES:,}"
            raise UserError(cause, "Read less of it with --max-words, or give a tagset with --tsx.")
        return FineTagset([name for name, _ in counts.most_common()], split_joins=factored)

    def _count_parts(self, counts: Counter[str]) -> None:
        """Add to `counts` the frequency of each part's tags, and of `tags lemma` for the forms of frequent lemmas."""
        forms = list(zip(self.forms, self.form_counts(self.even_counts).tolist(), strict=True))
        lemmas: Counter[str] = Counter()
        for (lemma, tags), count in forms:
            lemmas[lemma] += count
            counts[tags] += count
        frequent = {lemma for lemma, _ in lemmas.most_common(_LEXICALISED_LEMMAS)} - {""}
        for (lemma, tags), count in forms:
            if lemma in frequent and count > _LEXICALISED_MIN_COUNT:
                counts[f"{tags} {lemma}"] = count
