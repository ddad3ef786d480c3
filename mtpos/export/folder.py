"""Writes a folder that `apertium -d` runs with stock programs alone."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.export.compiling import compile_pair
from mtpos.export.mode import mode_text, read_layout
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.pairs.compilers import run_compiler
from mtpos.pairs.from_source.pair_file import parse_pair_file
from mtpos.pairs.layout import Layout
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file
from mtpos.pairs.program import Program
from mtpos.pairs.selection import SelectionRules, compile_rules, with_selection


class Contents(NamedTuple):
    """A .prob file, the source of a constraint grammar to run before it, and rules of lexical selection."""

    prob: bytes
    rules: bytes | None = None
    selection: SelectionRules | None = None


def write_folder(folder: Path, pair: str, contents: Contents, cg: bool, made_from: Sequence[FilePath]) -> str:
    """Writes the `contents` and modes/NAME.mode, and returns NAME.

    The folder's other files stay, so it can hold several modes. None that the pair uses is replaced.
    """
    folder = folder.absolute()
    inputs = list(made_from)
    with tempfile.TemporaryDirectory(prefix="mtpos-") as scratch:
        if is_pair_file(pair):
            sources = parse_pair_file(Path(pair))
            name, layout = sources.name, compile_pair(sources, Path(scratch), folder)
            inputs += sources.files.values()
        else:
            mode = find_mode(pair)
            name, layout = mode.stem, read_layout(mode, cg)
            programs = [*layout.before, *layout.after, *filter(None, [layout.tagger])]
            inputs += [mode, *(word for program in programs for word in program.with_absolute_paths())]
        if contents.rules:
            layout = _with_rules(layout, contents.rules, Path(scratch, f"{name}.mtpos.rlx"), folder)
        if selection := contents.selection:
            compiled = compile_rules(selection.path, Path(scratch, f"{name}.mtpos.lrx"))
            layout = layout._replace(
                after=with_selection(layout.after, folder / compiled.name, selection.overrule)
            )
        files = {folder / path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    files[folder / f"{name}.prob"] = contents.prob
    # Last, so that no mode names a file that is not there.
    files[folder / "modes" / f"{name}.mode"] = os.fsencode(mode_text(layout, folder / f"{name}.prob"))
    if selection and (copy := folder / f"{name}.mtpos.lrx").exists() and copy.samefile(selection.path):
        # The user has edited the rules where they stand.
        del files[copy]
    try:
        (folder / "modes").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cure = "Choose a folder that is yours, or a new name."
        raise UserError(f"cannot make the folder: {error.strerror}", cure, file=folder) from None
    for path in files:
        check_writable(path, *[given for given in inputs if os.path.exists(given)])
    for path, data in files.items():
        write_chunks(path, [data])
    return name


def _with_rules(layout: Layout, rules: bytes, source: Path, final: Path) -> Layout:
    """Writes and compiles `source`. The new stage names the file as it will stand in `final`."""
    source.write_bytes(rules)
    compiled = source.with_name(f"{source.name}.bin")
    run_compiler(["cg-comp"], source, compiled)
    return layout._replace(before=[*layout.before, Program(("cg-proc", str(final / compiled.name)))])
