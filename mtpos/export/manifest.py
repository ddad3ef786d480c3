"""Records what an exported folder changes in its pair, so that `apply` can make the same change to the sources."""

from __future__ import annotations

import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.container import damage_reported
from mtpos.files.inputs import read_text_chunks
from mtpos.pairs.added_stages import OVERRULING_SELECTION, STAGE_KINDS, StageKind

SUFFIX = ".changes.json"
_FORMAT, _VERSION = "mtpos changes", 1
_KINDS = {kind.name: kind for kind in STAGE_KINDS} | {"overruling lexsel": OVERRULING_SELECTION}


def digest(data: bytes) -> str:
    """Return the SHA-256 of `data`, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


class StageFile(NamedTuple):
    """An added stage, and the name of its file of rules. That `extends` the pair's file with this digest, if any."""

    kind: StageKind
    name: str
    extends: str | None


class Invocation(NamedTuple):
    """A command line, and the folder in which it was run."""

    command: list[str]
    folder: str


class Manifest(NamedTuple):
    """What a folder changes in one mode of a pair.

    Attributes:
        mode: The mode's name.
        programs: The names of its programs, before the change.
        keeps_grammar: False if the pair's constraint grammar is left out.
        tagger: The name of the new .prob file, or None if the pair keeps its tagger.
        stages: The added stages.
        digests: For each file that was written, by its path in the folder, its digest at that time.
        made_by: The run of `mtpos improve` that wrote the folder, if it was one.
    """

    mode: str
    programs: list[str]
    keeps_grammar: bool
    tagger: str | None
    stages: list[StageFile]
    digests: dict[str, str]
    made_by: Invocation | None = None

    def as_json(self) -> bytes:
        """Return the content of the file MODE.changes.json."""
        names = {kind: name for name, kind in _KINDS.items()}
        stages = [stage._asdict() | {"kind": names[stage.kind]} for stage in self.stages]
        stored = {"format": _FORMAT, "version": _VERSION} | self._asdict() | {"stages": stages}
        stored["made_by"] = self.made_by and self.made_by._asdict()
        return (json.dumps(stored, indent=2) + "\n").encode()


def read_manifest(path: Path) -> Manifest:
    """Read a file MODE.changes.json. Raise UserError if it is damaged, or from a later release."""
    with damage_reported(path):
        stored = json.loads("".join(read_text_chunks(path)))
        if stored["format"] != _FORMAT or stored["version"] > _VERSION:
            raise UserError(
                "this release cannot read it", "Upgrade mtpos, or write the folder again.", file=path
            )
        stages = [
            StageFile(_KINDS[stage["kind"]], stage["name"], stage["extends"]) for stage in stored["stages"]
        ]
        names = [(stored["mode"], ""), *((stage.name, stage.kind.suffix) for stage in stages)]
        for name, suffix in names + [(stored["tagger"], ".prob")] * (stored["tagger"] is not None):
            if not re.fullmatch(rf"[^/\0]+{re.escape(suffix)}", name):
                raise ValueError(f"{name!r} is not the name of a {suffix or '.mode'} file")
        for key, expected in [("keeps_grammar", bool), ("programs", list), ("stages", list)]:
            if not isinstance(stored[key], expected):
                raise TypeError(f"{key} cannot be {json.dumps(stored[key])}")
        digests = dict(stored["digests"])
        if any(re.search(r"^/|(^|/)\.\.(/|$)", name) for name in digests):
            raise ValueError("it lists a file outside its folder")
        programs = list(map(str, stored["programs"]))
        run = stored.get("made_by")
        made_by = Invocation(list(map(str, run["command"])), str(run["folder"])) if run else None
        return Manifest(
            stored["mode"], programs, stored["keeps_grammar"], stored["tagger"], stages, digests, made_by
        )


def read_manifests(folder: Path, cure: str) -> list[Manifest]:
    """Return the manifest of each mode in the folder. Raise UserError with this `cure` if it has none."""
    if not (paths := sorted(folder.glob(f"[!.]*{SUFFIX}"))):
        raise UserError(f"there is no MODE{SUFFIX} here", cure, file=folder)
    return list(map(read_manifest, paths))
