"""Turns plain text into a stream and back, as apertium-destxt and apertium-retxt do."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from mtpos.text.patterns import any_number_of
from mtpos.text.stream import escape

# The post-generator would act on a `~`, so that is put in a superblank like white space.
_FORMAT_CHARACTERS = " \t\r\n~"
_FORMAT = re.compile(f"[{_FORMAT_CHARACTERS}]+")
_PARAGRAPH = re.compile(r"\n\n|\r\n\r\n")
_FULL_STOP = ".[]"
# Stages drop a NUL or stop at it, so one in the text travels under this name.
_NUL = "[NUL]"
_MARKUP = re.compile(r"\\(.)|\.\[\]|(\[NUL\])|[\[\]]", re.DOTALL)
# This stops before markup that the next chunk may complete.
_FINISHED_MARKUP = re.compile(
    any_number_of(r"[^\\.\[]++", r"\\.", r"\.\[\]", r"\[NUL\]", r"(?!\.\[?\Z|\[(?:N|NU|NUL)?\Z)[.\[]"),
    re.DOTALL,
)


def protect(text: str) -> str:
    """Return plain text as stream text: special characters escaped, and formatting in superblanks.

    A paragraph gets a closing full stop, which `reformat` takes away.
    """

    def superblank(found: re.Match[str]) -> str:
        space = found[0]
        return space if space == " " else f"{_FULL_STOP if _PARAGRAPH.search(space) else ''}[{space}]"

    return _FORMAT.sub(superblank, escape(text)).replace("\0", _NUL)


def deformat(chunks: Iterable[str], null_flush: bool = False) -> Iterator[str]:
    """Yield chunks of plain text as a stream, as apertium-destxt does.

    With `null_flush` a NUL ends a request; otherwise it is text.
    """
    held, empty = "", True
    for chunk in chunks:
        *ended, last = chunk.split("\0") if null_flush else [chunk]
        for request in ended:
            yield _protect_ending(held + request) + "\0"
            held, empty = "", True
        text = held + last
        body = text.rstrip(_FORMAT_CHARACTERS)
        held, empty = text[len(body) :], empty and not text
        yield protect(body)
    if not empty:
        yield _protect_ending(held)


def _protect_ending(text: str) -> str:
    """Return the end of a text as `protect` does, with a full stop added before any trailing white space."""
    body = text.rstrip(_FORMAT_CHARACTERS)
    space = text[len(body) :]
    return protect(body) + _FULL_STOP + (space if space in ("", " ") else f"[{space}]")


def restore(stream: str) -> str:
    """Return the plain text of a whole stream that has no units left. This undoes `protect`."""
    return _MARKUP.sub(lambda found: found[1] or ("\0" if found[2] else ""), stream)


def reformat(chunks: Iterable[str]) -> Iterator[str]:
    """Yield the plain text of a stream that has no units left, chunk by chunk, as apertium-retxt does."""
    held = ""
    for chunk in chunks:
        text = held + chunk
        found = _FINISHED_MARKUP.match(text)
        end = found.end() if found else 0
        held = text[end:]
        yield restore(text[:end])
    yield restore(held)
