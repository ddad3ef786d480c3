"""Gathers all the gold that a user gives into one text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import named
from mtpos.gold.files import GoldFile
from mtpos.gold.slips import Slip, match
from mtpos.gold.treebank.alignment import align
from mtpos.gold.treebank.mapping import map_treebank
from mtpos.gold.words import Gold, GoldWord
from mtpos.pairs.batches import BatchRunner
from mtpos.text.words import Word

# A treebank is taken to be in another language if the analyser lacks this share of its words.
_MAX_UNKNOWN = 0.6
# A rough tagger returns the probability of each reading of each word of a text, in one flat array.
RoughTagger = Callable[[Sequence[Word]], np.ndarray]


@dataclass
class Collection:
    """The sentences of all the gold, each word with the analyses that the analyser offers.

    Attributes:
        files: The sentences of each file that is in the analyser's tags, by its path.
        treebank: The sentences of all the treebanks, with their `mapping`, as in `MappedTreebank`.
    """

    files: dict[str, Gold] = field(default_factory=dict)
    slips: list[Slip] = field(default_factory=list)
    treebank: Gold = ()
    mapping: dict[str, str] = field(default_factory=dict)

    @property
    def hand_tagged(self) -> Gold:
        """Return the sentences of all the files that are not treebanks."""
        return [sentence for sentences in self.files.values() for sentence in sentences]

    @property
    def sentences(self) -> Gold:
        """Return all the sentences, with those of the treebanks last."""
        return [*self.hand_tagged, *self.treebank]


def collect(
    files: Sequence[GoldFile], offers: Sequence[Word], analyser: BatchRunner | None, believe: RoughTagger
) -> Collection:
    """Match the words of the `files` with the analyser's analyses, and return all the gold with its slips.

    `offers` has the analyses for each of the files' `words` in turn. Treebanks have no such words: they need the
    `analyser`, and `believe` gives the first guess at their readings.
    """
    collection, offered = Collection(), iter(offers)
    for file in files:
        if file.sentences:
            matched = [[match(word, next(offered), file.path) for word in words] for words in file.sentences]
            collection.files[str(file.path)] = [[word for word, _ in sentence] for sentence in matched]
            collection.slips += [slip for sentence in matched for _, slip in sentence if slip]
    if treebanks := [file for file in files if file.trees]:
        collection.treebank, collection.mapping = _map_treebanks(treebanks, analyser, believe)
    return collection


def _map_treebanks(
    treebanks: Sequence[GoldFile], analyser: BatchRunner | None, believe: RoughTagger
) -> tuple[Gold, dict[str, str]]:
    """Return the treebanks as gold in the analyser's tags, and the `mapping` of `MappedTreebank`.

    Raise UserError if there is no analyser, if it knows few of the words, or if they have no UPOS.
    """
    names = named(file.path for file in treebanks)
    if analyser is None:
        raise UserError("a treebank's words must go through the analyser", "Give --pair.", file=names)
    log.info("learning how the tags of %s go with the analyser's", names)
    aligned = align([tree for file in treebanks for tree in file.trees], analyser)
    text = [token.word for sentence in aligned for token in sentence]
    words = [word for word in text if word.surface[:1].isalpha()]
    if sum(not word.analyses for word in words) >= _MAX_UNKNOWN * len(words):
        cure = "Check that the treebank is in the pair's source language."
        raise UserError("the analyser knows few of its words", cure, file=names)
    sentences, mapping = map_treebank(aligned, believe(text))
    if not mapping:
        raise UserError("its words have no UPOS", "Give a treebank that is tagged.", file=names)
    return sentences, mapping


def tally(gold: Gold) -> dict[str, int]:
    """Count the gold's words: all, ambiguous, decided, undecided, and those whose analysis is not on offer."""
    words: list[GoldWord] = [word for sentence in gold for word in sentence]
    ambiguous = [word for word in words if len(word.offered.analyses) > 1]
    return {
        "words": len(words),
        "ambiguous": len(ambiguous),
        "decided": sum(any(word.right) and not word.is_undecided for word in ambiguous),
        "undecided": sum(word.is_undecided for word in words),
        "not on offer": sum(not any(word.right) for word in words if word.offered.analyses),
    }
