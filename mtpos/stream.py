"""The Apertium stream: blanks alternating with units, `^surface/analysis/analysis$`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from mtpos.errors import UserError
from mtpos.inputs import FilePath

MAX_UNIT_BYTES = 1 << 20
MAX_ANALYSES = 1000

_UNIT_BODY = r"(?:[^\\$]++|\\.)*+"
_SUPERBLANK_BODY = r"(?:[^\\\]]++|\\.)*+"
_BLANK = rf"(?:[^\\\[^]++|\\.|\[{_SUPERBLANK_BODY}\])*+"
_NEXT_UNIT = re.compile(rf"({_BLANK})\^({_UNIT_BODY})\$".encode(), re.DOTALL)
_WHOLE_BLANK = re.compile(_BLANK.encode(), re.DOTALL)
_INSIDE_SUPERBLANK = re.compile(_SUPERBLANK_BODY.encode(), re.DOTALL)
_FIELD = re.compile(r"/((?:[^\\/]++|\\.)*+)", re.DOTALL)
_SPECIAL = re.compile(r"[\\^$/<>\[\]@{}]")
_ESCAPED = re.compile(r"\\(.)", re.DOTALL)

ANALYSE_FIRST = "Raw text must go through the pair's analyser first (apertium-destxt | lt-proc)."


def escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(r"\1", text) if "\\" in text else text


def split_fields(unit: str) -> list[str]:
    """The surface form and the analyses in the text between `^` and `$`, still escaped."""
    return _FIELD.findall("/" + unit) if "\\" in unit else unit.split("/")


def format_unit(fields: Iterable[str]) -> str:
    return f"^{'/'.join(fields)}$"


class Scanner:
    """Cuts a stream that arrives in chunks into blanks and units, holding at most one unfinished unit."""

    def __init__(self, file: FilePath | None = None) -> None:
        self.file = file
        self.line = 1
        self._rest = b""
        self._superblank_line: int | None = None

    def feed(self, chunk: bytes) -> list[bytes]:
        """An odd number of pieces: blank, unit, blank, ..., blank. Units come without `^` and `$`."""
        data, self._rest = self._rest + chunk, b""
        start = 0
        if self._superblank_line is not None:
            start = self._end_of(_INSIDE_SUPERBLANK, data, 0)
            if data[start : start + 1] != b"]":
                return [self._consume(data, 0, start)]
            self._superblank_line = None
        pieces: list[bytes] = []
        position = start
        match = _NEXT_UNIT.match
        while found := match(data, position):
            pieces += found.groups()
            position = found.end()
        end = self._end_of(_WHOLE_BLANK, data, position)
        if data[end : end + 1] == b"[":
            self._superblank_line = self.line + data.count(b"\n", 0, end)
            end = self._end_of(_INSIDE_SUPERBLANK, data, end + 1)
        pieces.append(self._consume(data, position, end))
        pieces[0] = data[:start] + pieces[0]
        longest = max(map(len, pieces[1::2]), default=0) if len(data) > MAX_UNIT_BYTES else 0
        if max(longest, len(self._rest) - 1) > MAX_UNIT_BYTES:
            raise self.fault(f"a unit is longer than {MAX_UNIT_BYTES:,} bytes", "Look for a lost `$`.")
        return pieces

    def finish(self) -> bytes:
        """End the input, or a NUL-ended segment of it. Returns the last of the blank."""
        if self._superblank_line is not None:
            self.line = self._superblank_line
            raise self.fault("a `[` is never closed", f"A literal bracket is written `\\[`. {ANALYSE_FIRST}")
        rest, self._rest = self._rest, b""
        if rest.startswith(b"^"):
            start = rest[:40].decode(errors="ignore").split("\n")[0]
            cure = f"Check that the program before this one finished. {ANALYSE_FIRST}"
            raise self.fault(f"the input ends inside the unit `{start}`", cure)
        return rest

    def fault(self, cause: str, cure: str) -> UserError:
        return UserError(cause, cure, file=self.file, line=self.line)

    def _consume(self, data: bytes, start: int, end: int) -> bytes:
        self.line += data.count(b"\n", 0, end)
        self._rest = data[end:]
        return data[start:end]

    @staticmethod
    def _end_of(pattern: re.Pattern[bytes], data: bytes, start: int) -> int:
        found = pattern.match(data, start)
        return found.end() if found else start


def scan(data: bytes, file: FilePath | None = None) -> list[bytes]:
    """A whole stream as blank, unit, blank, ..., blank."""
    scanner = Scanner(file)
    pieces = scanner.feed(data)
    pieces[-1] += scanner.finish()
    return pieces


def join_pieces(pieces: list[bytes]) -> bytes:
    """The inverse of `scan`."""
    marked = pieces.copy()
    marked[1::2] = [b"^%b$" % unit for unit in pieces[1::2]]
    return b"".join(marked)


def read_unit_lines(lines: Iterable[str], file: FilePath | None = None) -> Iterator[list[str]]:
    """The units that end on each line of a stream, as text. Refuses a stream with no unit at all."""
    scanner = Scanner(file)
    seen = False
    for line in lines:
        units = scanner.feed(line.encode() + b"\n")[1::2]
        seen = seen or bool(units)
        yield [unit.decode() for unit in units]
    scanner.finish()
    if not seen:
        raise UserError("there is no `^word/analysis$` unit in it", ANALYSE_FIRST, file=file)
