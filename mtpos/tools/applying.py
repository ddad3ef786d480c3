"""Puts the change that an exported folder holds into a pair's sources."""

from __future__ import annotations

import difflib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.checkout.build_rules import rule_text, with_files
from mtpos.checkout.edits import NotUnderstood
from mtpos.checkout.makefile import Makefile
from mtpos.checkout.modes_file import element_text, with_pipelines
from mtpos.checkout.pipelines import Direction
from mtpos.checkout.small_files import check_text, with_checks, with_ignore_lines
from mtpos.export.manifest import SUFFIX, Manifest, StageFile, digest, read_manifest
from mtpos.files.inputs import read_chunks
from mtpos.files.outputs import check_writable, keep_copy, write_together
from mtpos.pairs.added_stages import AddedStage
from mtpos.pairs.modes_xml import read_modes_xml


class Patch:
    """The new content of the files that a folder changes in a checkout. Nothing is written until `write`.

    Attributes:
        files: The content of each file that changes, by its name.
        by_hand: Instructions for each build file that could not be edited.
    """

    def __init__(self, folder: Path, checkout: Path) -> None:
        """Work out the change for each mode of the folder. Raise UserError if the two do not belong together."""
        self._folder, self._checkout = folder, checkout
        self.files: dict[str, bytes] = {}
        self.by_hand: list[str] = []
        # The new files whose content comes from the folder, by their names there.
        self._copied: dict[str, str] = {}
        # Those of the files whose old content the new one does not keep.
        self._replaced: list[str] = []
        manifests = sorted(folder.glob(f"*{SUFFIX}"))
        if not manifests:
            cure = "Give first the folder that `mtpos improve` or `mtpos export` wrote, and then the pair's checkout."
            raise UserError(f"there is no MODE{SUFFIX} here", cure, file=folder)
        if not (checkout / "modes.xml").is_file():
            raise UserError(
                "there is no modes.xml here", "Give the top folder of the pair's sources.", file=checkout
            )
        # The modes of modes.xml, with the changes so far.
        self._pipelines = read_modes_xml(checkout / "modes.xml")
        for manifest in map(read_manifest, manifests):
            if manifest.tagger or manifest.stages:
                self._add_change(manifest)
            else:
                log.warning("%s proposes no change to %s", folder, manifest.mode)

    def _stored(self, name: str) -> bytes | None:
        """Return the content of a file of the checkout, or None if it is missing."""
        path = self._checkout / name
        return path.read_bytes() if path.is_file() else None

    def _current(self, name: str) -> bytes | None:
        """Return the content of a file of the checkout with the changes so far, or None if it is missing."""
        return self.files[name] if name in self.files else self._stored(name)

    def _text(self, name: str) -> str:
        """Return a build file with the changes so far. Latin-1 keeps every byte, and our additions are ASCII."""
        return (self._current(name) or b"").decode("latin-1")

    def _set(self, name: str, data: bytes) -> None:
        """Note the new content of a file, unless it has that already."""
        if data != (self._current(name) or b""):
            self.files[name] = data

    def _edit(self, name: str, change: Callable[[str], str], instructions: str) -> None:
        """Pass the text of a build file through `change`. If that cannot be done, note `instructions` for the user."""
        try:
            if name != ".gitignore" and self._current(name) is None:
                raise NotUnderstood("there is no such file")
            self._set(name, change(self._text(name)).encode("latin-1"))
        except (NotUnderstood, UnicodeError) as trouble:
            self.by_hand.append(f"{name} cannot be edited for you: {trouble}.\n{instructions}")

    def _add_change(self, manifest: Manifest) -> None:
        """Add the files and the edits of one mode's change."""
        path = self._checkout / "modes.xml"
        pipelines = self._pipelines
        direction = Direction(pipelines, manifest.mode, path)
        prob = self._add_prob(manifest, direction) if manifest.tagger else None
        for stage in manifest.stages:
            self._add_rules(stage, manifest)

        changed = {name: direction.changed(name, manifest, prob) for name in direction.modes}
        changed = {name: programs for name, programs in changed.items() if programs != dict(pipelines)[name]}
        if (
            manifest.mode in changed
            and direction.program_names(manifest.mode, manifest.keeps_grammar) != manifest.programs
        ):
            log.warning(
                "%s has other stages here than the pair that was measured, so it may gain less", manifest.mode
            )
        if changed:
            listed = (
                f"Give the mode {name} these programs:\n"
                + "".join(f"  {element_text(one)}\n" for one in programs)
                for name, programs in changed.items()
            )
            self._edit("modes.xml", lambda text: with_pipelines(text, pipelines, changed), "".join(listed))
            self._pipelines = [(name, changed.get(name, programs)) for name, programs in pipelines]

        # A .prob file that takes the place of the pair's is built into it already.
        new_prob = prob if prob != direction.tagger_file else None
        sources = [stage.name for stage in manifest.stages]
        built = [f"{name}.bin" for name in sources]
        if new_prob or sources:
            self._edit(
                "Makefile.am",
                lambda text: with_files(text, direction.analyser, new_prob, manifest.stages),
                _makefile_instructions(manifest, new_prob, direction.analyser),
            )
        configure = (
            "configure.in"
            if self._current("configure.in") and not self._current("configure.ac")
            else "configure.ac"
        )
        if kinds := [stage.kind for stage in manifest.stages if self._current(configure)]:
            checks = "".join(f"  {check_text(kind)}" for kind in kinds)
            self._edit(configure, lambda text: with_checks(text, kinds), f"Add these checks:\n{checks}")
        sources += [prob] if prob else []
        self._edit(
            ".gitignore", lambda text: with_ignore_lines(text, built, sources), f"Ignore {' '.join(built)}.\n"
        )

    def _add_prob(self, manifest: Manifest, direction: Direction) -> str:
        """Add the folder's .prob file, and return its name in the checkout.

        It replaces the pair's if that is a source file which only this direction uses. Otherwise it is MODE.mtpos.prob,
        and the file that the build copies from the language's package stays for whatever else needs it.
        """
        old, makefile = direction.tagger_file, Makefile(self._text("Makefile.am") or self._text("Makefile"))
        is_ours_to_replace = (
            old
            and "/" not in old
            and not direction.other_users
            and self._current(old) is not None
            and not (self._checkout / old).is_symlink()
            and not (makefile.builds(old) or makefile.lists("CLEANFILES", old))
        )
        name = old if old and is_ours_to_replace else f"{manifest.mode}.mtpos.prob"
        if direction.other_users:
            log.info("%s keep %s", ", ".join(direction.other_users), old)
        self._copy(str(manifest.tagger), name, is_extension=False)
        return name

    def _add_rules(self, stage: StageFile, manifest: Manifest) -> None:
        """Add a file of rules. Raise UserError if it does not compile, or would lose edits to the checkout's file."""
        rules, present = self._from_folder(stage.name), self._current(stage.name)
        if present is not None and digest(present) not in (
            digest(rules),
            stage.extends,
            manifest.digests.get(stage.name),
        ):
            cause = "it has changed since the folder was made, and its edits would be lost"
            cure = (
                "Run make, and then `mtpos improve` on this checkout, which keeps its rules and adds to them."
            )
            raise UserError(cause, cure, file=self._checkout / stage.name)
        if digest(rules) != manifest.digests.get(stage.name) and rules != present:
            with TemporaryDirectory(prefix="mtpos-") as scratch:
                AddedStage(stage.kind, rules, self._folder / stage.name).compile(Path(scratch), manifest.mode)
            log.warning(
                "%s has been edited since it was measured; the edited rules are applied",
                self._folder / stage.name,
            )
        self._copy(
            stage.name, stage.name, is_extension=present is not None and digest(present) == stage.extends
        )

    def _from_folder(self, name: str) -> bytes:
        """Return the content of a file of the folder. Raise UserError if it cannot be read."""
        return b"".join(read_chunks(self._folder / name))

    def _copy(self, source: str, name: str, is_extension: bool) -> None:
        """Note that the folder's file `source` becomes the checkout's `name`, whose content it may merely extend."""
        self._set(name, self._from_folder(source))
        if name in self.files:
            self._copied[name] = source
            if self._stored(name) is not None and not is_extension:
                self._replaced.append(name)

    def diff(self, with_copies: bool = True) -> Iterator[bytes]:
        """Yield the lines of a unified diff of the change, which `patch -p1` takes. A .prob file gets just one line."""
        for name, data in sorted(self.files.items()):
            if name in self._copied and not with_copies:
                continue
            old = self._stored(name)
            before, after = (
                b"/dev/null" if old is None else os.fsencode(f"a/{name}"),
                os.fsencode(f"b/{name}"),
            )
            if name.endswith(".prob"):
                yield b"Binary files %b and %b differ\n" % (before, after)
                continue
            old_lines, new_lines = (_lines(content) for content in (old or b"", data))
            for line in difflib.diff_bytes(difflib.unified_diff, old_lines, new_lines, before, after):
                yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"

    def instructions(self) -> Iterator[bytes]:
        """Yield the whole change as steps for a person: files to copy, the `by_hand` edits, and a diff of the rest."""
        for name, source in self._copied.items():
            yield os.fsencode(f"Copy {self._folder / source} to {self._checkout / name}\n")
        yield from (os.fsencode(f"\n{paragraph}") for paragraph in self.by_hand)
        if rest := list(self.diff(with_copies=False)):
            yield from [b"\nThe other build files change like this, which `patch -p1` takes:\n\n", *rest]

    def write(self) -> None:
        """Change all the files or none. A copy of each file whose content is lost is kept in the folder."""
        for name in self.files:
            check_writable(self._checkout / name)
        for name in self._replaced:
            keep_copy(self._checkout / name, self._folder / name)
        write_together({self._checkout / name: data for name, data in self.files.items()})


def _lines(data: bytes) -> list[bytes]:
    """Split `data` after each LF, as `patch` does."""
    *whole, last = data.split(b"\n")
    return [line + b"\n" for line in whole] + [last] * bool(last)


def _makefile_instructions(manifest: Manifest, prob: str | None, analyser: str) -> str:
    """Return what a person must add to the makefile for the manifest's stages, and for `prob` if that is a new file."""
    sources, extra = [stage.name for stage in manifest.stages], [prob] if prob else []
    built = [f"{name}.bin" for name in sources]
    steps = [f"Add this rule:\n{rule_text(stage, stage.name)}" for stage in manifest.stages]
    steps += [f"Build and clean these wherever {analyser} is: {' '.join(built)}\n"] * bool(built)
    steps += [f"Install these beside it: {' '.join(built + extra)}\n"]
    return "".join([*steps, f"Distribute these, in EXTRA_DIST: {' '.join(sources + extra)}\n"])
