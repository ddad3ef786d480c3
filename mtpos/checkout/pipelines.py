"""Works out what a change makes of each mode in a pair's modes.xml."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.export.manifest import Manifest, StageFile
from mtpos.export.mode import stock_tagger
from mtpos.pairs.added_stages import OVERRULING_SELECTION, AddedStage, after_look_up, insert_stage
from mtpos.pairs.layout import Layout, lay_out
from mtpos.pairs.modes_xml import XmlProgram
from mtpos.pairs.program import Program

Pipeline = list[XmlProgram]
# A mode's name starts with its source language, perhaps with a variety, and its target language.
_DIRECTION = re.compile(r"([^-_@]*)([^-]*)-([^-_@]*)")


class Direction:
    """The modes that run one direction's tagger: its main mode, the variants of that, and their debugging modes.

    Attributes:
        analyser: The name of the main mode's first file.
        tagger_file: The name of the file that its apertium-tagger runs, or None if it has no such stage.
        modes: The names of the modes.
        other_users: The names of the other modes that run `tagger_file`.
    """

    def __init__(self, pipelines: Sequence[tuple[str, Pipeline]], main: str, path: Path) -> None:
        """Find the modes that go with the mode `main`. Raise UserError if `path`, the modes.xml, lacks that."""
        self._pipelines, self._path = dict(pipelines), path
        if main not in self._pipelines or not (layout := self._layout(main)):
            cure = f"Give the checkout that the folder was made for. This has: {', '.join(self._pipelines)}."
            raise UserError(f"there is no mode {main} here, with a place for a tagger", cure, file=path)
        self._dictionary = _dictionary(layout.after)
        self.analyser = layout.before[0].command[-1]
        self.tagger_file = layout.tagger.command[-1] if layout.tagger else None
        sharing = [
            name
            for name in self._pipelines
            if (other := self._layout(name)) and _decider(other) == _decider(layout)
        ]
        self.modes = [name for name in sharing if self._goes_with(name, main)]
        self.other_users = [name for name in sharing if name not in self.modes and self.tagger_file]

    def _goes_with(self, name: str, main: str) -> bool:
        """Return whether a mode that runs the same tagger as `main` translates in the same direction.

        Mostly the names tell. A mode for another variety of the source language must have the same analyser too, and
        one that is named otherwise must have both the same analyser and the same bilingual dictionary.
        """
        (languages, variety), (main_languages, main_variety) = _languages(name), _languages(main)
        layout = self._layout(name)
        assert layout
        has_analyser = layout.before[0].command[-1] == self.analyser
        if languages == main_languages:
            return variety == main_variety or has_analyser
        return has_analyser and self._dictionary is not None and _dictionary(layout.after) == self._dictionary

    def _layout(self, name: str, cg: bool = True) -> Layout | None:
        """Return the named mode cut at its tagger, or None if it has no place for one. See `lay_out` for `cg`."""
        try:
            return lay_out(
                list(map(_as_program, self._pipelines[name])), self._path, cg, True, translates=False
            )
        except UserError:
            return None

    def program_names(self, name: str, cg: bool) -> list[str]:
        """Return the names of the programs that `apertium` runs for a mode. Without `cg`, its grammar is left out."""
        layout = self._layout(name, cg)
        assert layout
        return [
            program.name for program in layout._replace(after=_with_look_up_apart(layout.after)).programs()
        ]

    def changed(self, name: str, manifest: Manifest, prob: str | None) -> Pipeline:
        """Return the programs of one of the `modes` with the manifest's stages, and any `prob` as its tagger."""
        layout = self._layout(name, manifest.keeps_grammar)
        assert layout
        if prob:
            layout = layout._replace(tagger=_tagger_running(prob, layout), chooser=None)
        for stage in manifest.stages:
            layout = self._with_stage(layout, stage)
        original = self._pipelines[name]
        unchanged = {_as_program(program): program for program in original}
        files = {operand for program in original for tag, operand in program.operands if tag == "file"}
        files |= {prob or "", *(f"{stage.name}.bin" for stage in manifest.stages)}
        return [unchanged.get(program) or _as_xml(program, files) for program in layout.programs()]

    def _with_stage(self, layout: Layout, stage: StageFile) -> Layout:
        """Return the layout with this stage in it, unless it is there already. One that is to overrule is moved.

        Lexical selection is left out of a mode that has another bilingual dictionary, or that stops at the look-up.
        """
        compiled = f"{stage.name}.bin"
        if any(program.command[-1] == compiled for program in layout.programs()):
            place = after_look_up(layout.after)
            if stage.kind is not OVERRULING_SELECTION or place is None:
                return layout
            rest = sorted(layout.after[place:], key=lambda program: program.command[-1] != compiled)
            return layout._replace(after=[*layout.after[:place], *rest])
        after = layout.after
        if not stage.kind.precedes_tagger:
            after = _with_look_up_apart(after)
            if _dictionary(after) != self._dictionary or after_look_up(after) in (None, len(after)):
                return layout
        before, after = insert_stage(AddedStage(stage.kind, b""), Path(compiled), layout.before, after)
        return layout._replace(before=before, after=after)


def _languages(mode: str) -> tuple[str, str]:
    """Return a mode's direction and its source's variety: `cat-spa` and `_valencia` for `cat_valencia-spa-tagger`."""
    found = _DIRECTION.match(mode)
    return (f"{found[1]}-{found[3]}", found[2]) if found else (mode, "")


def _decider(layout: Layout) -> str:
    """Return the file that decides among the analyses: the tagger's, or else that of the stage before its place."""
    return (layout.tagger or layout.before[-1]).command[-1]


def _as_program(program: XmlProgram) -> Program:
    return Program((*program.name.split(), *(operand for _, operand in program.operands)))


def _as_xml(program: Program, files: set[str]) -> XmlProgram:
    """Return the program as modes.xml has it. Its words from the first of `files` on become <file> and <arg>."""
    first = next(place for place, word in enumerate([*program.command, ""]) if word in files or not word)
    operands = tuple(("file" if word in files else "arg", word) for word in program.command[first:])
    return XmlProgram(" ".join(program.command[:first]), operands)


def _tagger_running(prob: str, layout: Layout) -> Program:
    """Return the mode's apertium-tagger with the file `prob`, less the options for other models; or a new one."""
    if layout.tagger and layout.tagger.name == "apertium-tagger":
        return Program((*layout.tagger.without("xuw").command[:-1], prob))
    return stock_tagger(layout.tagger_output, prob, ["$2"])


def _with_look_up_apart(programs: list[Program]) -> list[Program]:
    """Return the programs with `lt-proc -b` before a transfer that looked words up itself, as `apertium` runs them."""
    for place, program in enumerate(programs if after_look_up(programs) is None else []):
        name, *arguments = program.command
        if (
            program.name == "apertium-transfer"
            and len(arguments) > 2
            and arguments[-1].endswith("autobil.bin")
        ):
            apart = [Program(("lt-proc", "-b", arguments[-1])), Program((name, "-b", *arguments[:-1]))]
            return [*programs[:place], *apart, *programs[place + 1 :]]
    return programs


def _dictionary(programs: list[Program]) -> str | None:
    """Return the name of the bilingual dictionary that these programs use, or None if they use none."""
    programs = _with_look_up_apart(programs)
    place = after_look_up(programs)
    return programs[place - 1].command[-1] if place else None
