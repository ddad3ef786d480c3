"""Reads the text from which sentences or words are chosen for hand-tagging."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import cut_into_sentences
from mtpos.text.words import Word
from mtpos.training.corpus import distinct_words
from mtpos.training.sources import Sources

Sentence = tuple[Word, ...]


class PoolText(NamedTuple):
    """The file to choose from: raw text, which `pair` analyses, or an analysed stream."""

    path: str
    is_analysed: bool
    pair: str | None
    seed: int
    encoding: str | None

    def sentences(self, max_words: int) -> list[Sentence]:
        """Return the analysed sentences of a sample of about `max_words`, repeats too.

        Each is closed by a sentence mark.
        """
        if self.is_analysed:
            sources = Sources([], analysed=[self.path], seed=self.seed, encoding=self.encoding)
        else:
            # The constraint grammar is never run, since the right analysis must still be there to keep.
            pairs = [load_pair(self.pair, cg=False)] if self.pair else []
            sources = Sources(pairs, text=[self.path], seed=self.seed, encoding=self.encoding)
        sources.check()
        tokens, words = distinct_words(sources.passages(max_words))
        if not any(len(word.analyses) > 1 for word in words):
            raise UserError("no word of it is ambiguous", "Give more text.", file=self.path)
        text = map(words.__getitem__, tokens.tolist())
        return list(map(tuple, cut_into_sentences(text, lambda word: word.ends_sentence)))
