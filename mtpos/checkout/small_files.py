"""Adds to configure.ac the checks for new programs, and to .gitignore the lines for new files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from mtpos.checkout.edits import NotUnderstood, Splice, edited, line_start
from mtpos.pairs.added_stages import StageKind

_AUTOCONF_COMMENT = re.compile(r"(?m)(?:^[ \t]*#|\bdnl\b).*")
_APERTIUM_CHECK = re.compile(r"(?m)^PKG_CHECK_MODULES\([^()]*\b(?:apertium|lttoolbox|cg3)[^()]*\)[ \t]*\r?\n")
_OPTIONAL_CHECK = re.compile(r"regtest")
_OUTPUT = re.compile(r"(?m)^(?:AP_MKINCLUDE|AC_CONFIG_FILES|AC_OUTPUT)\b")


def check_text(kind: StageKind) -> str:
    """Return the line of configure.ac that asks pkg-config for the programs of this kind of stage."""
    return f"PKG_CHECK_MODULES({kind.module.split()[0].upper().replace('-', '_')}, {kind.module})\n"


def with_checks(text: str, kinds: Sequence[StageKind]) -> str:
    """Return the `text` of configure.ac with a check for the programs of each kind that it does not mention.

    The check follows those for Apertium's other packages. In a file with none, it looks for the compiler on PATH.
    Raise NotUnderstood if it has no AC_OUTPUT either.
    """
    for kind in kinds:
        bare = _AUTOCONF_COMMENT.sub(lambda comment: " " * len(comment[0]), text)
        compiler = kind.compiler[0]
        if kind.module.split()[0] in bare or compiler in bare:
            continue
        if checks := [
            found for found in _APERTIUM_CHECK.finditer(bare) if not _OPTIONAL_CHECK.search(found[0])
        ]:
            text = edited(text, [Splice(checks[-1].end(), checks[-1].end(), check_text(kind))])
        elif output := _OUTPUT.search(bare):
            variable, start = compiler.upper().replace("-", ""), line_start(text, output.start())
            search = f"AC_PATH_PROG([{variable}], [{compiler}], [false])\n"
            refusal = (
                f"AS_IF([test x${variable} = xfalse], [AC_MSG_ERROR([{compiler} is not installed])])\n\n"
            )
            text = edited(text, [Splice(start, start, search + refusal)])
        else:
            raise NotUnderstood("it has no AC_OUTPUT")
    return text


def with_ignore_lines(text: str, built: Sequence[str], sources: Sequence[str]) -> str:
    """Return the `text` of .gitignore with the lines that make git ignore the `built` files and see the `sources`."""
    lines = [f"/{name}\n" for name in built if not _is_ignored(text, name)]
    lines += [f"!/{name}\n" for name in sources if _is_ignored(text, name)]
    opening = "\n" if lines and text and not text.endswith("\n") else ""
    return edited(text, [Splice(len(text), len(text), opening + "".join(lines))])


def _is_ignored(gitignore: str, name: str) -> bool:
    """Return whether the patterns of a .gitignore hide this file of its own folder. The last that matches decides."""
    is_ignored = False
    for line in gitignore.split("\n"):
        pattern = line.rstrip(" \r").removeprefix("!").removeprefix("**/").removeprefix("/")
        if fnmatchcase(name, pattern):
            is_ignored = not line.startswith("!")
    return is_ignored
