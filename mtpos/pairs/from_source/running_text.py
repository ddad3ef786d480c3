"""The stages that read running text by longest match: the analyser and the post-generator."""

from __future__ import annotations

import re
from itertools import takewhile

from mtpos.pairs.from_source.dictionary import State, Transducer
from mtpos.text.patterns import SUPERBLANK
from mtpos.text.stream import escape

_RUN = re.compile(rf"([^\\\[]+)|\\.|{SUPERBLANK}\]?", re.DOTALL)
MAX_MATCH = 5000
_SOFT_HYPHEN = "\u00ad"


def _tokens(text: str, finish: bool, ignored: str = "") -> tuple[list[str], list[str]]:
    """The whole tokens as written, and as read: an escape as its character, a superblank as a space.

    An `ignored` character is not read, and is written with the token before it.
    """
    written: list[str] = []
    read: list[str] = []
    position = 0
    while (found := _RUN.match(text, position)) and (
        finish or found[0][-1] != "]" or found.end() < len(text)
    ):
        position, run = found.end(), found[0]
        if not found[1]:
            written.append(run)
            read.append(run[1] if run[0] == "\\" else " ")
        elif ignored and ignored in run:
            written += (letters := re.findall(f"(?s).{ignored}*", run))
            read += [letter[0] for letter in letters]
        else:
            written += run
            read += run
    return written, read


class Analyser:
    def __init__(self, transducer: Transducer) -> None:
        self._transducer = transducer
        self._analyses: dict[str, str] = {}

    def _is_letter(self, character: str) -> bool:
        return character.isalpha() or character.isdecimal() or character in self._transducer.alphabet

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        written, read = _tokens(text, finish, _SOFT_HYPHEN)
        size = len(read)
        letters = [*map(self._is_letter, read), False]
        output, start = [], 0
        while start < size:
            state, position = self._transducer.start, start
            match: State | None = None
            end = start
            while position < min(size, start + MAX_MATCH):
                state = state[read[position]]
                if not state.is_alive:
                    break
                position += 1
                if state.kind and (state.kind != "standard" or not letters[position]):
                    match, end = state, position
            if match is None:
                end = letters.index(False, start)
            if not finish and size in (position, end):
                break
            if end == start:
                output.append(written[start])
                start += 1
                continue
            surface = "".join(read[start:end])
            if match is None:
                output.append(f"^{escape(surface)}/*{escape(surface)}$")
            else:
                unit = self._unit(surface, match)
                output += [" " * (match.kind == "preblank"), unit, " " * (match.kind == "postblank")]
                if " " in surface:
                    # Formatting from inside a multiword follows it.
                    output += [token for token in written[start:end] if token[0] == "["]
            start = end
        return "".join(output), sum(map(len, written[:start]))

    def _unit(self, surface: str, match: State) -> str:
        if surface not in self._analyses:
            if len(self._analyses) > 100_000:
                self._analyses = {}
            capital = surface[0].isupper()
            analyses = self._transducer.outputs(
                match, capital, capital and len(surface) > 1 and surface[-1].isupper()
            )
            self._analyses[surface] = unit = f"^{escape(surface)}/{'/'.join(analyses)}$"
            return unit
        return self._analyses[surface]


class PostGenerator:
    """Rewrites from each `~` on. With no dictionary it only removes them."""

    def __init__(self, transducer: Transducer | None) -> None:
        self._transducer = transducer

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        written, read = _tokens(text, finish)
        # Any white space ends a word, and so does the end of the input.
        read = [" " if character.isspace() else character for character in read] + [" "] * finish
        output, start = [], 0
        while start < len(written):
            if written[start] != "~":
                output.append(written[start])
                start += 1
                continue
            match, end, reached = self._longest(read, start)
            if reached == len(read) and not finish:
                break
            replacement, size = _rewrite(match, "".join(read[start:end])) if match is not None else ("", 1)
            blanks = [
                t
                for t, r in zip(written[start : start + size], read[start : start + size], strict=False)
                if r == " " != t
            ]
            first, *rest = replacement.split(" ")
            output += [first, *[(blanks.pop(0) if blanks else " ") + word for word in rest], *blanks]
            start += size
        return "".join(output), sum(map(len, written[:start]))

    def _longest(self, read: list[str], start: int) -> tuple[State | None, int, int]:
        """The longest match, its end, and how far the search read."""
        match, end, position = None, start, start
        state = self._transducer.start if self._transducer else None
        while state is not None and position < min(len(read), start + MAX_MATCH):
            state = state[read[position]]
            if not state.is_alive:
                break
            position += 1
            if state.kind:
                match, end = state, position
        return match, end, position


def _rewrite(match: State, source: str) -> tuple[str, int]:
    """The replacement, and how much of `source` it replaces."""
    letters = source.lstrip("~")
    capitals = letters[:1].isupper(), letters[:1].isupper() and letters[1:2].isupper()
    target = match.transducer.outputs(match, *capitals)[0]
    # What both end in keeps its case. From its first blank on it is only context, and is read again.
    alike = (a.lower() == b.lower() for a, b in zip(source[:0:-1], target[::-1], strict=False))
    shared = len(list(takewhile(bool, alike)))
    ending = source[len(source) - shared :]
    kept = re.split(r"[\W_]", ending, maxsplit=1)[0]
    return target[: len(target) - shared] + kept, len(source) - shared + len(kept)
