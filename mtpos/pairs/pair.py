"""A language pair as the stages before its tagger and the stages after it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import takewhile

from mtpos.errors import UserError
from mtpos.inputs import FilePath
from mtpos.pairs.modes import check_installed, find_mode, read_mode
from mtpos.pairs.program import Program

_GRAMMAR_PROGRAMS = ("cg-proc", "vislcg3")


@dataclass(frozen=True)
class Pair:
    name: str
    before: tuple[Program, ...]
    tagger: Program | None
    after: tuple[Program, ...]

    @property
    def analyser(self) -> tuple[Program, ...]:
        """The stages up to the constraint grammar."""
        return tuple(takewhile(lambda stage: stage.name not in _GRAMMAR_PROGRAMS, self.before))

    @property
    def before_keeping_case(self) -> tuple[Program, ...]:
        """`lt-proc -w` leaves capitals for `cg-proc -w` to restore; with no grammar they would be lost."""
        if self.grammar:
            return self.before
        return tuple(
            replace(stage, command=tuple(w for w in stage.command if w != "-w"))
            if stage.name == "lt-proc"
            else stage
            for stage in self.before
        )

    @property
    def grammar(self) -> tuple[Program, ...]:
        return self.before[len(self.analyser) :]


def load_pair(name: FilePath, *, cg: bool = True, marks: bool = True) -> Pair:
    """The pair for anything that --pair takes.

    `cg=False` leaves out the constraint grammar before the tagger; `marks=False` leaves `*`, `@` and `#`
    out of the translation.
    """
    mode = find_mode(str(name))
    programs = read_mode(mode, marks)
    taggers = [i for i, program in enumerate(programs) if _is_tagger(program)]
    pretransfers = [i for i, program in enumerate(programs) if program.name == "apertium-pretransfer"]
    # A pair that has no tagger yet gets one before pretransfer.
    place = next(iter(taggers + pretransfers), 0)
    before = [program for program in programs[:place] if cg or program.name not in _GRAMMAR_PROGRAMS]
    after = programs[place + bool(taggers) :]
    if not before or not after:
        cure = "Use a whole translation mode: an analyser, apertium-tagger, then transfer and generation."
        raise UserError("cannot find where the tagger stands in this mode", cure, file=mode)
    for program in before + after:
        check_installed(program, mode)
    return Pair(mode.stem, tuple(before), programs[place] if taggers else None, tuple(after))


def _is_tagger(program: Program) -> bool:
    return program.name in ("apertium-tagger", "mtpos-tagger") or (
        program.name == "mtpos" and program.command[1:2] == ("tag",)
    )
