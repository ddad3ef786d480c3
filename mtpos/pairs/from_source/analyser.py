"""Analyses running text by longest match, as lt-proc does."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.pairs.from_source.dictionary import Dictionary, LookupState
from mtpos.text.patterns import SUPERBLANK
from mtpos.text.stream import escape

MAX_MATCH = 5000
_MAX_REMEMBERED_UNITS = 100_000
_SOFT_HYPHEN = "\u00ad"
# A run is plain text, an escape, or a superblank. A word-bound blank ends in a second bracket.
_RUN = re.compile(rf"(?P<plain>[^\\\[]+)|\\.|{SUPERBLANK}\]?", re.DOTALL)


class _Characters(NamedTuple):
    """Text cut into what a dictionary takes for one character each.

    Attributes:
        written: (characters,) as each stands in the text.
        read: (characters,) as it is looked up: an escape as its character, and a superblank as a space.
    """

    written: list[str]
    read: list[str]


def _split_characters(text: str, finish: bool) -> _Characters:
    """Cut stream text into characters for look-up. Unless `finish`, stop at what more input could change.

    A soft hyphen stays with the character before it, and is not looked up.
    """
    written: list[str] = []
    read: list[str] = []
    position = 0
    while found := _RUN.match(text, position):
        run, position = found.group(), found.end()
        if not finish and position == len(text) and run.endswith("]"):
            break
        if not found["plain"]:
            written.append(run)
            read.append(run[1] if run.startswith("\\") else " ")
        elif _SOFT_HYPHEN in run:
            groups = re.findall(f"(?s).{_SOFT_HYPHEN}*", run)
            written += groups
            read += [group[0] for group in groups]
        else:
            written += run
            read += run
    return _Characters(written, read)


def longest_match(
    dictionary: Dictionary, read: Sequence[str], start: int, is_letter: Sequence[bool] | None = None
) -> tuple[LookupState | None, int, int]:
    """Find the longest dictionary entry at `start`.

    Return its state or None, its end, and how far the search got.

    With `is_letter`, (characters + 1,), a word of a standard section cannot end before a letter.
    """
    match, end = None, start
    state = dictionary.start
    position, limit = start, min(len(read), start + MAX_MATCH)
    while position < limit:
        state = state[read[position]]
        if not state.is_alive:
            break
        position += 1
        if state.section_type and not (
            state.section_type == "standard" and is_letter and is_letter[position]
        ):
            match, end = state, position
    return match, end, position


class Analyser:
    """The stage that turns each word of a text into a unit with all its analyses, as lt-proc does."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._units: dict[str, str] = {}

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        """Analyse as much of `text` as is settled. Return the stream, and the number of characters used.

        `finish` says that no more input will come.
        """
        written, read = _split_characters(text, finish)
        is_letter = [*map(self._is_letter, read), False]
        size = len(read)
        output = []
        start = 0
        while start < size:
            match, end, reached = longest_match(self._dictionary, read, start, is_letter)
            if match is None:
                end = is_letter.index(False, start)
            if not finish and size in (reached, end):
                break  # The word may go on in the input to come.
            if end == start:
                output.append(written[start])
                start += 1
                continue
            surface = "".join(read[start:end])
            if match is None:
                output.append(f"^{escape(surface)}/*{escape(surface)}$")
            else:
                output.append(self._known_word(surface, match))
                if " " in surface:
                    # Formatting from inside a multiword follows it.
                    output += [blank for blank in written[start:end] if blank.startswith("[")]
            start = end
        return "".join(output), sum(map(len, written[:start]))

    def _is_letter(self, character: str) -> bool:
        """Return whether the character is a letter, a digit, or in the dictionary's alphabet."""
        return character.isalpha() or character.isdecimal() or character in self._dictionary.alphabet

    def _known_word(self, surface: str, match: LookupState) -> str:
        """Return the unit of a word that the dictionary matched, with the space that its section may ask for."""
        if surface not in self._units:
            if len(self._units) > _MAX_REMEMBERED_UNITS:
                self._units = {}
            first_capital = surface[0].isupper()
            all_capitals = first_capital and len(surface) > 1 and surface[-1].isupper()
            analyses = self._dictionary.outputs(match, first_capital, all_capitals)
            before = " " if match.section_type == "preblank" else ""
            after = " " if match.section_type == "postblank" else ""
            self._units[surface] = f"{before}^{escape(surface)}/{'/'.join(analyses)}${after}"
        return self._units[surface]
