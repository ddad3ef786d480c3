"""Reads a bilingual word list: a table, or the dictd files that FreeDict ships."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_chunks, read_lines
from mtpos.files.tables import read_table

# The headings that each column may bear.
_COLUMNS = ("headword word source lemma", "translation translations english target gloss")
# A remark is anything in brackets of any shape.
_REMARK = re.compile(r"\([^)]*\)|\[[^]]*\]|\{[^}]*\}|<[^>]*>")
_BETWEEN_TRANSLATIONS = re.compile("[;,\n]")

_DICTD_FILE = re.compile(r"(?P<stem>.*)\.(?:index|dict|dict\.dz)")
# A dictd index writes its numbers in base 64.
_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_MAX_DIGITS = 10
# After a headword may come its /pronunciation/ or its <part of speech>.
_AFTER_HEADWORD = re.compile(" [/<]")
_SENSE_NUMBER = re.compile(r"^\s*\d+\.(?=\s|$)|\s\d+\.$")


class _Article(NamedTuple):
    headword: str
    definition: str


def read_word_list(path: FilePath, encoding: str | None) -> dict[str, list[str]]:
    """Return the translations of each headword that has any, from a table or a dictd dictionary.

    The entries of one headword are pooled, and remarks in brackets are dropped. Raise `UserError` if there are no
    translations at all.
    """
    dictd = _DICTD_FILE.fullmatch(str(path))
    articles = _dictd_articles(dictd["stem"]) if dictd else _table_articles(path, encoding)
    translations: dict[str, list[str]] = defaultdict(list)
    for article in articles:
        translations[article.headword] += _split_definition(article.definition)
    if not any(translations.values()):
        raise UserError("it has no translations", "Each row is a headword and its translations.", file=path)
    return {headword: found for headword, found in translations.items() if headword and found}


def _split_definition(definition: str) -> list[str]:
    """Return the translations that a definition lists, without the remarks in brackets.

    Commas, semicolons and line breaks separate them.
    """
    items = _BETWEEN_TRANSLATIONS.split(_REMARK.sub("", definition))
    return [" ".join(item.split()) for item in items if item.strip()]


def _table_articles(path: FilePath, encoding: str | None) -> Iterator[_Article]:
    """Yield the headword and the translations of each row of a TSV or CSV word list.

    The cells after the headword are joined by semicolons.
    """
    for _, (headword, *translations) in read_table(path, len(_COLUMNS), _COLUMNS, encoding):
        yield _Article(headword, ";".join(translations))


def _dictd_articles(stem: str) -> Iterator[_Article]:
    """Yield the headword and the translations of each article of the dictd files `stem`.index and `stem`.dict.

    An article's first line has the headword. Translations stand on the next, and on each that opens with a
    number. The other lines hold definitions in the headword's language, examples, synonyms and notes.
    """
    plain = f"{stem}.dict"
    data = b"".join(read_chunks(plain if Path(plain).exists() else f"{plain}.dz"))
    # Several keys may lead to one article.
    for start, end in dict.fromkeys(_read_dictd_index(f"{stem}.index")):
        text = unicodedata.normalize("NFC", data[start:end].decode(errors="replace"))
        first_line, _, senses = text.partition("\n")
        headword = _AFTER_HEADWORD.split(first_line)[0].strip()
        first, *later = senses.strip().split("\n")
        lines = [first, *filter(_SENSE_NUMBER.match, later)]
        yield _Article(headword, "\n".join(_SENSE_NUMBER.sub("", line) for line in lines))


def _read_dictd_index(path: str) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each article in the data. A line of the index has a key, a start and a size.

    Blank lines and the `00-database` entries are skipped. A malformed line raises `UserError`.
    """
    for number, line in enumerate(read_lines(path), 1):
        key, *fields = line.split("\t")
        describes_the_file = key.replace("-", "").startswith("00database")
        if describes_the_file or not line.strip():
            continue
        numerals = fields[:2]
        if len(numerals) < 2 or not all(map(_is_numeral, numerals)):
            raise UserError("this is not a line of a dictd index", "Check the path.", file=path, line=number)
        start, size = map(_value_of_numeral, numerals)
        yield start, start + size


def _is_numeral(text: str) -> bool:
    """Return whether `text` is a number in the base 64 of a dictd index, of at most `_MAX_DIGITS` digits."""
    return len(text) <= _MAX_DIGITS and all(digit in _DIGITS for digit in text)


def _value_of_numeral(numeral: str) -> int:
    """Return the value of a number that is written in the base 64 of a dictd index."""
    value = 0
    for digit in numeral:
        value = value * len(_DIGITS) + _DIGITS.index(digit)
    return value
