"""Where lexical selection stands in a pair, and the stage that runs a file of rules there."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import read_xml_bytes
from mtpos.pairs.compilers import run_compiler
from mtpos.pairs.program import Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, Pair, Stage

AnyStage = TypeVar("AnyStage", bound=Stage)

_SELECTING_PROGRAMS = ("lrx-proc", *GRAMMAR_PROGRAMS)
# The look-up stage of a pair that is run from its sources.
_NATIVE_LOOK_UP = "bilingual"


class SelectionRules(NamedTuple):
    """An .lrx file. With `overrule` it runs before the pair's own rules, and otherwise on what those leave open."""

    path: FilePath
    overrule: bool = False


def selection_place(stages: Sequence[Stage], overrule: bool) -> int | None:
    """How many of the stages after the tagger come before ours. None if no stage lists a word's translations."""
    place = next((place for place, stage in enumerate(stages, 1) if _looks_up(stage)), None)
    while place and not overrule and place < len(stages) and stages[place].name in _SELECTING_PROGRAMS:
        place += 1
    return place


def _looks_up(stage: Stage) -> bool:
    if isinstance(stage, Program):
        return stage.name == "lt-proc" and "b" in stage.options
    return stage.name == _NATIVE_LOOK_UP


def with_selection(stages: Sequence[AnyStage], compiled: Path, overrule: bool) -> list[AnyStage | Program]:
    """`stages` with one more, which runs the `compiled` rules. A pair with no place for it has nothing to select."""
    place = selection_place(stages, overrule)
    if place is None:
        return list(stages)
    return [*stages[:place], Program(("lrx-proc", "-m", str(compiled))), *stages[place:]]


def compile_rules(path: FilePath, source: Path) -> Path:
    """Copies the rules to `source` as plain UTF-8, and compiles them beside it."""
    source.write_bytes(read_xml_bytes(path, ("rules", "lrx")))
    for program in ("lrx-comp", "lrx-proc"):
        if not shutil.which(program):
            cure = "Install it or put it on PATH (Debian has it in apertium-lex-tools-dev)."
            raise UserError(f"the program {program} is missing", cure)
    compiled = source.with_name(f"{source.name}.bin")
    run_compiler(["lrx-comp"], source, compiled, blamed=path)
    return compiled


@contextmanager
def selecting(pair: Pair, rules: SelectionRules | None) -> Iterator[Pair]:
    """The pair with these rules in it, if any."""
    if rules is None:
        yield pair
        return
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        compiled = compile_rules(rules.path, Path(folder, "rules.lrx"))
        yield pair._replace(transfer=tuple(with_selection(pair.transfer, compiled, rules.overrule)))
