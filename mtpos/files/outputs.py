"""Writes files so that they appear whole or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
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


def write_editable(path: FilePath, data: bytes) -> None:
    """Write a kind of file that people edit, such as rules. A copy is kept of a different file of that name."""
    if path != "-" and os.path.isfile(path) and _read_bytes(path) not in (data, b""):
        keep_copy(path)
    write_chunks(path, [data])


def keep_copy(path: FilePath, name: FilePath | None = None) -> None:
    """Copy a file that is about to be replaced to NAME.old, or NAME.old2 and so on, and tell the user.

    NAME is `name`, or else the file's own. A copy with the same content serves again.
    """
    from mtpos.base.messages import log

    data, number = _read_bytes(path), 1
    copy = f"{name or path}.old"
    while os.path.lexists(copy) and not (os.path.isfile(copy) and _read_bytes(copy) == data):
        number += 1
        copy = f"{name or path}.old{number}"
    write_chunks(copy, [data])
    log.warning("%s is replaced; what it held is kept as %s", path, copy)


def write_together(files: Mapping[FilePath, bytes]) -> None:
    """Write each path's data, so that all the files change or none does."""
    originals = {path: _read_bytes(path) if os.path.isfile(path) else None for path in files}
    try:
        # No file takes its name before all have been written.
        with ExitStack() as stack:
            for path, data in files.items():
                file = stack.enter_context(write_whole(path))
                file.write(data)
                file.flush()
    except BaseException:
        for path, original in originals.items():
            if os.path.isfile(path) and original is None:
                os.unlink(path)
            elif original is not None and _read_bytes(path) != original:
                write_chunks(path, [original])
        raise


def _read_bytes(path: FilePath) -> bytes:
    with open(path, "rb") as file:
        return file.read()
