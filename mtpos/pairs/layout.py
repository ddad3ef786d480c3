"""Finds where a tagger stands, or would stand, among the programs of a mode."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.program import WORD_BOUND_BLANK_PROGRAMS, Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, TaggerOutput

# cg-proc's options to keep only the first reading, and to drop the surface form.
_CHOOSING_OPTIONS = "1n"
# lt-proc's ways of generating.
_GENERATING_OPTIONS = "gndlm"


class Layout(NamedTuple):
    """The fields are those of `Pair`."""

    before: list[Program]
    tagger: Program | None
    chooser: Program | None
    tagger_output: TaggerOutput
    after: list[Program]


def lay_out(programs: list[Program], mode: Path, cg: bool, keep_capitals: bool) -> Layout:
    """Without `cg`, the constraint grammar before the tagger is left out.

    `lt-proc -w` leaves capitals for the grammar to restore. With `keep_capitals`, it goes when the grammar does.
    """
    layout = _around_tagger(programs) or _around_grammar(programs) or _before_pretransfer(programs)
    if not layout or not layout.before or not layout.after:
        cure = "Use a whole translation mode: an analyser, apertium-tagger, then transfer and generation."
        raise UserError("cannot find where the tagger stands in this mode", cure, file=mode)
    before = [program for program in layout.before if cg or program.name not in GRAMMAR_PROGRAMS]
    if len(before) == len(layout.before):
        return layout
    if keep_capitals:
        before = [program.without("w") if program.name == "lt-proc" else program for program in before]
    return layout._replace(before=before, chooser=None)


def _around_tagger(programs: list[Program]) -> Layout | None:
    for place, program in enumerate(programs):
        if is_tagger(program):
            output = TaggerOutput(*(letter in program.options for letter in "pfm"))
            return Layout(programs[:place], program, None, output, programs[place + 1 :])
    return None


def _around_grammar(programs: list[Program]) -> Layout | None:
    """A grammar that ends the analysis by taking the first reading: a tagger takes over that last step."""
    for place, program in enumerate(programs):
        if program.name == "apertium-pretransfer" or program.is_wordwise:
            break
        if program.name == "cg-proc" and not program.options.isdisjoint(_CHOOSING_OPTIONS):
            before = [*programs[:place], program.without(_CHOOSING_OPTIONS)]
            output = TaggerOutput(surface="n" not in program.options)
            return Layout(before, None, program, output, programs[place + 1 :])
    return None


def _before_pretransfer(programs: list[Program]) -> Layout | None:
    for place, program in enumerate(programs):
        if program.name == "apertium-pretransfer":
            return Layout(programs[:place], None, None, TaggerOutput(), programs[place:])
    return None


def is_tagger(program: Program) -> bool:
    is_ours = program.name == "mtpos" and program.command[1:2] == ("tag",)
    return is_ours or program.name in ("apertium-tagger", "mtpos-tagger")


def generation_start(after: list[Program]) -> int:
    """The place of the generator, or of the program that prepares word-bound blanks for it."""
    for place, program in enumerate(after):
        is_dictionary = program.name in ("lt-proc", "hfst-proc")
        if program.name == WORD_BOUND_BLANK_PROGRAMS[1] or (
            is_dictionary and not program.options.isdisjoint(_GENERATING_OPTIONS)
        ):
            return place
    return len(after) - 1
