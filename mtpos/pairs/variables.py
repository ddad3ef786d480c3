"""Handles AP_SETVAR, which chooses among a pair's stylistic variants by setting variables of its grammars.

As under the `apertium` script, a command in a superblank opens each request, and is taken out of the result.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from mtpos.pairs.program import Program
from mtpos.pairs.stage import Stage

_NEGATED = re.compile(r"(?<![^,])([^,=]+)=-([^,]*)")


def variables_command(stages: Iterable[Stage]) -> bytes:
    """Return the superblank that sets the variables for these stages, or nothing if AP_SETVAR is not set."""
    if not (variables := os.environ.get("AP_SETVAR")):
        return b""
    listed = (stage.preferences for stage in stages if isinstance(stage, Program))
    if "=-" in variables and (preferences := next(filter(None, listed), None)):
        variables = _without_negations(variables, preferences)
    return b"[<STREAMCMD:SETVAR:%b>]" % os.fsencode(variables)


def _without_negations(variables: str, preferences: Path) -> str:
    """Return `variables` with each `key=-a:b` replaced by the key's other options in the file `preferences`."""
    from mtpos.files.xml_files import XmlFile

    options = {
        preference.get("id"): [option.get("id", "") for option in preference.iter("option")]
        for preference in XmlFile(preferences, ["preferences"]).root.iter("preference")
    }

    def other_options(negated: re.Match[str]) -> str:
        key, excluded = negated[1], negated[2].split(":")
        return f"{key}={':'.join(option for option in options.get(key, []) if option not in excluded)}"

    return _NEGATED.sub(other_options, variables)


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
