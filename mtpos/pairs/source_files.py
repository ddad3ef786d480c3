"""Names the source file behind one of a pair's compiled files, as far as Apertium's conventions tell it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from mtpos.pairs.program import Program
from mtpos.pairs.stage import Stage

DICTIONARIES, GRAMMARS = (".dix", ".metadix", ".lexc", ".lexd"), (".rlx",)


def source_file(stage: Stage, names: Sequence[str], suffixes: Sequence[str]) -> str:
    """Return the name of the file from which the stage's file is compiled, or else a description of it.

    It is looked for beside the compiled file, and then in a language's package beside that folder. Its name must end
    in one of `names`, such as `eng` or `eng-spa`, and one of `suffixes`.
    """
    if not isinstance(stage, Program):
        return f"the {stage.name} dictionary"
    compiled = Path(stage.with_absolute_paths()[-1]).absolute()
    if compiled.with_suffix("").suffix in suffixes and compiled.with_suffix("").is_file():
        return compiled.stem
    for folder in [compiled.parent, *(compiled.parent.parent / f"apertium-{name}" for name in names)]:
        for ending in (f".{name}{suffix}" for name in names for suffix in suffixes):
            if found := sorted(path for path in folder.glob("apertium-*") if path.name.endswith(ending)):
                return found[0].name if folder == compiled.parent else f"{folder.name}/{found[0].name}"
    return f"the source of {compiled.name}"


def languages_of(mode: str) -> tuple[str, str]:
    """Return the codes of a mode's source and target languages, without their varieties."""
    source, target, *_ = [*re.sub("_[^-]*", "", mode).split("-"), ""]
    return source, target
