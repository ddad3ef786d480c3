"""Streams text through stages of a pair."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator, Sequence

from mtpos.pairs.plaintext import deformat, reformat
from mtpos.pairs.stage import Stage


def through(stages: Sequence[Stage], chunks: Iterable[bytes], null_flush: bool) -> Iterable[bytes]:
    for stage in stages:
        chunks = stage.filter(chunks, null_flush)
    return chunks


def text_to_stream(text: Iterable[str], null_flush: bool) -> Iterator[bytes]:
    return map(str.encode, deformat(text, null_flush))


def stream_to_text(chunks: Iterable[bytes]) -> Iterator[bytes]:
    return map(str.encode, reformat(codecs.iterdecode(chunks, "utf-8", "replace")))
