"""The one input layer: compression, encodings, line ends and `-` for standard input."""

from __future__ import annotations

import codecs
import os
import sys
from collections.abc import Generator, Iterable, Iterator
from io import BufferedReader, RawIOBase

from mtpos.base.errors import UserError

FilePath = str | os.PathLike[str]

CHUNK_BYTES = 1 << 20
MAX_LINE_CHARACTERS = 10_000_000

_COMPRESSORS = {b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)
}
# UTF-32 first: its little-endian mark starts like that of UTF-16.
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class _ChunkFile(RawIOBase):
    """Chunks as a file again, for the decompressors."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def _stored_chunks(path: FilePath) -> Iterator[bytes]:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", 0, closefd=path != "-") as file:
            yield from iter(lambda: file.read(CHUNK_BYTES), b"")
    except OSError as error:
        raise UserError(f"cannot read it: {error.strerror}", "Check the path.", file=path) from None


def _sniff(chunks: Iterator[bytes], marks: dict[bytes, str]) -> tuple[str | None, bytes, Iterator[bytes]]:
    """What the first bytes announce. Waits for more only while they could still become a mark."""
    head = b""
    # A lone NUL is an empty request, and must be answered.
    while head[:1] != b"\0" and any(len(head) < len(mark) and mark.startswith(head) for mark in marks):
        chunk = next(chunks, b"")
        if not chunk:
            break
        head += chunk

    def whole() -> Iterator[bytes]:
        if head:
            yield head
        yield from chunks

    return next((name for mark, name in marks.items() if head.startswith(mark)), None), head, whole()


def read_chunks(path: FilePath) -> Generator[bytes, None, None]:
    """The file's bytes, decompressed, as soon as they arrive."""
    compressor, _, chunks = _sniff(_stored_chunks(path), _COMPRESSORS)
    if compressor is None:
        yield from chunks
        return
    import lzma
    import zlib

    try:
        with __import__(compressor).open(BufferedReader(_ChunkFile(chunks))) as file:
            yield from iter(lambda: file.read1(CHUNK_BYTES), b"")
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise UserError(f"the compressed data is damaged ({error})", "Copy it again.", file=path) from None


def _unmarked_utf16(head: bytes) -> str | None:
    """UTF-16 without a mark shows in Latin text as a NUL in every other byte."""
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if min(even, odd) == 0 and max(even, odd) >= max(4, 0.35 * len(head[:200])):
        return "utf-16-be" if even else "utf-16-le"
    return None


def read_utf8(path: FilePath, encoding: str | None = None) -> Iterator[bytes]:
    """The file's text as valid UTF-8 and otherwise untouched. A chunk may end inside a character."""
    return as_utf8(read_chunks(path), path, encoding)


def as_utf8(stored: Iterator[bytes], path: FilePath, encoding: str | None) -> Iterator[bytes]:
    marked, head, chunks = _sniff(stored, _WIDE_MARKS | {codecs.BOM_UTF8: "utf-8"})
    name = marked or encoding or _unmarked_utf16(head) or "utf-8"
    try:
        b" ".decode(name, "ignore")  # Also refuses codecs that do not give text.
    except LookupError:
        raise UserError(f"unknown encoding {name!r}", "Use a name such as latin-1 or cp1252.") from None
    decoder = codecs.getincrementaldecoder(name)()
    recode = codecs.lookup(name).name != "utf-8"
    line = 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            if data := text.encode() if recode else chunk:
                yield data
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].count(b"\n")
        raise UserError(
            f"this is not valid {name.upper()} text",
            "Name its encoding with --encoding (latin-1, cp1252, ...), or save it as UTF-8.",
            file=path,
            line=line,
        ) from None


def read_text_chunks(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """The file's text as it arrives, without a byte-order mark."""
    return codecs.iterdecode(read_utf8(path, encoding), "utf-8-sig")


def read_lines(path: FilePath, encoding: str | None = None, *, compose: bool = True) -> Iterator[str]:
    """The file's lines, without their ends (LF, CRLF or CR).

    Accents are composed (NFC), unless the text must stay as a dictionary or a file system spells it.
    """
    from unicodedata import normalize

    lines = _lines_as_written(path, encoding)
    return (normalize("NFC", line) for line in lines) if compose else lines


def _lines_as_written(path: FilePath, encoding: str | None) -> Iterator[str]:
    from io import IncrementalNewlineDecoder

    newlines = IncrementalNewlineDecoder(None, translate=True)
    rest, count = "", 0
    for text in read_text_chunks(path, encoding):
        *lines, rest = (rest + newlines.decode(text)).split("\n")
        count += len(lines)
        if len(rest) > MAX_LINE_CHARACTERS:
            raise UserError(
                f"a line is longer than {MAX_LINE_CHARACTERS:,} characters",
                "Put each sentence or paragraph on a line of its own.",
                file=path,
                line=count + 1,
            )
        for line in lines:
            # Files joined with cat keep a mark at each seam.
            yield line.removeprefix("\ufeff")
    if rest:
        yield rest


def named(paths: Iterable[FilePath]) -> str:
    """Some files, as a message names them."""
    return ", ".join(map(str, paths))


def content_hash(path: FilePath) -> str | None:
    """The SHA-256 of a file, or of the files in a folder. None for a pipe, which can be read only once."""
    import hashlib

    if os.path.isdir(path):
        listing = [(name, content_hash(os.path.join(path, name))) for name in sorted(os.listdir(path))]
        return hashlib.sha256(ascii(listing).encode()).hexdigest()
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def described_inputs(paths: Iterable[FilePath]) -> list[dict[str, str | None]]:
    """What a stored file records of the files that it was made from."""
    return [{"file": os.path.basename(path), "sha256": content_hash(path)} for path in paths]
