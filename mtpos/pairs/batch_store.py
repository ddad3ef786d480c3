"""Keeps finished batches in a folder, so that an interrupted training can resume."""

from __future__ import annotations

import fcntl
import json
import os
import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import is_plain_file, write_whole

# A batch is named by a SHA-256; a killed run can leave one half written.
_OUR_FILE = re.compile(r"[0-9a-f]{64}|\.[0-9a-f]{64}\.[0-9a-f]{8}\.part")


class BatchStore:
    """A folder with the outputs of finished batches.

    It may hold a user's files too, and serve several trainings.

    Each training holds a shared lock on it, so that only the last to finish clears it.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor: int | None = None
        self._opening = threading.Lock()

    def recall(self, key: str) -> list[str | None] | None:
        """Return the outputs that are kept under `key`, or None if there are none or they are damaged."""
        self._open()
        try:
            return list(json.loads(zlib.decompress((self._folder / key).read_bytes())))
        except (OSError, ValueError, zlib.error):
            return None

    def keep(self, key: str, outputs: list[str | None]) -> None:
        """Write a batch's outputs to the folder, under `key`."""
        self._open()
        # On a file system with no locks, another training may have removed the folder again.
        self._folder.mkdir(parents=True, exist_ok=True)
        with write_whole(self._folder / key) as file:
            file.write(zlib.compress(json.dumps(outputs, ensure_ascii=False).encode(), 1))

    def _open(self) -> None:
        """Make the folder if it is missing, and hold a shared lock on it. Raise UserError if that cannot be done."""
        with self._opening:
            # Another training may remove the folder between our making it and our locking it.
            while self._descriptor is None or not self._folder.is_dir():
                self._release()
                try:
                    self._folder.mkdir(parents=True, exist_ok=True)
                    with suppress(FileNotFoundError):
                        self._descriptor = os.open(self._folder, os.O_RDONLY)
                except OSError as error:
                    cause = f"cannot keep translations here: {error.strerror}"
                    raise UserError(cause, "Name another folder with --work.", file=self._folder) from None
                self._lock(fcntl.LOCK_SH)

    def _lock(self, kind: int) -> bool:
        """Take a `flock` of this kind on the folder, and return False if another training holds it.

        On a file system with no locks, return True.
        """
        try:
            if self._descriptor is not None:
                fcntl.flock(self._descriptor, kind)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
        return True

    def _release(self) -> None:
        """Close the folder, which gives up its lock."""
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    @contextmanager
    def in_use(self, keep: bool) -> Iterator[None]:
        """Remove the batches if the block ends without an error, unless `keep` or another training uses them.

        The folder is removed too if that leaves it empty.
        """
        try:
            yield
            if not keep and self._descriptor is not None and self._lock(fcntl.LOCK_EX | fcntl.LOCK_NB):
                with suppress(OSError):
                    for name in filter(_OUR_FILE.fullmatch, os.listdir(self._folder)):
                        (self._folder / name).unlink()
                    self._folder.rmdir()
        finally:
            self._release()


def batch_store(output: FilePath, work: FilePath | None) -> BatchStore | None:
    """Return a store in the folder `work`, or else in `OUTPUT.work`.

    Return None if there is no `work` and `output` is a pipe or a device.
    """
    return BatchStore(Path(work or f"{output}.work")) if work or is_plain_file(output) else None
