"""Defines what a reader of a text format is given, and what it can yield."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from mtpos.files.inputs import as_utf8, split_into_lines

HEAD_BYTES = 1 << 16
# XML, HTML and PO files say near their start how they are encoded.
_DECLARED_ENCODING = re.compile(
    rb"""(?i)(?:<\?xml[^>]*encoding|<meta[^>]*charset|"Content-Type:.*charset)=["']?([\w.-]+)"""
)


class Page(NamedTuple):
    """A part of a large text that is slow to parse, and so is parsed only if it is drawn for the sample.

    Attributes:
        size: Its length in characters, markup included.
        paragraphs: Parses it, and returns its plain text.
    """

    size: int
    paragraphs: Callable[[], Iterable[str]]


# A reader yields paragraphs, pages, or one text in several languages, by their codes.
TextItem = str | Page | Mapping[str, str]


def with_head(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Return the first `HEAD_BYTES` or more, and an iterator over all the data, those included."""
    head = b""
    while len(head) < HEAD_BYTES and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head], chunks)


class TextFile:
    """A file of text, decompressed and decoded. Its content can be read once, by `chunks` or by `lines`.

    Attributes:
        name: Its path, with the name of the member if it is in an archive. It is for messages.
        head: Its first 60,000 characters or so, with `\\n` for every line end, from which to tell its format.
        is_named: Whether the user has named this reader with --format, so that it should not go by the `head`.
    """

    def __init__(
        self, name: str, data: Iterator[bytes], encoding: str | None, is_named: bool = False
    ) -> None:
        start, data = with_head(data)
        self._text = codecs.iterdecode(
            as_utf8(data, name, _declared_encoding(start) or encoding), "utf-8-sig"
        )
        self._first = next(self._text, "")
        self.name, self.is_named = name, is_named
        self.head = re.sub("\r\n?", "\n", self._first[:HEAD_BYTES])

    def chunks(self) -> Iterator[str]:
        """Return all its text in pieces, which may end anywhere. The line ends are as the file has them."""
        return chain([self._first], self._text)

    def lines(self) -> Iterator[str]:
        """Return all its lines, without their ends."""
        return split_into_lines(self.chunks(), self.name)


def _declared_encoding(start: bytes) -> str | None:
    """Return the legacy encoding that a file names in its first lines, or None."""
    if found := _DECLARED_ENCODING.search(start[:2048]):
        with suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            return None if name.startswith("utf") else name
    return None
