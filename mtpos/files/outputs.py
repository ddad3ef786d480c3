"""Writes files so that they appear whole or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from io import BufferedIOBase

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

# A temporary name repeats only this much of the file's name, since file systems limit the length.
_MAX_NAME_CHARACTERS = 100


def _unwritable(path: FilePath, reason: str | None) -> UserError:
    """Return the error to raise when `path` cannot be written."""
    cure = "Choose a file in a folder that exists, is yours and has room."
    return UserError(f"cannot write it: {reason}", cure, file=path)


def _is_pipe_or_device(path: FilePath) -> bool:
    """Return whether `path` exists and is not a regular file. That is true of a folder too."""
    return os.path.exists(path) and not os.path.isfile(path)


def is_plain_file(path: FilePath) -> bool:
    """Return whether this output is, or will be, a regular file, and not standard output, a pipe or a device."""
    return path != "-" and not _is_pipe_or_device(path)


def check_writable(path: FilePath, *inputs: FilePath | None) -> None:
    """Raise a UserError if `path` cannot be written, or is one of the `inputs`.

    Standard output (`-`), a pipe or a device always passes. Call this first, so that a command does not fail after
    minutes of work.
    """
    if path == "-":
        return
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise _unwritable(path, "it is a folder")
    if _is_pipe_or_device(path):
        return
    if not os.path.isdir(folder):
        raise _unwritable(path, f"there is no folder {folder}")
    if not os.access(folder, os.W_OK):
        raise _unwritable(path, "permission denied")
    if any(given and os.path.realpath(given) == os.path.realpath(path) for given in inputs):
        raise UserError("this is an input too, and would be lost", "Name another output.", file=path)


@contextmanager
def write_whole(path: FilePath) -> Iterator[BufferedIOBase]:
    """Yield a binary file to write, which takes the name `path` only if the block ends without an error.

    Standard output (`-`), a pipe or a device cannot be replaced, and is written directly. An OSError becomes a
    UserError, except for a broken pipe.
    """
    try:
        with _open_output(path) as file:
            yield file
    except BrokenPipeError:
        raise  # The reader closed the pipe, which is not a fault of the output.
    except OSError as error:
        raise _unwritable("standard output" if path == "-" else path, error.strerror) from None


def _open_output(path: FilePath) -> AbstractContextManager[BufferedIOBase]:
    """Open `path` for writing: directly if it is `-`, a pipe or a device, and else by `_replace_when_done`."""
    if path == "-":
        return open(sys.stdout.fileno(), "wb", closefd=False)
    if _is_pipe_or_device(path):
        return open(path, "wb")
    return _replace_when_done(os.path.realpath(path))


@contextmanager
def _replace_when_done(final: str) -> Iterator[BufferedIOBase]:
    """Yield a hidden file beside `final`, and rename it to `final` if the block ends without an error.

    After an error it is deleted. A file that is replaced keeps its permissions.
    """
    folder, name = os.path.split(final)
    temporary = os.path.join(folder, f".{name[:_MAX_NAME_CHARACTERS]}.{os.urandom(4).hex()}.part")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, os.stat(final).st_mode)
        os.replace(temporary, final)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)


def write_chunks(path: FilePath, chunks: Iterable[bytes]) -> None:
    """Write the chunks to `path`. A pipe gets each at once, and a file appears whole or not at all."""
    with write_whole(path) as file:
        for chunk in chunks:
            file.write(chunk)
            file.flush()
