"""Writes a folder that `apertium -d` runs with stock programs alone."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.export.compiling import compile_pair
from mtpos.export.decisions import decisions_beside, decisions_name, read_decisions
from mtpos.export.lrx import extend_lrx
from mtpos.export.manifest import SUFFIX, Invocation, Manifest, StageFile, digest, read_manifest
from mtpos.export.mode import mode_text, read_layout
from mtpos.export.rules.writing import extend_rlx
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable, keep_copy, write_chunks, write_together
from mtpos.pairs.added_stages import AddedStage, earlier_rules, insert_stage
from mtpos.pairs.from_source.pair_file import parse_pair_file
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file
from mtpos.pairs.stage import Pair


class Change(NamedTuple):
    """A change to a pair: a .prob file to use in place of its tagger, or None, and the stages to add."""

    prob: bytes | None = None
    added: tuple[AddedStage, ...] = ()

    def plus(self, stage: AddedStage) -> Change:
        """Return this change with one more stage."""
        return self._replace(added=(*self.added, stage))


def with_earlier_rules(stage: AddedStage, pair: Pair) -> AddedStage:
    """Return `stage`, made to extend the file of rules that an earlier run has put into `pair`, if there is one."""
    if not (earlier := earlier_rules(stage.kind, pair.before + pair.after)):
        return stage
    log.info("the pair has rules from an earlier run in %s; they are kept, and new ones follow them", earlier)
    if stage.kind.precedes_tagger:
        return stage._replace(rules=extend_rlx(earlier.read_bytes(), stage.rules), earlier=earlier)
    return stage._replace(rules=extend_lrx(earlier, stage.rules), earlier=earlier)


def make_folder(folder: Path) -> None:
    """Make the folder and its modes/, if they are missing. Raise UserError if that fails."""
    try:
        (folder / "modes").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cure = "Choose a folder that is yours, or a new name."
        raise UserError(f"cannot make the folder: {error.strerror}", cure, file=folder) from None


def write_folder(
    folder: Path,
    pair: str,
    change: Change,
    cg: bool,
    made_from: Sequence[FilePath],
    documents: Mapping[str, bytes] | None = None,
    made_by: Invocation | None = None,
) -> str:
    """Write the files of `change`, the mode with them in it, a manifest and any `documents`. Return the mode's name.

    A pair file's sources are compiled into the folder too. Its other files stay, so it can hold several modes. Raise
    UserError if it cannot be written, or if a file of the pair or of `made_from` would be replaced.
    """
    folder = folder.absolute()
    inputs, stages = list(made_from), []
    with tempfile.TemporaryDirectory(prefix="mtpos-") as scratch:
        if is_pair_file(pair):
            sources = parse_pair_file(Path(pair))
            name, layout = sources.name, compile_pair(sources, Path(scratch), folder)
            inputs += sources.files.values()
        else:
            mode = find_mode(pair)
            name, layout = mode.stem, read_layout(mode, cg)
            inputs += [
                mode,
                *(word for program in layout.programs() for word in program.with_absolute_paths()),
            ]
        programs = layout.programs()
        for stage in change.added:
            compiled = stage.compile(Path(scratch), name)
            before, after = insert_stage(stage, folder / compiled.name, layout.before, layout.after)
            layout = layout._replace(before=before, after=after)
            extends = digest(stage.earlier.read_bytes()) if stage.earlier else None
            stages.append(StageFile(stage.kind, compiled.stem, extends))
        files = {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
    tagger = f"{name}.prob" if change.prob is not None else None
    if tagger and change.prob is not None:
        files[tagger] = change.prob
    files[f"modes/{name}.mode"] = os.fsencode(mode_text(layout, folder / tagger if tagger else None))
    files |= documents or {}
    digests = {path: digest(data) for path, data in files.items()}
    manifest = Manifest(name, [program.name for program in programs], cg, tagger, stages, digests, made_by)
    for stage, stage_file in zip(change.added, stages, strict=True):
        copy = folder / stage_file.name
        if stage.path and not stage.earlier and copy.exists() and copy.samefile(stage.path):
            # The user has edited the rules where they stand.
            del files[stage_file.name]
    _replace_files(folder, files, manifest, [given for given in inputs if os.path.exists(given)])
    for stage in change.added:
        if stage.path and decisions_beside(stage.path).is_file():
            # The decisions go with their rules, so that `apply` takes both to the pair.
            path = folder / decisions_name(name)
            write_chunks(path, [read_decisions([path, decisions_beside(stage.path)]).as_text()])
    return name


def _replace_files(
    folder: Path, files: dict[str, bytes], manifest: Manifest, inputs: Sequence[FilePath]
) -> None:
    """Write `files` and the manifest, and remove what an earlier run wrote for this mode that is no longer needed.

    A copy is kept of any file, other than a compiled one, that is not as an earlier run left it.
    """
    make_folder(folder)
    manifest_path = folder / f"{manifest.mode}{SUFFIX}"
    for path in files:
        check_writable(folder / path, *inputs)
    earlier: dict[str, str] = {}
    with suppress(UserError):
        earlier = read_manifest(manifest_path).digests
    needed = set(map(os.path.realpath, inputs))
    outdated = [
        path
        for path in earlier
        if path not in manifest.digests and os.path.realpath(folder / path) not in needed
    ]
    for path in [*files, *outdated]:
        is_editable = (folder / path).is_file() and not path.endswith(".bin")
        if is_editable and digest((folder / path).read_bytes()) not in (
            earlier.get(path),
            manifest.digests.get(path),
        ):
            keep_copy(folder / path)
    write_together(
        {folder / path: data for path, data in files.items()} | {manifest_path: manifest.as_json()}
    )
    for path in outdated:
        (folder / path).unlink(missing_ok=True)
