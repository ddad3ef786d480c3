"""What the tag filter needs of a model, ours or Apertium's."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from mtpos.algorithms.context import ContextWeights
from mtpos.text.words import Word


class Candidate(NamedTuple):
    """One reading of a word: the states in which it is entered and left, its weight, and what to print."""

    enter: int
    leave: int
    weight: float
    analysis: str


class Choices(NamedTuple):
    """`listed` are the analyses that -f prints, and `is_contested` says whether -m marks the word.

    `traits` and `facets` are for a decoder with a context model, and are as in `Words`.
    """

    candidates: list[Candidate]
    listed: Sequence[str]
    is_contested: bool
    next_memory: int
    traits: Sequence[int] = ()
    facets: Sequence[int] = ()


class Decoder(Protocol):
    """A *memory* is what a model remembers besides its state. It is 0 at the start of a request.

    Attributes:
        size: The number of states.
        start: The state before the first word.
        transitions: (states · states,) row by row.
        endings: (states,) the weight of ending the text in each.
        pair: The pair that it was trained for, if it knows.
    """

    size: int
    start: int
    transitions: array[float]
    endings: array[float]
    pair: str

    def choices(self, word: Word, memory: int) -> Choices: ...

    def shape(self, surface: str, analyses: Sequence[str]) -> Hashable | None:
        """A key shared by all words whose analyses, place by place, give the same candidates; or None.

        It is a short cut past `choices`. The analyses are as the stream has them, and hold no escapes.
        """

    def remarks(self, word: Word, memory: int) -> list[str]:
        """What -d says about the word."""


@runtime_checkable
class ContextDecoder(Decoder, Protocol):
    """A decoder that also scores each reading by its sentence."""

    context: ContextWeights

    def traits_like(self, traits: Sequence[int], surface: str, analysis: str) -> Sequence[int]:
        """Those of a word that has the same shape as one with these `traits`."""
