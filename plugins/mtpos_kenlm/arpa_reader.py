"""Reads the ARPA files of SRILM, IRSTLM and the CMU toolkits, whose layout is freer than kenlm allows."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import logging
import lzma
import math
import re
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import mtpos

log = logging.getLogger("mtpos.kenlm")

# ARPA files write this for the logarithm of zero.
LOG_ZERO = -99.0
# IRSTLM's smoothing can lift a log probability a little above 0. Beyond this it is some other number.
_MAX_LOG_PROBABILITY = 1.0
_MAX_LINE_CHARACTERS = 1 << 20
_COUNT = re.compile(r"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})")
_SECTION = re.compile(r"\\(\d{1,3})-grams\s*:?")
_OPENERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
# The start of a binary file tells which toolkit made it, and so what the cure is.
_BINARY_FORMATS = {
    ("blmt", "Qblmt"): ("IRSTLM", "Convert it with `compile-lm --text=yes MODEL NEW.arpa`."),
    ("SRILM_BINARY",): ("SRILM", "Convert it with `ngram -order N -lm MODEL -write-lm NEW.arpa`."),
    ("mmap lm ",): ("kenlm", "Decompress it, or give the ARPA file that it was built from."),
}
_REBUILD = "Mend it there, or build the model again."


class Ngram(NamedTuple):
    """One line of an ARPA file: its words, and log10 of their probability and back-off weight."""

    words: tuple[str, ...]
    probability: float
    backoff: float


class ArpaReader:
    """A reader that passes once over an ARPA file. Making it reads the header; `ngrams` gives the rest.

    `counts` holds the declared number of n-grams of each order. `is_intermediate` marks IRSTLM's iARPA,
    whose probabilities still lack the share of the lower orders.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self.counts: dict[int, int] = {}
        self.is_intermediate = self._is_quantised = False
        self._line_number = 0
        self._lines = self._read_lines()
        self._skip_preamble()
        self._read_counts()
        self.order = max(self.counts)

    def _fault(self, cause: str, cure: str = _REBUILD) -> mtpos.UserError:
        """Return a `UserError` that names the file and the line last read."""
        return mtpos.UserError(cause, cure, file=self.path, line=self._line_number or None)

    def _read_lines(self) -> Iterator[str]:
        """Yield the lines that are not blank, with spaces for tabs. Other white space can be part of a word.

        Outer spaces are stripped and the lines are counted. A file that cannot be read raises `UserError`.
        """
        try:
            with _open_text(self.path) as file:
                while line := file.readline(_MAX_LINE_CHARACTERS):
                    self._line_number += 1
                    if line := line.replace("\t", " ").strip(" \n"):
                        yield line
        except (OSError, EOFError, UnicodeError, lzma.LZMAError, zlib.error) as error:
            raise self._fault(f"cannot read it: {error}", "Check the file, or copy it again.") from None

    def _skip_preamble(self) -> None:
        """Read past the line that opens the data, and refuse a file that has none.

        The first line tells the dialect on the way, and a binary model is refused too.
        """
        for position, line in enumerate(self._lines):
            if position == 0:
                self._detect_dialect(line)
            if line == "\\data\\":
                return
        raise mtpos.UserError(
            "this is not an ARPA or binary language model: it has no line `\\data\\`",
            "For raw text use --target-text, or build a model with `mtpos lm`.",
            file=self.path,
        )

    def _detect_dialect(self, first_line: str) -> None:
        """Note from the first line whether the file is iARPA or qARPA, and refuse a binary model."""
        for marks, (maker, cure) in _BINARY_FORMATS.items():
            if first_line.startswith(marks):
                raise self._fault(f"this is a binary model of {maker}, which cannot be loaded as it is", cure)
        self.is_intermediate = first_line.startswith("iARPA")
        self._is_quantised = first_line.startswith("qARPA")

    def _read_counts(self) -> None:
        """Read the declared number of n-grams of each order into `counts`, and then the heading of the unigrams.

        Raise `UserError` if the count of the unigrams or their heading is missing.
        """
        line = next(self._lines, "")
        while count := _COUNT.fullmatch(line):
            self.counts[int(count[1])] = int(count[2])
            line = next(self._lines, "")
        if 1 not in self.counts:
            raise self._fault(f"expected `ngram 1=COUNT`, and found {_quoted(line)}")
        if _section_order(line) != 1:
            raise self._fault(f"expected a count or `\\1-grams:`, and found {_quoted(line)}")

    def ngrams(self) -> Iterator[Ngram]:
        """Yield the n-grams by ascending order, with quantised numbers decoded and all numbers finite.

        Raise `UserError` if the file is malformed or cut short. Counts that differ from the header's only get a
        warning.
        """
        found = dict.fromkeys(self.counts, 0)
        order, codebook = 1, self._read_codebook()
        for line in self._lines:
            if line[0] != "\\":
                found[order] += 1
                yield self._parse_ngram(line, order, codebook)
            elif line.startswith("\\end\\"):
                break
            elif (following := _section_order(line)) > order and following in self.counts:
                order, codebook = following, self._read_codebook()
            else:
                raise self._fault(f"{_quoted(line)} is out of order, or has no count under `\\data\\`")
        else:
            if found != self.counts:
                raise self._fault("the model is cut short: it has no `\\end\\`", "Copy it again.")
        if found != self.counts:
            listed, declared = (", ".join(map(str, counts.values())) for counts in (found, self.counts))
            log.warning("%s: it lists %s n-grams of each order, and declares %s", self.path, listed, declared)

    def _read_codebook(self) -> list[list[float]] | None:
        """Read and return the codebook that opens a qARPA section, or return None for any other file.

        A codebook is a count, and then that many rows of a probability and a back-off weight. Each row gets a 0 at its
        end, in case it lacks the weight. A malformed codebook raises `UserError`.
        """
        if not self._is_quantised:
            return None
        size = next(self._lines, "")
        if not re.fullmatch("[0-9]{1,9}", size):
            raise self._fault(f"expected the size of a qARPA codebook, and found {_quoted(size)}")
        rows = (next(self._lines, "").split() or [""] for _ in range(int(size)))
        return [[*map(self._number, row), 0.0] for row in rows]

    def _parse_ngram(self, line: str, order: int, codebook: list[list[float]] | None) -> Ngram:
        """Return the n-gram on one line of the section of this order, or raise `UserError` if it is malformed.

        The back-off weight is 0 if the line has none, and always at the highest order.
        """
        fields = [field for field in line.split(" ") if field]
        if len(fields) not in (order + 1, order + 2):
            expected = f"a number, {order} word{'s' * (order > 1)} and perhaps a back-off weight"
            raise self._fault(f"expected {expected}, and found {_quoted(line)}")
        probability = self._value(fields[0], codebook, 0)
        if probability > _MAX_LOG_PROBABILITY:
            raise self._fault(f"{probability:g} is not the logarithm of a probability")
        # Nothing backs off from the highest order, whatever weight the file gives it.
        has_backoff = len(fields) == order + 2
        backoff = self._value(fields[-1], codebook, 1) if has_backoff else 0.0
        return Ngram(tuple(fields[1 : order + 1]), probability, backoff if order < self.order else 0.0)

    def _value(self, text: str, codebook: list[list[float]] | None, column: int) -> float:
        """Return the number that `text` stands for: itself, or with a codebook, this column of the row it names.

        Raise `UserError` if it is no number, or names no row.
        """
        if codebook is None:
            return self._number(text)
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= len(codebook):
            raise self._fault(f"{_quoted(text)} is not a row of the qARPA codebook")
        return codebook[int(text)][column]

    def _number(self, text: str) -> float:
        """Return `text` as a finite number, with `LOG_ZERO` for minus infinity, or raise `UserError`."""
        try:
            # Programs built for Windows print minus infinity as -1.#INF.
            number = -math.inf if text.startswith("-1.#INF") else float(text)
        except ValueError:
            number = math.nan
        if math.isnan(number) or number == math.inf:
            raise self._fault(f"expected a number, and found {_quoted(text)}")
        return LOG_ZERO if number == -math.inf else number


def _open_text(path: str) -> io.TextIOWrapper:
    """Open a file, compressed or not, as UTF-8 or UTF-16 text. Invalid bytes are kept, to be written back unchanged."""
    with open(path, "rb") as file:
        head = file.read(8)
    opener: Callable[..., Any] = next((o for mark, o in _OPENERS.items() if head.startswith(mark)), open)
    with opener(path, "rb") as file:
        is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return io.TextIOWrapper(opener(path, "rb"), "utf-16" if is_wide else "utf-8-sig", "surrogateescape")


def _section_order(line: str) -> int:
    """Return the order of the n-grams whose section this line opens, or 0 if it opens none."""
    section = _SECTION.fullmatch(line)
    return int(section[1]) if section else 0


def _quoted(text: str) -> str:
    """Return the start of `text` in backquotes for a message, or "the end of the file" if it is empty.

    Characters that cannot be printed are shown as `?`.
    """
    shown = "".join(character if character.isprintable() else "?" for character in text[:60])
    return f"`{shown}`" if text else "the end of the file"
