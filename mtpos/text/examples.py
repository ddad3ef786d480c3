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
        """Return the plainest stretch of text around one of `places`, with that word in square brackets."""
        [place] = self.plainest(places.tolist(), 1)
        return self.text(place)

    def plainest(self, places: Sequence[int], count: int) -> list[int]:
        """Return the `count` of `places` that make the plainest examples. Short, whole sentences come first."""

        def plainness(place: int) -> tuple[bool, bool, int]:
            shown = self.stretch(place)
            rarest = int(self._commonness[shown.start : shown.stop].min())
            is_long_enough = len(shown) >= _FEWEST_TOKENS
            return is_long_enough, shown == self._sentence(place) and rarest > 1, rarest

        return sorted(places, key=plainness, reverse=True)[:count]

    def text(self, place: int) -> str:
        """Return the text of the stretch around `place`, with that word in square brackets."""
        return self._written(self.stretch(place), place)

    def sentence(self, place: int, is_marked: bool = True) -> str:
        """Return the sentence that holds `place`, or a part of a long one. If `is_marked`, that word is in brackets."""
        whole = self._sentence(place)
        shown = range(max(whole.start, place - _MOST_TOKENS), min(whole.stop, place + _MOST_TOKENS))
        return self._written(shown, place if is_marked else None)

    def _written(self, shown: range, place: int | None) -> str:
        """Return the tokens as running text, with the one at `place` in square brackets."""
        text, before = "", ""
        for token in shown:
            surface = unescape(self._words[self._tokens[token]].surface)
            text += space_between(before, surface) + (f"[{surface}]" if token == place else surface)
            before = surface
        return text.strip()

    def stretch(self, place: int) -> range:
        """Return the tokens to show with the one at `place`: its sentence, or a few words of a long one.

        They stop short of any unknown word.
        """
        sentence = self._sentence(place)
        reach = _MOST_TOKENS if len(sentence) <= _MOST_TOKENS else _WINDOW
        start, end = place, place + 1
        while start > max(sentence.start, place - reach) and self._commonness[start - 1]:
            start -= 1
        while end < min(sentence.stop, place + reach + 1) and self._commonness[end]:
            end += 1
        return range(start, end)

    def _sentence(self, place: int) -> range:
        """Return the tokens of the sentence that holds `place`."""
        return range(*self._starts[self._sentence_of[place] :][:2].tolist())
