"""Finds a mode file and reads it as a list of programs, with no shell."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.files.inputs import read_lines
from mtpos.pairs.program import WORD_BOUND_BLANK_PROGRAMS, Program

_WORD = re.compile(r"""\s*(?:(\|)|((?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s|'"\\;&<>()`])+))""", re.DOTALL)
_PARAMETER = re.compile(r'"?\$\{?([12])\}?"?')
_TRANSFER_WITH_LOOK_UP = re.compile(
    r"apertium-transfer\s+(?P<rules>'[^']+'\s+'[^']+')\s+(?P<dictionary>'[^']+autobil\.bin')"
)
_DATA_SUFFIXES = (".bin", ".hfst", ".t1x", ".t2x", ".t3x", ".t4x")


def mode_folders() -> list[Path]:
    """Return the folders where installed modes may be, in the order in which to search them.

    They are under $APERTIUM_DATADIR, the prefix of the `apertium` on PATH, /usr/local and /usr, and need not exist.
    """
    roots = [os.environ.get("APERTIUM_DATADIR")]
    if script := shutil.which("apertium"):
        roots.append(str(Path(script).parent.parent / "share/apertium"))
    roots += ["/usr/local/share/apertium", "/usr/share/apertium"]
    return [Path(root) / "modes" for root in dict.fromkeys(roots) if root]


def find_mode(name: str) -> Path:
    """Return the mode file for an installed mode's name, a path, `DIR` or `DIR:MODE`, or raise UserError."""
    # modes.xml stands for its folder.
    name = re.sub(r"(^|(?<=/))modes\.xml(?=$|:[^/]*$)", ".", name)
    if os.path.isfile(name):
        return Path(name)
    if "/" not in name:
        for folder in mode_folders():
            if (folder / f"{name}.mode").is_file():
                return folder / f"{name}.mode"
    if os.path.isdir(name):
        return _mode_in_folder(Path(name), None)
    folder_name, _, mode = name.rpartition(":")
    if os.path.isdir(folder_name):
        return _mode_in_folder(Path(folder_name), mode)
    known = sorted({path.stem for folder in mode_folders() for path in folder.glob("*.mode")})
    raise UserError(
        f"there is no pair {name!r}",
        "Install it (on Debian: apt-get install apertium-PAIR), or give a .mode file or the pair's folder. "
        f"Installed: {', '.join(known) or 'none'}.",
    )


def _mode_in_folder(folder: Path, wanted: str | None) -> Path:
    """Return the `wanted` mode of a pair's folder; by default its only one, or the one that it is named after.

    Modes are sought in modes/, then in the folder, and then in its modes.xml. For one that stands only there, the path
    in modes/ is returned, which does not exist. Raise UserError if there is no such mode.
    """
    modes = {path.stem: path for path in [*folder.glob("*.mode"), *folder.glob("modes/*.mode")]}
    if wanted not in modes:
        modes = {name: folder / "modes" / f"{name}.mode" for name in _modes_in_xml(folder)} | modes
    if not modes:
        cure = "Give the top folder of a pair that you have built."
        raise UserError("there is no modes.xml here, and no .mode file here or in modes/", cure, file=folder)
    if wanted is None:
        # apertium-spa-cat means spa-cat, and the language package apertium-spa means spa-tagger.
        named = folder.resolve().name.removeprefix("apertium-")
        guesses = list(modes) if len(modes) == 1 else [named, f"{named}-tagger"]
        wanted = next((name for name in guesses if name in modes), None)
    if wanted is None or wanted not in modes:
        cure = f"Write --pair {folder}:MODE with one of: {', '.join(sorted(modes))}."
        raise UserError("cannot tell which mode you mean", cure, file=folder)
    return modes[wanted]


def _modes_in_xml(folder: Path) -> dict[str, str]:
    """Return the text of each mode of the folder's modes.xml, by name. lxml is imported only if there is that file."""
    if not (folder / "modes.xml").is_file():
        return {}
    from mtpos.pairs.modes_xml import mode_texts

    return mode_texts(folder / "modes.xml")


def pair_folder(mode: Path) -> Path:
    """Return the folder that a mode file belongs to: the one that holds it, or that holds its modes/."""
    home = mode.resolve().parent
    return home.parent if home.name == "modes" else home


def read_mode(path: Path, marks: bool) -> list[Program]:
    """Return the programs that `apertium` would run for the mode; without `marks`, those of `apertium -u`."""
    return _with_word_bound_blanks(parse_mode(path, ["-g" if marks else "-n"], []))


def parse_mode(path: Path, generator_option: list[str], tagger_option: list[str]) -> list[Program]:
    """Return the mode's programs, with these words for `$1` and `$2`, and with bilingual look-up as a stage.

    If the file does not exist, the mode is taken from the pair's modes.xml. Comment lines are skipped. Raise UserError
    for an empty stage, or for shell syntax beyond quotes and `|`.
    """
    parameters = {"1": generator_option, "2": tagger_option}
    folder = pair_folder(path)
    from_xml = None if path.exists() else _modes_in_xml(folder).get(path.stem)
    lines = [from_xml] if from_xml else read_lines(path, compose=False)
    text = "\n".join(line for line in lines if not line.lstrip().startswith("#"))
    text = _with_look_up_apart(text).replace("\\\n", " ").strip()
    commands: list[list[str]] = [[]]
    position = 0
    while position < len(text):
        found = _WORD.match(text, position)
        word = found[2] if found else None
        parameter = _PARAMETER.fullmatch(word or "")
        unquoted = re.sub(r"'[^']*'|\\.", "", word or "")
        if not found or ("$" in unquoted and not parameter):
            raise UserError(
                f"cannot read the mode at `{text[position:][:30].strip()}`",
                "A mode is programs joined by `|`; put other shell syntax in a script and name that.",
                file=path,
            )
        if word is None:
            commands.append([])
        else:
            commands[-1] += parameters[parameter[1]] if parameter else shlex.split(word)
        position = found.end()
    if not all(commands):
        raise UserError("the mode has an empty stage", "A mode is programs joined by `|`.", file=path)
    # A debugging mode, such as nob-nno-tagger, has the preferences of its main mode.
    names = (path.stem, path.stem.rpartition("-")[0])
    preferences = next(filter(Path.is_file, (folder / "prefs" / f"{name}.xml" for name in names)), None)
    return [Program(tuple(command), _working_folder(command, folder), preferences) for command in commands]


def _with_look_up_apart(mode: str) -> str:
    """Return the mode's text with the look-up taken out of apertium-transfer and given to `lt-proc -b`.

    A mode that has `lt-proc -b` already is unchanged. `apertium` does this since transfer would lose a word that has
    two translations. It knows only this spelling, quotes included, and we must fail where it fails.
    """
    if "lt-proc -b" in mode:
        return mode
    return _TRANSFER_WITH_LOOK_UP.sub(r"lt-proc -b \g<dictionary> | apertium-transfer -b \g<rules>", mode)


def _with_word_bound_blanks(programs: list[Program]) -> list[Program]:
    """Return the programs with the two that `apertium` adds, after the analyser and before the generator.

    They make `[[b]]word[[/]]` travel as `[[b]]^word$`. Their places are found by the names of the dictionaries. Nothing
    is added if the mode has either already, or if they are not installed. apertium-restore-caps does the second's job.
    """
    if any(program.name in WORD_BOUND_BLANK_PROGRAMS for program in programs):
        return programs
    attach, detach = (Program((name,)) for name in WORD_BOUND_BLANK_PROGRAMS)
    if not shutil.which(attach.name):  # Apertium before 3.7.
        return programs
    restores_caps = any(program.name == "apertium-restore-caps" for program in programs)
    extended = []
    for program in programs:
        if program.names_a_file("automorf.bin", "automorf.hfst"):
            extended += [program, attach]
        elif program.names_a_file("autogen.bin", "autogen.hfst") and not restores_caps:
            extended += [detach, program]
        else:
            extended.append(program)
    return extended


def _working_folder(command: list[str], pair_folder: Path) -> str | None:
    """Return the pair's folder if the command names a file relative to it, or None to run it in ours."""
    return str(pair_folder) if any((pair_folder / w).is_file() for w in command if w[:1] != "/") else None


def check_installed(program: Program, mode: Path) -> None:
    """Raise UserError if the program, or a data file that it names, is missing."""
    folder = Path(program.folder or ".")
    executable = program.command[0]
    if not shutil.which(str(folder.absolute() / executable) if "/" in executable else executable):
        cure = "Install it or put it on PATH (Debian has apertium, lttoolbox, cg3 and apertium-lex-tools)."
        raise UserError(f"the program {executable} is missing", cure, file=mode)
    for argument in program.command[1:]:
        if argument.endswith(_DATA_SUFFIXES) and argument[0] != "-" and not (folder / argument).exists():
            raise UserError(f"the file {argument} is missing", "Build or install the pair again.", file=mode)
