"""Handles AP_SETVAR, which chooses among a pair's stylistic variants by setting variables of its grammars.

As under the `apertium` script, a command in a superblank opens each request, and is taken out of the result.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator


def variables_command() -> bytes:
    """Return the superblank that sets the variables, or nothing if AP_SETVAR is not set."""
    variables = os.environ.get("AP_SETVAR")
    return b"[<STREAMCMD:SETVAR:%b>]" % os.fsencode(variables) if variables else b""


def with_command(chunks: Iterable[bytes], command: bytes) -> Iterator[bytes]:
    """Yield the chunks with `command` before the first data, and before the first after each NUL."""
    is_due = True
    for chunk in filter(None, chunks):
        body = chunk.removesuffix(b"\0")
        yield (command if is_due else b"") + body.replace(b"\0", b"\0" + command) + chunk[len(body) :]
        is_due = len(body) < len(chunk)


def without_command(chunks: Iterable[bytes], command: bytes) -> Iterator[bytes]:
    """Yield the chunks with every `command` taken out."""
    held = b""
    for chunk in chunks:
        data = (held + chunk).replace(command, b"")
        # The chunk may end inside a command.
        sizes = range(len(command) - 1, 0, -1)
        unfinished = next((size for size in sizes if data.endswith(command[:size])), 0)
        held = data[len(data) - unfinished :]
        yield data[: len(data) - unfinished]
    yield held
