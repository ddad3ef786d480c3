"""Runs stock's compilers."""

from __future__ import annotations

import subprocess
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.pairs import children

_SHOWN_CHARACTERS = 500


def run_compiler(program: list[str], source: Path, output: Path, blamed: FilePath | None = None) -> None:
    """`blamed` is the user's file, if `source` is a copy."""
    command = [*program, str(source.absolute()), str(output)]
    with children.start(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as child:
        said = child.communicate()[0].decode(errors="replace").strip()
    if child.returncode:
        said = said.replace(str(source.absolute()), str(blamed or source))[-_SHOWN_CHARACTERS:]
        raise UserError(
            f"{command[0]} failed: {said}", "Mend the file so that stock compiles it.", file=blamed or source
        )
