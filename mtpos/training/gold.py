"""Reads and checks the gold of a training."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.gold.collection import Collection, collect, tally
from mtpos.gold.files import GoldFile, read_gold_file
from mtpos.gold.offers import offers_of_analyser, offers_of_text
from mtpos.gold.slips import warn_of
from mtpos.gold.words import Gold
from mtpos.pairs.batches import BatchRunner
from mtpos.text.words import Word
from mtpos.training.rough import rough_beliefs

# Gold is refused if the analyser lacks its analysis for this share of the words that it knows.
_MAX_UNUSABLE_GOLD = 0.7
# More of a treebank would drown the raw text, and with it what the target language says.
_MAX_TREEBANK_WORDS = 125_000
_GOLD_SUMMARY = (
    "the %(name)s has %(words)s words and decides %(decided)s of its %(ambiguous)s ambiguous ones; "
    "%(undecided)s still have several analyses, and %(not on offer)s have one that is not on offer"
)


def training_gold(
    paths: Sequence[FilePath],
    encoding: str | None,
    analyser: BatchRunner | None,
    words: Sequence[Word],
    max_words: int,
) -> Collection:
    """Read and check the gold files, give each word its rival analyses, and tell the user how much is usable.

    With no `analyser`, the rival analyses are those that the `words` of the raw text have. Treebanks are thinned to
    about `max_words`, or `_MAX_TREEBANK_WORDS` if that is less. Raise `UserError` for a file whose analyses are seldom
    on offer.
    """
    if not paths:
        return Collection()
    files = [read_gold_file(path, encoding) for path in paths]
    files = _with_treebanks_thinned(files, min(max_words, _MAX_TREEBANK_WORDS))
    tagged = [word for file in files for word in file.words]
    offers = offers_of_analyser(tagged, analyser) if analyser else offers_of_text(tagged, words)
    collection = collect(files, offers, analyser, rough_beliefs)
    for path, sentences in collection.files.items():
        _check_gold(sentences, path)
    warn_of(collection.slips)
    for name, gold in [("gold", collection.hand_tagged), ("treebank", collection.treebank)]:
        if gold:
            counts = {what: f"{count:,}" for what, count in tally(gold).items()}
            log.info(_GOLD_SUMMARY, counts | {"name": name})
    return collection


def _with_treebanks_thinned(files: list[GoldFile], max_words: int) -> list[GoldFile]:
    """Return the files with only every nth treebank sentence, so that the treebanks have about `max_words` at most."""
    total = sum(len(tree.words) for file in files for tree in file.trees)
    if total <= max_words:
        return files
    step = ceil(total / max_words)
    log.info("the treebank has %s words: using 1 sentence in %d", f"{total:,}", step)
    return [file._replace(trees=file.trees[::step]) for file in files]


def _check_gold(gold: Gold, path: FilePath) -> None:
    """Raise UserError if the analyser seldom offers the analysis that this gold has chosen.

    That is, if it lacks the analysis for 70 % or more of the words that it knows, or if it knows none.
    """
    known = [word for sentence in gold for word in sentence if word.offered.analyses]
    if sum(not any(word.right) for word in known) >= _MAX_UNUSABLE_GOLD * len(known):
        cure = "Check that the gold is in the pair's source language and uses its tags."
        raise UserError("the analyser gives few of its analyses", cure, file=path)
