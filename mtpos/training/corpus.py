"""Makes the source text and the gold into one sequence of words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.gold.collection import Collection
from mtpos.gold.words import Gold, GoldWord
from mtpos.pairs.opinions import Opinions
from mtpos.text.words import Word

FULL_STOP = Word(".", (".<sent>",))


class Corpus(NamedTuple):
    """All the text that a tagger is trained on, as `tokens` that are numbers into `words`.

    Gold sentences come first, and `gold_allowed` has a flag for each reading of each of their tokens.
    The last `treebank_tokens` of those come from a treebank. The `opinions` are of the tokens that follow the gold.
    """

    words: list[Word]
    tokens: np.ndarray
    gold_allowed: np.ndarray
    treebank_tokens: int = 0
    treebank_mapping: dict[str, str] | None = None
    opinions: Opinions = Opinions()


def assemble_corpus(tokens: np.ndarray, words: list[Word], gold: Collection, opinions: Opinions) -> Corpus:
    """Return the gold followed by the raw text, whose `tokens` are numbers into `words`.

    Hand-tagged text precedes the treebank, and each gold sentence is closed by a sentence mark. A gold word allows only
    its right readings, or all of them if none is right.
    """
    hand_tagged, treebank = list(closed_sentences(gold.hand_tagged)), list(closed_sentences(gold.treebank))
    allowed: list[bool] = []
    for word in hand_tagged + treebank:
        # Where the gold's analysis is not on offer, the word stays undecided.
        allowed += word.right if any(word.right) else [True] * len(word.offered.readings)
    numbers, distinct = number([*words, *(word.offered for word in hand_tagged + treebank)])
    in_a_row = np.concatenate([numbers[len(words) :], numbers[tokens]])
    return Corpus(distinct, in_a_row, np.array(allowed, bool), len(treebank), gold.mapping, opinions)


def closed_sentences(gold: Gold) -> Iterator[GoldWord]:
    """Yield the gold's words in a row, adding a full stop after each sentence that lacks a sentence mark."""
    for sentence in gold:
        yield from sentence
        if not sentence[-1].offered.ends_sentence:
            yield GoldWord(FULL_STOP, FULL_STOP)
