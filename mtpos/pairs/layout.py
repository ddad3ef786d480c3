"""Finds where a tagger stands, or would stand, among the programs of a mode."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.program import WORD_BOUND_BLANK_PROGRAMS, Program
from mtpos.pairs.stage import GRAMMAR_PROGRAMS, TaggerOutput

# These options make cg-proc keep only the first reading, and drop the surface form.
_CHOOSING_OPTIONS = "1n"
# Any of these options makes lt-proc generate.
_GENERATING_OPTIONS = "gndlm"
_DICTIONARY_PROGRAMS = ("lt-proc", "hfst-proc")


class Layout(NamedTuple):
    """A mode's programs, cut at its tagger. The fields mean what those of `Pair` do."""

    before: list[Program]
    tagger: Program | None
    chooser: Program | None
    tagger_output: TaggerOutput
    after: list[Program]

    def programs(self) -> list[Program]:
        """Return the programs in a row again, as the mode runs them."""
        if self.chooser:
            return [*self.before[:-1], self.chooser, *self.after]
        return [*self.before, *filter(None, [self.tagger]), *self.after]


def lay_out(
    programs: list[Program], mode: Path, cg: bool, keep_capitals: bool, translates: bool = True
) -> Layout:
    """Cut the programs of `mode` at the place of the tagger. Without `cg`, leave out the grammar before it.

    An analyser's `-w` leaves capitals for the grammar to restore. With `keep_capitals`, it goes when the grammar does.
    With no tagger, the place is after a grammar that chooses, or else before apertium-pretransfer. Raise UserError if
    there is no such place, or if the mode has nothing after it although the caller needs one that `translates`.
    """
    layout = _around_tagger(programs) or _around_grammar(programs) or _before_pretransfer(programs)
    cure = "Use a whole translation mode: an analyser, apertium-tagger, then transfer and generation."
    if not layout or not layout.before:
        raise UserError("cannot find where the tagger stands in this mode", cure, file=mode)
    if translates and not layout.after:
        cure += " To train with no target language, add --trainer baum-welch."
        raise UserError("this mode ends at the tagger, and so translates nothing", cure, file=mode)
    before = [program for program in layout.before if cg or program.name not in GRAMMAR_PROGRAMS]
    if len(before) == len(layout.before):
        return layout
    if keep_capitals:
        before = [
            program.without("w") if program.name in _DICTIONARY_PROGRAMS else program for program in before
        ]
    return layout._replace(before=before, chooser=None)


def _around_tagger(programs: list[Program]) -> Layout | None:
    """Return the layout of a mode that has a tagger, or None if it has none."""
    for place, program in enumerate(programs):
        if is_tagger(program):
            output = TaggerOutput(*(letter in program.options for letter in "pfm"))
            return Layout(programs[:place], program, None, output, programs[place + 1 :])
    return None


def _around_grammar(programs: list[Program]) -> Layout | None:
    """Return the layout of a mode whose grammar takes the first reading, as a tagger could instead; or None.

    That grammar is a cg-proc with -1 or -n, before pretransfer and look-up. It becomes the `chooser`, and also ends
    `before`, without those options.
    """
    for place, program in enumerate(programs):
        if program.name == "apertium-pretransfer" or program.is_wordwise:
            break
        if program.name == "cg-proc" and not program.options.isdisjoint(_CHOOSING_OPTIONS):
            before = [*programs[:place], program.without(_CHOOSING_OPTIONS)]
            output = TaggerOutput(surface="n" not in program.options)
            return Layout(before, None, program, output, programs[place + 1 :])
    return None


def _before_pretransfer(programs: list[Program]) -> Layout | None:
    """Return the layout that puts a tagger just before apertium-pretransfer, or None if the mode lacks that."""
    for place, program in enumerate(programs):
        if program.name == "apertium-pretransfer":
            return Layout(programs[:place], None, None, TaggerOutput(), programs[place:])
    return None


def is_tagger(program: Program) -> bool:
    """Return whether the program is apertium-tagger, mtpos-tagger or `mtpos tag`."""
    is_ours = program.name == "mtpos" and program.command[1:2] == ("tag",)
    return is_ours or program.name in ("apertium-tagger", "mtpos-tagger")


def generation_start(after: list[Program]) -> int:
    """Return the index of the generator, or of the program that prepares word-bound blanks for it.

    If there is neither, return the index of the last program.
    """
    for place, program in enumerate(after):
        is_dictionary = program.name in _DICTIONARY_PROGRAMS
        if program.name == WORD_BOUND_BLANK_PROGRAMS[1] or (
            is_dictionary and not program.options.isdisjoint(_GENERATING_OPTIONS)
        ):
            return place
    return len(after) - 1
