"""Makes the source text and the gold into one sequence of words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.base.messages import counted, log
from mtpos.base.progress import progress_bar
from mtpos.gold.collection import Collection
from mtpos.gold.words import Gold, GoldWord
from mtpos.pairs.batches import BatchRunner
from mtpos.text.plaintext import protect
from mtpos.text.stream import units_in
from mtpos.text.words import Word, parse_word

FULL_STOP = Word(".", (".<sent>",))
_FULL_STOP_UNIT = "./.<sent>"


class Corpus(NamedTuple):
    """`tokens` are numbers into `words`. Gold sentences come first, and `gold_allowed` has a flag for each
    reading of each of their tokens. The last `treebank_tokens` of those come from a treebank.
    """

    words: list[Word]
    tokens: np.ndarray
    gold_allowed: np.ndarray
    treebank_tokens: int = 0
    treebank_mapping: dict[str, str] | None = None


def analyse_passages(
    passages: Sequence[str], runner: BatchRunner, doing: str = "analysing"
) -> list[list[str]]:
    """The units of each passage of raw text, less any on which the analyser fails."""
    with progress_bar(doing, len(passages), "lines") as bar:
        outputs = runner.run([protect(passage) + " " for passage in passages], bar.update)
    if failed := outputs.count(None):
        log.warning("skipped %s on which the analyser failed", counted(failed, "line"))
    return [units_in(output) for output in outputs if output]


def closed_passage(units: list[str]) -> list[str]:
    """With a sentence mark at its end."""
    return [*units, _FULL_STOP_UNIT] if units and "<sent>" not in units[-1] else units


def distinct_words(passages: Sequence[list[str]]) -> tuple[np.ndarray, list[Word]]:
    """The passages in a row, each closed by a sentence mark: a number for each token, and the words."""
    tokens, distinct = number(chain.from_iterable(map(closed_passage, passages)))
    return tokens, list(map(parse_word, distinct))


def assemble(tokens: np.ndarray, words: list[Word], gold: Collection) -> Corpus:
    hand_tagged, treebank = list(closed_sentences(gold.hand_tagged)), list(closed_sentences(gold.treebank))
    allowed: list[bool] = []
    for word in hand_tagged + treebank:
        # Where the gold's analysis is not on offer, the word stays undecided.
        allowed += word.right if any(word.right) else [True] * len(word.offered.readings)
    numbers, distinct = number([*words, *(word.offered for word in hand_tagged + treebank)])
    in_a_row = np.concatenate([numbers[len(words) :], numbers[tokens]])
    return Corpus(distinct, in_a_row, np.array(allowed, bool), len(treebank), gold.mapping)


def closed_sentences(gold: Gold) -> Iterator[GoldWord]:
    """The words in a row, with a sentence mark after each sentence."""
    for sentence in gold:
        yield from sentence
        if not sentence[-1].offered.ends_sentence:
            yield GoldWord(FULL_STOP, FULL_STOP)
