"""Defines a word of gold text, before and after it is matched with the analyser's analyses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mtpos.text.words import Word


class TaggedWord(NamedTuple):
    """A word as a file has it, with the escapes of a stream.

    Attributes:
        analyses: The analyses that are kept; none for an unknown word.
        removed: The analyses that are struck out, if the format keeps them.
        slip: What is wrong with how it is written, such as "has lost its `$`"; or nothing.
    """

    surface: str
    analyses: tuple[str, ...]
    line: int
    removed: tuple[str, ...] = ()
    slip: str = ""


class GoldWord(NamedTuple):
    """A word of the gold, beside the analyser's analyses of it.

    `tagged` has the analyses that the gold allows, spelt as in `offered`, which has all of the analyser's.
    """

    tagged: Word
    offered: Word

    @property
    def right(self) -> list[bool]:
        """Return, for each offered analysis, whether the gold allows it. Case is ignored."""
        allowed = {analysis.lower() for analysis in self.tagged.analyses}
        return [analysis.lower() in allowed for analysis in self.offered.analyses]

    @property
    def is_undecided(self) -> bool:
        """Return whether the gold keeps several analyses that differ in more than case."""
        return len({analysis.lower() for analysis in self.tagged.analyses}) > 1


Gold = Sequence[Sequence[GoldWord]]


def ends_sentence(word: TaggedWord) -> bool:
    """Return whether the word's only analysis has the tag `<sent>`."""
    return Word(word.surface, word.analyses).ends_sentence


def are_sentences(groups: Sequence[Sequence[TaggedWord]]) -> bool:
    """Return whether the lines or paragraphs of a file are sentences, rather than a word each.

    They are if they have over 1.5 words on average.
    """
    return sum(map(len, groups)) > 1.5 * len(groups)
