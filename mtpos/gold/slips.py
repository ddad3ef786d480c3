"""Matches the gold's analyses with those on offer, and explains the ones that match none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.gold.words import GoldWord, TaggedWord
from mtpos.text.words import Word, folded, reading_key, tag_string

_SHOWN = 10
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_TAG = re.compile(r"<[^<>]+>")
# After a tag comes another, a join (+), or the queue of a multiword (#).
_GLUED = re.compile(r">[^<+#]")


class Slip(NamedTuple):
    """A word of the gold that is not as the analyser would have it.

    Attributes:
        cause: What is wrong, to follow the word in a sentence.
        nearest: The analysis on offer that is most like the gold's, if there is any.
        distance: The edits from the one to the other; or 0 if the word is badly written, which is surely a slip.
    """

    path: FilePath
    word: TaggedWord
    cause: str
    nearest: str | None
    distance: int

    def __str__(self) -> str:
        nearest = f"; the nearest on offer is {self.nearest}" if self.nearest else ""
        return f"{self.path}, line {self.word.line}: `{self.word.surface[:60]}` {self.cause}{nearest}"


def malformation(analysis: str) -> str | None:
    """Return what is wrong with how the analysis is written, as a phrase for a message, or None."""
    plain = _ESCAPE.sub("_", analysis)
    if {"<", ">"} & set(_TAG.sub("", plain)):
        return "has lost a `<` or a `>`"
    return "has two analyses glued together" if _GLUED.search(plain) else None


def match(word: TaggedWord, offered: Word, path: FilePath) -> tuple[GoldWord, Slip | None]:
    """Match a gold word's analyses with those `offered`. Return the word, and its slip if it has one.

    A badly written word is left undecided. A well-formed analysis that is not on offer stays as it is. That is a slip
    too, unless nothing is on offer.
    """
    as_written = {analysis.lower() for analysis in offered.analyses}
    by_key = {reading_key(analysis): analysis for analysis in offered.analyses}
    analyses, strays = [], []
    for analysis in word.analyses:
        spelt = analysis if analysis.lower() in as_written else by_key.get(reading_key(analysis))
        analyses.append(spelt or analysis)
        if not spelt:
            strays.append(analysis)

    written = next(iter(strays or analyses), "")
    distances = {offer: Levenshtein.distance(folded(written), folded(offer)) for offer in offered.analyses}
    nearest = min(distances, key=distances.__getitem__, default=None)
    slip = None
    if cause := word.slip or next(filter(None, map(malformation, strays)), None):
        slip = Slip(path, word, cause, nearest, 0)
        if strays or not analyses:
            analyses = list(offered.analyses)
    elif strays and nearest:
        slip = Slip(path, word, f"has {written[:200]}, which is not on offer", nearest, distances[nearest])
    return GoldWord(Word(word.surface, tuple(dict.fromkeys(analyses))), offered), slip


def likeliest_first(slips: Sequence[Slip]) -> list[Slip]:
    """Return the slips, with those likeliest to be typing mistakes first.

    Tags that are often not on offer come late, since they rather show that the dictionary has changed.
    """
    tags = ["/".join(map(tag_string, slip.word.analyses)) if slip.distance else "" for slip in slips]
    repeats = Counter(filter(None, tags))
    unlikeliness = [repeats[name] * slip.distance for name, slip in zip(tags, slips, strict=True)]
    return [slips[place] for place in sorted(range(len(slips)), key=unlikeliness.__getitem__)]


def warn_of(slips: Sequence[Slip]) -> None:
    """Log a warning for each of the ten likeliest slips, and one that counts the rest."""
    for slip in likeliest_first(slips)[:_SHOWN]:
        log.warning("%s", slip)
    if len(slips) > _SHOWN:
        log.warning(
            "%s more words are like these; `mtpos inspect --gold` lists all", f"{len(slips) - _SHOWN:,}"
        )
