"""What the tag filter needs of a model, ours or Apertium's."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from typing import Protocol

from mtpos.text.words import Word

# The state in which it is entered, the state in which it is left, its weight, and the analysis to print.
Candidate = tuple[int, int, float, str]
# The candidates; the analyses that -f lists; whether -m marks the word; and the context for the next word.
Choices = tuple[list[Candidate], Sequence[str], bool, int]


class Decoder(Protocol):
    """A *context* is what a model remembers besides its state. It is 0 at the start of a segment."""

    size: int
    start: int
    transitions: array[float]
    endings: array[float]
    pair: str

    def choices(self, word: Word, context: int) -> Choices: ...

    def shape(self, surface: str, analysis: str) -> Hashable | None:
        """For a word with only this analysis: a key shared by all words with the same states and weights."""

    def remarks(self, word: Word, context: int) -> list[str]:
        """What -d says about the word."""
