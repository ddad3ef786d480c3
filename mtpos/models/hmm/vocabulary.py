"""The distinct words of a text, with their readings (*candidates*) and the parts of those, as arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import number, offsets, owners
from mtpos.base.errors import UserError
from mtpos.models.hmm.tagset import MAX_STATES, FineTagset
from mtpos.text.words import SENTENCE_TAG, UNKNOWN_TAGS, UNSEEN_TAG, Word, word_parts

_LEXICAL_LEMMAS = 100
_LEXICAL_MIN_COUNT = 20
ALWAYS_PRESENT = (SENTENCE_TAG, *UNKNOWN_TAGS, UNSEEN_TAG)


class Vocabulary:
    def __init__(self, words: Sequence[Word], frequencies: np.ndarray) -> None:
        self.words = words
        self.frequencies = frequencies
        by_word = [word_parts(word) for word in words]
        self.sizes = np.array([len(readings) for readings in by_word], np.int64)
        self.first = offsets(self.sizes)
        self.word_of = owners(self.sizes)
        self.parts = [parts for readings in by_word for parts in readings]
        # A *form* is a distinct lemma with its tags.
        self.form_of_part, self.forms = number(part for parts in self.parts for part in parts)
        self.candidate_of_part = owners([len(parts) for parts in self.parts])
        self.even_counts = (frequencies / self.sizes)[self.word_of]

    def form_counts(self, candidate_counts: np.ndarray) -> np.ndarray:
        return np.bincount(self.form_of_part, candidate_counts[self.candidate_of_part], len(self.forms))

    def fine_tagset(self, factored: bool) -> FineTagset:
        """Plain: a state for each tag string. Factored: joins are split, and frequent words have their own."""
        counts: Counter[str] = Counter(dict.fromkeys(ALWAYS_PRESENT, 0))
        if factored:
            forms = list(zip(self.forms, self.form_counts(self.even_counts).tolist(), strict=True))
            lemmas: Counter[str] = Counter()
            for (lemma, tags), count in forms:
                lemmas[lemma] += count
                counts[tags] += count
            frequent = {lemma for lemma, _ in lemmas.most_common(_LEXICAL_LEMMAS)} - {""}
            for (lemma, tags), count in forms:
                if lemma in frequent and count > _LEXICAL_MIN_COUNT:
                    counts[f"{tags} {lemma}"] = count
        else:
            for parts, count in zip(self.parts, self.even_counts.tolist(), strict=True):
                counts["+".join(part.tags for part in parts)] += count
        if len(counts) > MAX_STATES:
            cause = f"the text has {len(counts):,} tag strings, and a model holds up to {MAX_STATES:,}"
            raise UserError(cause, "Read less of it with --max-words, or give a tagset with --tsx.")
        return FineTagset([name for name, _ in counts.most_common()], split_joins=factored)
