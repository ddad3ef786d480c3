"""Parses the Apertium stream: blanks alternating with units, `^surface/analysis/analysis$`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import AnyStr, TypeVar

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.text.patterns import SUPERBLANK, SUPERBLANK_BODY, any_number_of, text_without

Item = TypeVar("Item")

# These slices pick the units and the blanks out of the pieces of a stream.
UNITS, BLANKS = slice(1, None, 2), slice(0, None, 2)

MAX_UNIT_BYTES = 1 << 20
MAX_ANALYSES = 1000
_MAX_LINES_IN_A_UNIT = 100

_BLANK = any_number_of(r"[^\\\[^]++", r"\\.", SUPERBLANK)
_UNIT = rf"({_BLANK})\^({text_without('$')})\$"
_NEXT_UNIT = re.compile(_UNIT.encode(), re.DOTALL)
_PLAIN_UNIT = re.compile(r"\^([^$]*+)\$")
_WHOLE_BLANK = re.compile(_BLANK.encode(), re.DOTALL)
_INSIDE_SUPERBLANK = re.compile(SUPERBLANK_BODY.encode(), re.DOTALL)
_FIELD = re.compile(rf"/({text_without('/')})", re.DOTALL)
_SPECIAL = re.compile(r"[\\^$/<>\[\]@{}]")
_ESCAPED = re.compile(r"\\(.)", re.DOTALL)
_ANALYSED_UNIT = re.compile(r"\^[^$^\n]*/[^$^\n]*\$")

ANALYSE_FIRST = "Raw text must go through the pair's analyser first (apertium-destxt | lt-proc)."


def escape(text: str) -> str:
    """Return `text` with a backslash before each character that is special in a stream."""
    return _SPECIAL.sub(r"\\\g<0>", text)


def unescape(text: str) -> str:
    """Return `text` with each backslash escape replaced by its character."""
    return _ESCAPED.sub(r"\1", text) if "\\" in text else text


def split_fields(unit: str) -> list[str]:
    """Return the surface form and the analyses in the text between `^` and `$`, still escaped."""
    return _FIELD.findall("/" + unit) if "\\" in unit else unit.split("/")


def format_unit(fields: Iterable[str]) -> str:
    """Return the unit `^field/field$` for fields that are escaped already."""
    return f"^{'/'.join(fields)}$"


def split_stream(data: bytes) -> tuple[list[bytes], int]:
    """Return the pieces of a stream (blank, unit, blank, ..., blank), and how many bytes of `data` they cover.

    Units lose their `^` and `$`. What is left over is an unfinished unit, superblank or escape.
    """
    return _split(data, _NEXT_UNIT, _WHOLE_BLANK)


def split_text(text: str) -> tuple[list[str], int]:
    """Return the pieces of a stream, and how many characters they cover, as `split_stream` does for bytes."""
    return _split(text, re.compile(_UNIT, re.DOTALL), re.compile(_BLANK, re.DOTALL))


def units_in(text: str) -> list[str]:
    """Return the whole units of a stream, without their `^` and `$`, each on one line."""
    units = split_text(text)[0][UNITS] if "[" in text or "\\" in text else _PLAIN_UNIT.findall(text)
    return list(map(_on_one_line, units)) if "\n" in text else units


def _on_one_line(unit: str) -> str:
    """Return the unit with single spaces in place of its line ends and their indents.

    A dictionary entry that was wrapped inside its `<r>` puts these into the analysis.
    """
    return "/".join(" ".join(field.split()) for field in split_fields(unit)) if "\n" in unit else unit


def _split(data: AnyStr, unit: re.Pattern[AnyStr], blank: re.Pattern[AnyStr]) -> tuple[list[AnyStr], int]:
    """Return the alternating blanks and units that the two patterns find in `data`, and where they end."""
    pieces: list[AnyStr] = []
    position = 0
    match = unit.match
    while found := match(data, position):
        pieces += found.groups()
        position = found.end()
    end = _end_of(blank, data, position)
    pieces.append(data[position:end])
    return pieces, end


def superblank_so_far(data: bytes) -> int:
    """Return how many bytes of `data`, which starts with an unclosed `[`, can go out without cutting an escape."""
    return _end_of(_INSIDE_SUPERBLANK, data, 1)


def _end_of(pattern: re.Pattern[AnyStr], data: AnyStr, start: int) -> int:
    """Return the index at which a match of `pattern` at `start` ends, or `start` if there is none."""
    found = pattern.match(data, start)
    return found.end() if found else start


def check_unit_size(size: int, file: FilePath | None = None, line: int | None = None) -> None:
    """Raise a UserError if a unit of this size is over `MAX_UNIT_BYTES`."""
    if size > MAX_UNIT_BYTES:
        cause = f"a unit is longer than {MAX_UNIT_BYTES:,} bytes"
        raise UserError(cause, f"Look for a lost `$`. {ANALYSE_FIRST}", file=file, line=line)


def check_finished(rest: bytes, file: FilePath | None, line: int) -> None:
    """Raise a UserError if `rest`, which `split_stream` left at the end, is an unclosed unit or superblank."""
    if rest.startswith(b"["):
        cure = f"A literal bracket is written `\\[`. {ANALYSE_FIRST}"
        raise UserError("a `[` is never closed", cure, file=file, line=line)
    if rest.startswith(b"^"):
        start = rest[:40].decode(errors="ignore").split("\n")[0]
        cure = f"Check that the program before this one finished. {ANALYSE_FIRST}"
        raise UserError(f"the input ends inside the unit `{start}`", cure, file=file, line=line)


def scan(data: bytes, file: FilePath | None = None) -> list[bytes]:
    """Return a whole stream as blank, unit, blank, ..., blank. Refuse one that ends in a unit or superblank."""
    pieces, end = split_stream(data)
    if end < len(data):
        check_finished(data[end:], file, 1 + data.count(b"\n", 0, end))
        pieces[-1] += data[end:]
    return pieces


def read_unit_lines(lines: Iterable[str], file: FilePath | None = None) -> Iterator[list[str]]:
    """Yield, for each line of a stream, the units that end on it. Refuse a stream with no unit at all.

    An overlong unit is refused too, and so is a unit or superblank that is never closed.
    """
    rest, rest_line, seen = b"", 1, False
    for number, line in enumerate(lines, 1):
        data = rest + line.encode() + b"\n"
        pieces, end = split_stream(data)
        rest_line = number if end or not rest else rest_line
        # What a superblank holds is of no use here, however long it is.
        rest = b"[" if data[end : end + 1] == b"[" else data[end:]
        units = pieces[UNITS]
        if len(data) > MAX_UNIT_BYTES:
            check_unit_size(max(map(len, [rest, *units])), file, rest_line)
        if rest.count(b"\n") > _MAX_LINES_IN_A_UNIT:
            break
        seen = seen or bool(units)
        # Only the first can have begun on an earlier line.
        yield [_on_one_line(units[0].decode()), *map(bytes.decode, units[1:])] if units else []
    check_finished(rest, file, rest_line)
    if not seen:
        raise UserError("there is no `^word/analysis$` unit in it", ANALYSE_FIRST, file=file)


def ends_sentence(unit: str) -> bool:
    """Return whether the text of a unit ends in the tag `<sent>`."""
    return unit.endswith("<sent>")


def cut_into_sentences(
    items: Iterable[Item], is_last: Callable[[Item], object], longest: int | None = None
) -> Iterator[list[Item]]:
    """Yield the items in lists, cut after each that `is_last`, or at `longest` items. No list is empty."""
    sentence: list[Item] = []
    for item in items:
        sentence.append(item)
        if is_last(item) or len(sentence) == longest:
            yield sentence
            sentence = []
    if sentence:
        yield sentence


def is_stream(text: str) -> bool:
    """Return whether the text holds a unit with tags or an unknown word, and so looks like a stream."""
    return bool(re.search(r"(?:^|[\s\]$])\^[^$^]*<[^$^]*\$|\^\*[^$^ ]+\$", text))


def refuse_stream(lines: Iterable[str], file: FilePath) -> Iterator[str]:
    """Return the lines unchanged, but raise a UserError if they are an analysed stream and not raw text."""
    lines = iter(lines)
    head = list(islice(lines, 20))
    text = "\n".join(head)[:20_000]
    if sum(map(len, _ANALYSED_UNIT.findall(text))) > len(text) * 0.7:
        cure = "Give raw text here. Training takes a stream with --analysed or --gold."
        raise UserError("this is an analysed stream, not raw text", cure, file=file)
    return chain(head, lines)
