"""Lists the kinds of stage that mtpos adds to a pair, and puts them into one."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.pairs.children import run_compiler
from mtpos.pairs.program import Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, Pair, Stage

AnyStage = TypeVar("AnyStage", bound=Stage)

_SELECTING_PROGRAMS = ("lrx-proc", *GRAMMAR_PROGRAMS)
# The look-up stage of a pair that is run from its sources.
_NATIVE_LOOK_UP = "bilingual"
# A file of rules that mtpos has added to a pair has this in its name.
_OURS = ".mtpos"


def after_look_up(stages: Sequence[Stage]) -> int | None:
    """Return the index just past the stage that lists each word's translations, or None if there is none."""
    return next((place for place, stage in enumerate(stages, 1) if _looks_up(stage)), None)


def after_selection(stages: Sequence[Stage]) -> int | None:
    """Return the index just past the look-up and the pair's own lexical selection, or None with no look-up."""
    place = after_look_up(stages)
    while place and place < len(stages) and stages[place].name in _SELECTING_PROGRAMS:
        place += 1
    return place


def before_grammar(stages: Sequence[Stage]) -> int | None:
    """Return the index of the first constraint grammar, or None if there is none."""
    return next((place for place, stage in enumerate(stages) if stage.name in GRAMMAR_PROGRAMS), None)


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
        rule_start: A regular expression that matches once for each rule there.
        compiler, program: The commands that compile that file, and that run the result.
        package, module: The Debian package that has them, and their requirement for pkg-config.
        precedes_tagger: Whether it stands among the stages before the tagger, or among those after it.
        place: Returns its index among those stages, or None if they have no place for it.
    """

    name: str
    suffix: str
    rule_start: bytes
    compiler: tuple[str, ...]
    program: tuple[str, ...]
    package: str
    module: str
    precedes_tagger: bool
    place: Callable[[Sequence[Stage]], int | None]

    def check_installed(self) -> None:
        """Raise UserError if its compiler or its program is not installed."""
        for program in (self.compiler[0], self.program[0]):
            if not shutil.which(program):
                cure = f"Install it or put it on PATH (Debian has it in {self.package})."
                raise UserError(f"the program {program} is missing", cure)

    def count_rules(self, text: bytes) -> int:
        """Return how many rules the text of such a file has."""
        return len(re.findall(self.rule_start, text))


GRAMMAR = StageKind(
    name="grammar",
    suffix=".rlx",
    rule_start=rb"(?m)^(?:SELECT|REMOVE|UNMAP)\b",
    compiler=("cg-comp",),
    program=("cg-proc",),
    package="cg3",
    module="cg3 >= 1.3.0",
    precedes_tagger=True,
    place=len,
)
# These rules settle a word before the pair's own grammar can remove its right reading.
EARLY_GRAMMAR = GRAMMAR._replace(name="early grammar", suffix=".first.rlx", place=before_grammar)
SELECTION = StageKind(
    name="lexsel",
    suffix=".lrx",
    rule_start=rb"<rule[ >]",
    compiler=("lrx-comp",),
    program=("lrx-proc", "-m"),
    package="apertium-lex-tools-dev",
    module="apertium-lex-tools >= 0.2.2",
    precedes_tagger=False,
    place=after_selection,
)
# The same rules, run before the pair's own instead of on what those leave open.
OVERRULING_SELECTION = SELECTION._replace(place=after_look_up)
STAGE_KINDS = (EARLY_GRAMMAR, GRAMMAR, SELECTION)


class AddedStage(NamedTuple):
    """A stage to add to a pair.

    Attributes:
        kind: What runs it, and where.
        rules: The text of its file.
        path: The user's file, if it came from one.
        earlier: The pair's file from an earlier run, if `rules` extends that and so takes its place.
    """

    kind: StageKind
    rules: bytes
    path: FilePath | None = None
    earlier: Path | None = None

    def file_name(self, mode: str) -> str:
        """Return the name of its file of rules for this mode, such as `eng-spa.mtpos.lrx`."""
        return self.earlier.name if self.earlier else f"{mode}{_OURS}{self.kind.suffix}"

    def compile(self, folder: Path, mode: str) -> Path:
        """Write the rules into `folder`, compile them there, and return the path of the compiled file.

        Raise UserError if the compiler or the program is not installed, or the rules do not compile.
        """
        self.kind.check_installed()
        source = folder / self.file_name(mode)
        source.write_bytes(self.rules)
        compiled = source.with_name(f"{source.name}.bin")
        run_compiler(self.kind.compiler, source, compiled, blamed=self.path or self.earlier)
        return compiled


def earlier_rules(kind: StageKind, stages: Sequence[Stage]) -> Path | None:
    """Return the source of the rules of this kind that an earlier run has put among `stages`, or else None.

    Raise UserError if only the compiled file is there, since new rules could then not be added to it.
    """
    for stage in stages:
        if isinstance(stage, Program) and stage.command[-1].endswith(f"{_OURS}{kind.suffix}.bin"):
            source = Path(stage.with_absolute_paths()[-1]).with_suffix("")
            if not source.is_file():
                cause = (
                    "the pair runs these rules from an earlier run, but their source is not there to add to"
                )
                raise UserError(cause, "Give the pair's checkout as --pair.", file=source)
            return source
    return None


def insert_stage(
    added: AddedStage, compiled: Path, before: Sequence[AnyStage], after: Sequence[AnyStage]
) -> tuple[list[AnyStage | Program], list[AnyStage | Program]]:
    """Return the stages `before` and `after` the tagger, with one that runs `compiled` if there is a place for it.

    A stage that runs the file which `added` extends is taken out. The new one gets its place, unless it is to overrule.
    """
    kind = added.kind
    sides: tuple[list[AnyStage | Program], list[AnyStage | Program]] = list(before), list(after)
    side = sides[0 if kind.precedes_tagger else 1]
    place = kind.place(side)
    for index, stage in enumerate(side):
        if (
            added.earlier
            and isinstance(stage, Program)
            and Path(stage.command[-1]).stem == added.earlier.name
        ):
            del side[index]
            place = place if kind is OVERRULING_SELECTION else index
            break
    if place is not None:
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
            if stage.kind.place(pair.before if stage.kind.precedes_tagger else pair.transfer) is None:
                message = (
                    "%s can have no effect: no stage of %s lists a word's translations, as `lt-proc -b` does"
                )
                log.warning(message, stage.path or "lexical selection", pair.name)
            before, transfer = insert_stage(stage, compiled, pair.before, pair.transfer)
            pair = pair._replace(before=tuple(before), transfer=tuple(transfer))
        yield pair
