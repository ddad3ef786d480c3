"""Holds what the editors of build files share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class NotUnderstood(Exception):
    """A build file has a shape that cannot be edited without a guess. The argument says what is unusual about it."""


class Splice(NamedTuple):
    """A change to a text: the characters from `start` up to `end` become `text`."""

    start: int
    end: int
    text: str


def edited(text: str, edits: Iterable[Splice]) -> str:
    """Return `text` with the edits made. Those at one place come out in the order given, and none may overlap.

    New text gets the line end that most lines of `text` have.
    """
    ending = "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"
    pieces, done = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [text[done:start], new.replace("\n", ending)]
        done = end
    return "".join([*pieces, text[done:]])


def line_start(text: str, place: int) -> int:
    """Return the index at which the line that holds `place` starts."""
    return text.rfind("\n", 0, place) + 1


def line_end(text: str, place: int) -> int:
    """Return the index of the line end (LF or CRLF) of the line that holds `place`, or the length of the text."""
    end = text.find("\n", place)
    return len(text) if end < 0 else end - text.endswith("\r", 0, end)


def indentation(text: str, place: int) -> str:
    """Return the white space at the start of the line that holds `place`."""
    line = text[line_start(text, place) : line_end(text, place)]
    return line[: len(line) - len(line.lstrip(" \t"))]
