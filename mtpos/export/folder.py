"""Writes a folder that `apertium -d` runs with stock programs alone."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.export.compiling import compile_pair
from mtpos.export.mode import mode_text, read_layout
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.pairs.added_stages import AddedStage, insert_stage
from mtpos.pairs.from_source.pair_file import parse_pair_file
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file


def write_folder(
    folder: Path, pair: str, prob: bytes, added: Sequence[AddedStage], cg: bool, made_from: Sequence[FilePath]
) -> str:
    """Write the .prob file, the rules of the `added` stages and modes/NAME.mode, and return NAME.

    A pair file's sources are compiled into the folder too. Its other files stay, so it can hold several modes. Raise
    UserError if it cannot be written, or if a file of the pair or of `made_from` would be replaced.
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
        for stage in added:
            compiled = stage.compile(Path(scratch), name)
            before, after = insert_stage(stage.kind, folder / compiled.name, layout.before, layout.after)
            layout = layout._replace(before=before, after=after)
        files = {folder / path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    files[folder / f"{name}.prob"] = prob
    # Last, so that no mode names a file that is not there.
    files[folder / "modes" / f"{name}.mode"] = os.fsencode(mode_text(layout, folder / f"{name}.prob"))
    for stage in added:
        if (
            stage.path
            and (copy := folder / stage.kind.file_name(name)).exists()
            and copy.samefile(stage.path)
        ):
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
