"""The envelope of every file that mtpos stores: kind, version and checksummed sections (docs/formats.md)."""

from __future__ import annotations

import json
import sys
import zlib
from array import array
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_chunks
from mtpos.files.outputs import write_whole

MAGIC = b"mtpos "
MAX_FILE_BYTES = 1 << 30
_REMAKE = "Copy the file again, or make it anew."


def read_model_bytes(path: FilePath) -> bytes:
    chunks, size = [], 0
    for chunk in read_chunks(path):
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise UserError("it is over 1 GiB, too large for a model", "Check the path.", file=path)
    return b"".join(chunks)


def pack_json(value: object, compress: bool = False) -> bytes:
    data = json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="backslashreplace")
    return zlib.compress(data, 3) if compress else data


def unpack_json(data: bytes | memoryview) -> Any:
    if data[:1] != b"\x78":  # The first byte of zlib data, and of no JSON.
        return json.loads(bytes(data))
    inflater = zlib.decompressobj()
    text = inflater.decompress(data, min(MAX_FILE_BYTES, 200 * len(data) + 10_000_000))
    if not inflater.eof:
        raise ValueError("a part unpacks to an unlikely size")
    return json.loads(text)


def unpack_numbers(data: bytes | memoryview, typecode: str) -> array[Any]:
    numbers = array(typecode)
    numbers.frombytes(data)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers


def pack_numbers(numbers: array[Any]) -> bytes:
    if sys.byteorder == "big":
        numbers = array(numbers.typecode, numbers)
        numbers.byteswap()
    return numbers.tobytes()


def write_container(path: FilePath, kind: str, version: int, sections: Mapping[str, bytes]) -> None:
    contents = [[name, len(data), zlib.crc32(data)] for name, data in sections.items()]
    with write_whole(path) as file:
        file.write(b"%b%b %d\n%b\n" % (MAGIC, kind.encode(), version, pack_json(contents)))
        file.writelines(sections.values())


@contextmanager
def damage_reported(path: FilePath) -> Iterator[None]:
    """Turns what goes wrong while decoding a stored file into a message."""
    try:
        yield
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        zlib.error,
    ) as e:
        raise UserError(f"the file is damaged ({str(e)[:100]})", _REMAKE, file=path) from None


class Container:
    def __init__(self, path: FilePath, data: bytes | None = None) -> None:
        self.path = path
        data = read_model_bytes(path) if data is None else data
        if not data.startswith(MAGIC):
            raise UserError("this is not a file that mtpos wrote", "Check the path.", file=path)
        self.sections: dict[str, memoryview] = {}
        with damage_reported(path):
            first_end = data.index(b"\n")
            position = data.index(b"\n", first_end + 1) + 1
            _, self.kind, version = data[:first_end].decode().split()
            self.version = int(version)
            for name, size, checksum in json.loads(data[first_end:position]):
                section = self.sections[name] = memoryview(data)[position : position + size]
                position += size
                if len(section) != size or zlib.crc32(section) != checksum:
                    raise ValueError(f"its part {name!r} is cut short or changed")
            if position != len(data):
                raise ValueError("there is data after its end")

    def expect(self, kind: str, newest: int) -> Container:
        if self.kind != kind:
            cause = f"this file is of the kind {self.kind!r}, and this command needs the kind {kind!r}"
            raise UserError(cause, "`mtpos inspect FILE` tells what a file is.", file=self.path)
        if not 1 <= self.version <= newest:
            cause = f"it has format version {self.version}, and this release reads up to {newest}"
            raise UserError(cause, "Upgrade mtpos.", file=self.path)
        return self

    def json(self, name: str) -> Any:
        return unpack_json(self.sections[name])

    def numbers(self, name: str, typecode: str) -> array[Any]:
        return unpack_numbers(self.sections[name], typecode)
