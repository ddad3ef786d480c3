"""Opens whatever --pair names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from mtpos.errors import UserError
from mtpos.inputs import FilePath
from mtpos.pairs.modes import check_installed, find_mode, read_mode
from mtpos.pairs.program import Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, Pair


def load_pair(name: FilePath, *, cg: bool = True, marks: bool = True, keep_capitals: bool = False) -> Pair:
    """`cg=False` leaves out the constraint grammar, and `marks=False` the `*`, `@` and `#` of a translation.

    `lt-proc -w` leaves capitals for the grammar to restore. With `keep_capitals`, it goes when the grammar does.
    """
    if ".toml" in Path(name).suffixes:
        from mtpos.native.pair_file import read_pair_file

        return read_pair_file(Path(name), marks)
    mode = find_mode(str(name))
    programs = read_mode(mode, marks)
    taggers = [i for i, program in enumerate(programs) if _is_tagger(program)]
    pretransfers = [i for i, program in enumerate(programs) if program.name == "apertium-pretransfer"]
    # A pair that has no tagger yet gets one before pretransfer.
    place = next(iter(taggers + pretransfers), 0)
    before = [program for program in programs[:place] if cg or program.name not in GRAMMAR_PROGRAMS]
    after = programs[place + bool(taggers) :]
    if not before or not after:
        cure = "Use a whole translation mode: an analyser, apertium-tagger, then transfer and generation."
        raise UserError("cannot find where the tagger stands in this mode", cure, file=mode)
    for program in before + after:
        check_installed(program, mode)
    if keep_capitals and len(before) < place and before[0].name == "lt-proc":
        before[0] = replace(before[0], command=tuple(word for word in before[0].command if word != "-w"))
    generator = next((i for i, program in enumerate(after) if _is_generator(program)), len(after) - 1)
    tagger = programs[place] if taggers else None
    return Pair(mode.stem, tuple(before), tagger, tuple(after[:generator]), tuple(after[generator:]))


def _is_tagger(program: Program) -> bool:
    is_ours = program.name == "mtpos" and program.command[1:2] == ("tag",)
    return is_ours or program.name in ("apertium-tagger", "mtpos-tagger")


def _is_generator(program: Program) -> bool:
    return program.name in ("lt-proc", "hfst-proc") and not {"-g", "-n"}.isdisjoint(program.command)
