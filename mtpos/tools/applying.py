"""Works out what an exported folder changes in a pair's sources."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.checkout.build_rules import makefile_instructions, with_files
from mtpos.checkout.makefile import Makefile
from mtpos.checkout.modes_file import modes_instructions, with_pipelines
from mtpos.checkout.patch import Patch
from mtpos.checkout.pipelines import Direction, Pipeline
from mtpos.checkout.small_files import check_text, with_checks, with_ignore_lines
from mtpos.export.decisions import decisions_name, read_decisions
from mtpos.export.manifest import Manifest, StageFile, digest, read_manifests
from mtpos.files.inputs import read_chunks
from mtpos.pairs.added_stages import AddedStage
from mtpos.pairs.modes_xml import read_modes_xml

Modes = list[tuple[str, Pipeline]]


def make_patch(folder: Path, checkout: Path) -> Patch:
    """Return the change for all the modes of the folder. Raise UserError if the two do not belong together."""
    cure = "Give first the folder that `mtpos improve` or `mtpos export` wrote, and then the pair's checkout."
    manifests = read_manifests(folder, cure)
    if not (checkout / "modes.xml").is_file():
        raise UserError(
            "there is no modes.xml here", "Give the top folder of the pair's sources.", file=checkout
        )
    patch, modes = Patch(folder, checkout), read_modes_xml(checkout / "modes.xml")
    for manifest in manifests:
        _add_decisions(patch, manifest)
        if not (manifest.tagger or manifest.stages):
            log.warning("%s proposes no change to %s", folder, manifest.mode)
            continue
        direction = Direction(modes, manifest.mode, checkout / "modes.xml")
        prob = _add_prob(patch, manifest, direction) if manifest.tagger else None
        for stage in manifest.stages:
            _add_rules(patch, stage, manifest)
        modes = _edit_modes(patch, modes, manifest, direction, prob)
        # A .prob file that takes the place of the pair's is in its build already.
        new_prob = prob if prob == _new_prob_name(manifest) else None
        _edit_makefile(patch, direction.analyser, new_prob, manifest.stages)
        _edit_small_files(patch, prob, manifest.stages)
    return patch


def _new_prob_name(manifest: Manifest) -> str:
    return f"{manifest.mode}.mtpos.prob"


def _read_makefile(patch: Patch) -> Makefile:
    """Return the checkout's Makefile.am with the changes so far, or else its Makefile, or else an empty one."""
    return Makefile(patch.text("Makefile.am") or patch.text("Makefile"))


def _add_prob(patch: Patch, manifest: Manifest, direction: Direction) -> str:
    """Add the folder's .prob file, and return its name in the checkout.

    It replaces the pair's if that is a source file which only this direction uses. Otherwise it is MODE.mtpos.prob,
    and the file that the build copies from the language's package stays for whatever else needs it.
    Raise UserError if the folder's file is not the one that was written there.
    """
    source, old, makefile = str(manifest.tagger), direction.tagger_file, _read_makefile(patch)
    data = b"".join(read_chunks(patch.folder / source))
    if digest(data) != manifest.digests.get(source):
        cure = "Copy the folder again, or write it anew."
        raise UserError("it has changed since the folder was made", cure, file=patch.folder / source)
    is_ours_to_replace = (
        old
        and "/" not in old
        and not direction.other_users
        and patch.current(old) is not None
        and not (patch.checkout / old).is_symlink()
        and not (makefile.builds(old) or makefile.cleans(old))
    )
    name = old if old and is_ours_to_replace else _new_prob_name(manifest)
    if direction.other_users and name != old:
        log.info("these modes keep %s: %s", old, ", ".join(direction.other_users))
    patch.copy(source, data, name)
    return name


def _add_rules(patch: Patch, stage: StageFile, manifest: Manifest) -> None:
    """Add a file of rules. Raise UserError if it does not compile, or would lose edits to the checkout's file."""
    path, measured = patch.folder / stage.name, manifest.digests.get(stage.name)
    rules, present = b"".join(read_chunks(path)), patch.current(stage.name)
    if present is not None and digest(present) not in (digest(rules), stage.extends, measured):
        cause = "it has changed since the folder was made, and its edits would be lost"
        cure = "Run make, and then `mtpos improve` on this checkout, which keeps its rules and adds to them."
        raise UserError(cause, cure, file=patch.checkout / stage.name)
    is_edited = digest(rules) != measured
    if is_edited and rules != present:
        with TemporaryDirectory(prefix="mtpos-") as scratch:
            AddedStage(stage.kind, rules, path).compile(Path(scratch), manifest.mode)
        log.warning("%s has been edited since it was measured; the edited rules are applied", path)
    is_extension = present is not None and digest(present) == stage.extends and not is_edited
    patch.copy(stage.name, rules, stage.name, is_extension)


def _add_decisions(patch: Patch, manifest: Manifest) -> None:
    """Add the decisions that a speaker has made in the folder to those that the checkout has."""
    name = decisions_name(manifest.mode)
    merged = read_decisions([patch.checkout / name, patch.folder / name])
    if merged != read_decisions([patch.checkout / name]):
        patch.copy(name, merged.as_text(), name)


def _edit_modes(
    patch: Patch, modes: Modes, manifest: Manifest, direction: Direction, prob: str | None
) -> Modes:
    """Put `prob` and the manifest's stages into modes.xml, which has these `modes`, and return its new modes.

    Raise UserError if the main mode has no place for one of the stages.
    """
    old, new = dict(modes), {name: direction.changed(name, manifest, prob) for name in direction.modes}
    for stage in manifest.stages:
        if not any(("file", f"{stage.name}.bin") in program.operands for program in new[manifest.mode]):
            cause = f"the mode {manifest.mode} has no place for {stage.name}"
            raise UserError(cause, "Make the folder without those rules.", file=patch.checkout / "modes.xml")
    new = {name: programs for name, programs in new.items() if programs != old[name]}
    if (
        manifest.mode in new
        and direction.program_names(manifest.mode, manifest.keeps_grammar) != manifest.programs
    ):
        log.warning(
            "%s has other stages here than the pair that was measured, so it may gain less", manifest.mode
        )
    if new:
        patch.edit("modes.xml", lambda text: with_pipelines(text, modes, new), modes_instructions(new))
    return [
        (name, new.get(name, programs) if programs == old[name] else programs) for name, programs in modes
    ]


def _edit_makefile(patch: Patch, analyser: str, prob: str | None, stages: Sequence[StageFile]) -> None:
    """Make Makefile.am build, install and distribute a new `prob` and the files of the `stages`.

    Files that the makefile names already are left as its maintainer has put them there. In a checkout with no
    makefile, so are those that are there, built.
    """
    makefile = _read_makefile(patch)

    def is_missing(name: str) -> bool:
        return not (makefile.mentions(name) if makefile.text else (patch.checkout / name).exists())

    prob = prob if prob and is_missing(prob) else None
    stages = [stage for stage in stages if is_missing(f"{stage.name}.bin")]
    if prob or stages:
        instructions = makefile_instructions(analyser, prob, stages)
        patch.edit("Makefile.am", lambda text: with_files(text, analyser, prob, stages), instructions)


def _edit_small_files(patch: Patch, prob: str | None, stages: Sequence[StageFile]) -> None:
    """Make configure.ac, if there is one, check for the stages' programs, and .gitignore hide only built files."""
    kinds = [stage.kind for stage in stages]
    if configure := next(filter(patch.current, ["configure.ac", "configure.in"]), None):
        checks = "".join(f"  {check_text(kind)}" for kind in kinds)
        patch.edit(configure, lambda text: with_checks(text, kinds), f"Add these checks:\n{checks}")
    built = [f"{stage.name}.bin" for stage in stages]
    if configure in patch.files:
        # The next make runs autoconf again, which keeps the old script under this name.
        built.append("configure~")
    sources = [stage.name for stage in stages] + ([prob] if prob else [])
    patch.edit(
        ".gitignore", lambda text: with_ignore_lines(text, built, sources), f"Ignore {' '.join(built)}.\n"
    )
