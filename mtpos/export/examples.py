"""Chooses short, ordinary sentences to show as examples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import offsets, owners
from mtpos.text.stream import unescape
from mtpos.text.tokens import space_between
from mtpos.text.words import Word

_FEWEST_TOKENS, _MOST_TOKENS = 4, 14
# Where no sentence is short enough, this many words are shown on each side.
_WINDOW = 5


class ExampleFinder:
    """Finds, among given tokens of a text, the one that makes the plainest example.

    A stretch of text is the more ordinary the commoner its rarest word is, and a word that the analyser lacks counts
    as the rarest of all. That keeps out most names, slips and obscenities, with no list of any.
    """

    def __init__(self, words: Sequence[Word], tokens: np.ndarray) -> None:
        self._words, self._tokens = words, tokens
        is_known = np.array([bool(word.analyses) for word in words])
        self._commonness = (np.bincount(tokens, minlength=len(words)) * is_known)[tokens]
        ends = np.flatnonzero(np.array([word.ends_sentence for word in words])[tokens]) + 1
        sizes = np.diff(np.union1d([0, len(tokens)], ends))
        self._starts, self._sentence_of = offsets(sizes), owners(sizes)

    def example(self, places: np.ndarray) -> str:
        """Return the plainest stretch of text around one of `places`, with that word in square brackets.

        It is a whole sentence if a short one of known words is there, or else a few words of one. It is "" if every
        stretch has an unknown word.
        """

        def plainness(place: int) -> tuple[bool, bool, int]:
            shown, is_whole = self._stretch(place)
            rarest = int(self._commonness[shown.start : shown.stop].min())
            return rarest > 0, is_whole and rarest > 1, rarest

        best = max(places.tolist(), key=plainness)
        if not plainness(best)[0]:
            return ""
        text, before = "", ""
        for place in self._stretch(best)[0]:
            surface = unescape(self._words[self._tokens[place]].surface)
            text += space_between(before, surface) + (f"[{surface}]" if place == best else surface)
            before = surface
        return text.strip()

    def _stretch(self, place: int) -> tuple[range, bool]:
        """Return the tokens to show with the one at `place`, and whether they are a whole sentence of a good length."""
        start, end = self._starts[self._sentence_of[place] :][:2].tolist()
        if end - start <= _MOST_TOKENS:
            return range(start, end), end - start >= _FEWEST_TOKENS
        return range(max(start, place - _WINDOW), min(end, place + _WINDOW + 1)), False
