"""Finds the files of text in a folder, or in a tar or zip archive. Nothing is unpacked to disk."""

from __future__ import annotations

import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from io import BufferedReader, BytesIO
from pathlib import Path, PurePosixPath
from typing import IO

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import CHUNK_BYTES, FETCH_AGAIN, ChunkFile, FilePath, decompressed, read_chunks
from mtpos.reading.text_file import with_head

Members = Iterator[tuple[str, Iterator[bytes]]]

_MAX_DEPTH = 3
# A zip archive is read from its end, so one that comes through a pipe or from another archive is held in memory.
_MAX_HELD_ZIP_BYTES = 256 << 20
_TAR_MARK, _ZIP_MARK = slice(257, 262), b"PK\x03\x04"
# These come with a corpus, and are none of its text. The last are the tables beside a Leipzig corpus's sentences.
_NOT_TEXT = re.compile(
    r"(?i)\..*|__MACOSX|.*~|(readme|licen[cs]e|copying)(\.\w+)?|.*\.(sql|ids)"
    r"|.*-(words|words_pos_base|sources|meta|co_n|co_s|inv_w|inv_so)\.txt"
)


def text_files(path: FilePath) -> Members:
    """Yield the name and the decompressed content of the file, or of each file of text in it, in a fixed order.

    Each must be read before the next is asked for. Raise UserError if an archive is damaged or nested too deeply.
    """
    if not os.path.isdir(path):
        yield from _opened(os.fspath(path), read_chunks(path), 0)
        return
    for file in sorted(Path(path).rglob("*")):
        if file.is_file() and _may_be_text(file.relative_to(path).as_posix()):
            yield from _opened(str(file), read_chunks(file), 1)


def _may_be_text(member: str) -> bool:
    """Return whether a file at this path inside a folder or an archive is to be read."""
    return not any(map(_NOT_TEXT.fullmatch, PurePosixPath(member).parts))


def _opened(name: str, data: Iterator[bytes], depth: int) -> Members:
    """Yield the file itself, or its members if it is an archive. A binary file inside anything is passed over."""
    head, data = with_head(data)
    is_tar = head[_TAR_MARK] == b"ustar" and b"\0" in head[:100]
    if is_tar or head.startswith(_ZIP_MARK):
        if depth >= _MAX_DEPTH:
            raise UserError("archives are nested too deeply here", "Unpack the outer one.", file=name)
        try:
            for member, content in _tar_members(data) if is_tar else _zip_members(name, data):
                if _may_be_text(member):
                    inner = f"{name}:{member}"
                    yield from _opened(inner, decompressed(_chunks_of(content, name), inner), depth + 1)
        except _DAMAGE as error:
            raise _damaged(name, error) from None
    elif depth and _is_binary(head):
        log.info("%s is not text, and is left out", name)
    else:
        yield name, data


# zipfile raises the last two for a member that is encrypted, or packed in a way that it does not know.
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError)


def _damaged(name: str, error: Exception) -> UserError:
    return UserError(f"the archive is damaged or cut short ({error})", FETCH_AGAIN, file=name)


def _chunks_of(member: IO[bytes], archive: str) -> Iterator[bytes]:
    """Yield the content of a member. Raise UserError if the `archive` proves damaged meanwhile."""
    try:
        yield from iter(partial(member.read, CHUNK_BYTES), b"")
    except _DAMAGE as error:
        raise _damaged(archive, error) from None


def _tar_members(data: Iterator[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the name and the content of each regular file of a tar archive, in the archive's order."""
    with tarfile.open(fileobj=BufferedReader(ChunkFile(data)), mode="r|") as archive:
        for member in archive:
            if member.isfile() and (content := archive.extractfile(member)):
                yield member.name, content


def _zip_members(name: str, data: Iterator[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the name and the content of each file of a zip archive, in the order of their names."""
    source: str | BytesIO = name
    if not (os.path.isfile(name) and zipfile.is_zipfile(name)):
        source = BytesIO()
        for chunk in data:
            if source.write(chunk) and source.tell() > _MAX_HELD_ZIP_BYTES:
                cure = "Give it as a file of its own, and check that it is whole."
                raise UserError("this zip archive cannot be read from its end", cure, file=name)
    with zipfile.ZipFile(source) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if not member.is_dir():
                with archive.open(member) as content:
                    yield member.filename, content


def _is_binary(head: bytes) -> bool:
    """Return whether a file starts with control characters that text has in no encoding, UTF-16 included."""
    is_marked = head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"))
    return not is_marked and bool(re.search(rb"\0\0|[\x01-\x03]", head[:1024]))
