"""Streams text through stages of a pair."""

from __future__ import annotations

import codecs
from collections.abc import Iterable, Iterator, Sequence

from mtpos.pairs.stage import Stage
from mtpos.pairs.variables import variables_command, with_command, without_command
from mtpos.text.plaintext import deformat, reformat


def through(stages: Sequence[Stage], chunks: Iterable[bytes], null_flush: bool) -> Iterable[bytes]:
    """Return the output of running a stream through the stages in turn, with the variables of AP_SETVAR set."""
    command = variables_command(stages)
    if command:
        chunks = with_command(chunks, command)
    for stage in stages:
        chunks = stage.filter(chunks, null_flush)
    return without_command(chunks, command) if command else chunks


def text_to_stream(text: Iterable[str], null_flush: bool) -> Iterator[bytes]:
    """Return plain text as a stream, with its special characters escaped and its formatting in superblanks."""
    return map(str.encode, deformat(text, null_flush))


def stream_to_text(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Return a stream as plain text in UTF-8, with its escapes and superblanks undone."""
    return map(str.encode, reformat(codecs.iterdecode(chunks, "utf-8", "replace")))
