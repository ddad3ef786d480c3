"""Lists the kinds of stage that mtpos adds to a pair, and puts them into one."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.pairs.children import run_compiler
from mtpos.pairs.program import Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, Pair, Stage

AnyStage = TypeVar("AnyStage", bound=Stage)

_SELECTING_PROGRAMS = ("lrx-proc", *GRAMMAR_PROGRAMS)
# The look-up stage of a pair that is run from its sources.
_NATIVE_LOOK_UP = "bilingual"


def after_look_up(stages: Sequence[Stage]) -> int | None:
    """Return the index just past the stage that lists each word's translations, or None if there is none."""
    return next((place for place, stage in enumerate(stages, 1) if _looks_up(stage)), None)


def after_selection(stages: Sequence[Stage]) -> int | None:
    """Return the index just past the look-up and the pair's own lexical selection, or None with no look-up."""
    place = after_look_up(stages)
    while place and place < len(stages) and stages[place].name in _SELECTING_PROGRAMS:
        place += 1
    return place


def _looks_up(stage: Stage) -> bool:
    """Return whether the stage looks words up in the bilingual dictionary."""
    if isinstance(stage, Program):
        return stage.name == "lt-proc" and "b" in stage.options
    return stage.name == _NATIVE_LOOK_UP


class StageKind(NamedTuple):
    """A kind of stage that runs a file of rules.

    Attributes:
        name: What the JSON of `evaluate` calls it.
        suffix: The ending of its file of rules.
        compiler, program: The commands that compile that file, and that run the result.
        package: The Debian package that has them.
        precedes_tagger: Whether it stands among the stages before the tagger, or among those after it.
        place: Returns its index among those stages, or None if they have no place for it.
    """

    name: str
    suffix: str
    compiler: tuple[str, ...]
    program: tuple[str, ...]
    package: str
    precedes_tagger: bool
    place: Callable[[Sequence[Stage]], int | None]

    def file_name(self, mode: str) -> str:
        """Return the name of its file of rules for this mode, such as `eng-spa.mtpos.lrx`."""
        return f"{mode}.mtpos{self.suffix}"

    def missing_program(self) -> str | None:
        """Return the name of its compiler or program if that is not installed."""
        return next((name for name in (self.compiler[0], self.program[0]) if not shutil.which(name)), None)


GRAMMAR = StageKind("grammar", ".rlx", ("cg-comp",), ("cg-proc",), "cg3", True, len)
SELECTION = StageKind(
    "lexsel", ".lrx", ("lrx-comp",), ("lrx-proc", "-m"), "apertium-lex-tools-dev", False, after_selection
)
# The same rules, run before the pair's own instead of on what those leave open.
OVERRULING_SELECTION = SELECTION._replace(place=after_look_up)
STAGE_KINDS = (GRAMMAR, SELECTION)


class AddedStage(NamedTuple):
    """A stage to add to a pair. `rules` is the text of its file, and `path` the user's file, if it came from one."""

    kind: StageKind
    rules: bytes
    path: FilePath | None = None

    def compile(self, folder: Path, mode: str) -> Path:
        """Write the rules into `folder`, compile them there, and return the path of the compiled file.

        Raise UserError if the compiler or the program is not installed, or the rules do not compile.
        """
        if program := self.kind.missing_program():
            cure = f"Install it or put it on PATH (Debian has it in {self.kind.package})."
            raise UserError(f"the program {program} is missing", cure)
        source = folder / self.kind.file_name(mode)
        source.write_bytes(self.rules)
        compiled = source.with_name(f"{source.name}.bin")
        run_compiler(self.kind.compiler, source, compiled, blamed=self.path)
        return compiled


def insert_stage(
    kind: StageKind, compiled: Path, before: Sequence[AnyStage], after: Sequence[AnyStage]
) -> tuple[list[AnyStage | Program], list[AnyStage | Program]]:
    """Return the stages `before` and `after` the tagger, with one more that runs `compiled` if it has a place."""
    sides: tuple[list[AnyStage | Program], list[AnyStage | Program]] = list(before), list(after)
    side = sides[0 if kind.precedes_tagger else 1]
    if (place := kind.place(side)) is not None:
        side.insert(place, Program((*kind.program, str(compiled))))
    return sides


@contextmanager
def with_added_stages(pair: Pair, added: Sequence[AddedStage]) -> Iterator[Pair]:
    """Yield the pair with these stages in it. Their compiled rules last as long as the block."""
    if not added:
        yield pair
        return
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        for stage in added:
            compiled = stage.compile(Path(folder), "added")
            before, transfer = insert_stage(stage.kind, compiled, pair.before, pair.transfer)
            pair = pair._replace(before=tuple(before), transfer=tuple(transfer))
        yield pair
