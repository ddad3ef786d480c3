"""Reads a file whole, for the libraries that take nothing less."""

from __future__ import annotations

import mtpos

_MAX_CHARACTERS = 50_000_000


def whole_text(file: mtpos.TextFile) -> str:
    """Return the file's text, with `\\n` for every line end. Raise UserError if it is too long to hold."""
    lines, size = [], 0
    for line in file.lines():
        lines.append(line)
        if (size := size + len(line) + 1) > _MAX_CHARACTERS:
            cause = f"a file of this format can have at most {_MAX_CHARACTERS:,} characters"
            raise mtpos.UserError(cause, "Split it into several in a folder.", file=file.name)
    return "\n".join(lines) + "\n"
