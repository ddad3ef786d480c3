"""Collects changes to the files of a checkout, and then shows them or writes them all at once."""

from __future__ import annotations

import difflib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from mtpos.checkout.edits import NotUnderstood
from mtpos.files.outputs import check_writable, keep_copy, write_together


class Patch:
    """The new content of the files that a folder changes in a checkout. Nothing is written until `write`.

    Attributes:
        folder, checkout: Where new files come from, and where they go.
        files: The content of each file that changes, by its name.
        by_hand: Instructions for each build file that could not be edited.
    """

    def __init__(self, folder: Path, checkout: Path) -> None:
        self.folder, self.checkout = folder, checkout
        self.files: dict[str, bytes] = {}
        self.by_hand: list[str] = []
        # The new files whose content comes from the folder, by their names there.
        self._copied: dict[str, str] = {}
        # Those of the files whose old content the new one does not keep.
        self._replaced: list[str] = []

    def _stored(self, name: str) -> bytes | None:
        """Return the content of a file of the checkout, or None if it is missing."""
        path = self.checkout / name
        return path.read_bytes() if path.is_file() else None

    def current(self, name: str) -> bytes | None:
        """Return the content of a file of the checkout with the changes so far, or None if it is missing."""
        return self.files[name] if name in self.files else self._stored(name)

    def text(self, name: str) -> str:
        """Return a build file with the changes so far. Latin-1 keeps every byte, and our additions are ASCII."""
        return (self.current(name) or b"").decode("latin-1")

    def _set(self, name: str, data: bytes) -> None:
        """Note the new content of a file, unless it has that already."""
        if data != (self.current(name) or b""):
            self.files[name] = data

    def edit(self, name: str, change: Callable[[str], str], instructions: str) -> None:
        """Pass the text of a build file through `change`. If that cannot be done, note `instructions` for the user."""
        try:
            if name != ".gitignore" and self.current(name) is None:
                raise NotUnderstood("there is no such file")
            self._set(name, change(self.text(name)).encode("latin-1"))
        except (NotUnderstood, UnicodeError) as trouble:
            self.by_hand.append(f"{name} cannot be edited for you: {trouble}.\n{instructions}")

    def copy(self, source: str, data: bytes, name: str, is_extension: bool = False) -> None:
        """Note that the folder's file `source`, which holds `data`, becomes the checkout's file `name`.

        Unless the new file `is_extension` of the one that is there, `write` will keep a copy of that.
        """
        self._set(name, data)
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
            caution = " (keep a copy of the file that is there)" if name in self._replaced else ""
            yield os.fsencode(f"Copy {self.folder / source} to {self.checkout / name}{caution}\n")
        yield from (os.fsencode(f"\n{paragraph}") for paragraph in self.by_hand)
        if rest := list(self.diff(with_copies=False)):
            yield from [b"\nThe other build files change like this, which `patch -p1` takes:\n\n", *rest]

    def write(self) -> None:
        """Change all the files or none. A copy of each file whose content is lost is kept in the folder."""
        for name in self.files:
            check_writable(self.checkout / name)
        for name in self._replaced:
            keep_copy(self.checkout / name, self.folder / name)
        write_together({self.checkout / name: data for name, data in self.files.items()})


def _lines(data: bytes) -> list[bytes]:
    """Split `data` after each LF, as `patch` does."""
    *whole, last = data.split(b"\n")
    return [line + b"\n" for line in whole] + [last] * bool(last)
