"""Reads the text from which sentences or words are chosen for hand-tagging."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.batches import Workers
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import cut_into_sentences
from mtpos.text.words import Word
from mtpos.training.input_files import InputFiles
from mtpos.training.sampling import Sampling
from mtpos.training.source_sample import analyse_text, read_analysed

Sentence = tuple[Word, ...]


class PoolText(NamedTuple):
    """The file to choose from: raw text, which `pair` analyses, or an analysed stream."""

    path: str
    is_analysed: bool
    pair: str | None
    seed: int
    encoding: str | None
    formats: Sequence[str] = ()

    def sentences(self, max_words: int) -> list[Sentence]:
        """Return the analysed sentences of a sample of about `max_words`, repeats too.

        Each is closed by a sentence mark. Raise UserError if no word is ambiguous.
        """
        paths, pairs = [self.path], [self.pair] if self.pair else []
        sampling = Sampling(max_words, self.seed, self.encoding, formats=self.formats)
        if self.is_analysed:
            InputFiles(pairs, analysed=paths).check()
            source = read_analysed(paths, sampling)
        else:
            InputFiles(pairs, text=paths).check()
            # The constraint grammar is never run, since the right analysis must still be there to keep.
            source = analyse_text(paths, sampling, load_pair(pairs[0], cg=False, translates=False), Workers())
        tokens, words = source.tokens, source.words
        if not any(len(word.analyses) > 1 for word in words):
            raise UserError("no word of it is ambiguous", "Give more text.", file=self.path)
        text = map(words.__getitem__, tokens.tolist())
        return list(map(tuple, cut_into_sentences(text, lambda word: word.ends_sentence)))
