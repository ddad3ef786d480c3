"""A word of gold text, before and after it meets the analyser."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.text.words import Word

# What a grammar adds to a reading: a syntactic label or role, a dependency link, an error mark, a secondary or
# quoted tag, or the trace of a rule (SELECT:12).
_ANNOTATION = re.compile(r"[@§&<\"].|#\d+(?:->|→)|[A-Z]+(?:\(.*\))?:")


class TaggedWord(NamedTuple):
    """A word as a file has it, with the escapes of a stream.

    Attributes:
        analyses: Those that are kept; none for an unknown word.
        removed: Those that are struck out, if the format keeps them.
        slip: What is wrong with how it is written, such as "has lost its `$`"; or nothing.
    """

    surface: str
    analyses: tuple[str, ...]
    line: int
    removed: tuple[str, ...] = ()
    slip: str = ""


class GoldWord(NamedTuple):
    """`tagged` has the analyses that the gold allows, spelt as in `offered`, which has all of the analyser's."""

    tagged: Word
    offered: Word

    @property
    def right(self) -> list[bool]:
        """Which offered analyses the gold allows. Lemma case is ignored."""
        allowed = {analysis.lower() for analysis in self.tagged.analyses}
        return [analysis.lower() in allowed for analysis in self.offered.analyses]

    @property
    def is_undecided(self) -> bool:
        return len({analysis.lower() for analysis in self.tagged.analyses}) > 1


Gold = Sequence[Sequence[GoldWord]]


def is_annotation(tag: str) -> bool:
    return bool(_ANNOTATION.match(tag))


def ends_sentence(word: TaggedWord) -> bool:
    return Word(word.surface, word.analyses).ends_sentence


def are_sentences(groups: Sequence[Sequence[TaggedWord]]) -> bool:
    """Whether the lines or paragraphs of a file are sentences, rather than a word each."""
    return sum(map(len, groups)) > 1.5 * len(groups)
