"""A folder of finished batches, which lets an interrupted training resume."""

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
    """The folder may hold a user's files too, and serve several trainings at once.

    Each training holds a shared lock on it, so that only the last to finish clears it.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor: int | None = None
        self._opening = threading.Lock()

    def recall(self, key: str) -> list[str | None] | None:
        self._open()
        try:
            return list(json.loads(zlib.decompress((self._folder / key).read_bytes())))
        except (OSError, ValueError, zlib.error):
            return None

    def keep(self, key: str, outputs: list[str | None]) -> None:
        self._open()
        # Again, since some file systems have no locks.
        self._folder.mkdir(parents=True, exist_ok=True)
        with write_whole(self._folder / key) as file:
            file.write(zlib.compress(json.dumps(outputs, ensure_ascii=False).encode(), 1))

    def _open(self) -> None:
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
        """False if another training stands in the way. Where there are no locks, none does."""
        try:
            if self._descriptor is not None:
                fcntl.flock(self._descriptor, kind)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
        return True

    def _release(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    @contextmanager
    def in_use(self, keep: bool) -> Iterator[None]:
        """Removes the batches when the block ends well, unless `keep`. The folder goes only if it is empty."""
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
    """In the folder `work`, or else beside `output`. There is no place beside a pipe or a device."""
    return BatchStore(Path(work or f"{output}.work")) if work or is_plain_file(output) else None
