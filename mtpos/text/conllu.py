"""Reads and writes CoNLL-U."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

# These are the indexes of the columns in a row.
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(8)
MISC = 9
_COLUMNS = 10
EMPTY = "_"

# A row is a word (3), a token of several words (3-4) or an empty node (3.1).
_ROW_ID = re.compile(r"[0-9]+(-[0-9]+|\.[1-9][0-9]*)?")
# A spreadsheet's version is recognised too, so that it is refused rather than read as raw text.
_ROW_START = re.compile(
    r"""
    "? [0-9][-.0-9]* "?                                     # a number, perhaps quoted, and then
    (?: \t                                                  # a tab,
      | (?P<separator> [,;] )                               # or another separator,
        (?= .* (?P=separator) "?_"? (?: (?P=separator) | $ ) )  # if a later cell is just _
    )
    """,
    re.VERBOSE,
)
# A row may have lost some columns and still be meant as CoNLL-U.
_MIN_SEPARATORS = 7


class Token(NamedTuple):
    """A stretch of the text, the space after it, and the rows of its words."""

    form: str
    space: str
    rows: list[list[str]]


def plain_text(tokens: Iterable[Token]) -> str:
    """Return the running text of the tokens, with the spaces between them."""
    return "".join(token.form + token.space for token in tokens).strip()


class Sentence(NamedTuple):
    """A sentence as CoNLL-U has it.

    Attributes:
        lines: The sentence's comments and rows, each a list of cells.
        words: The rows that are words. They are the same lists as in `lines`, so a change shows in `text`.
    """

    lines: list[list[str]]
    words: list[list[str]]

    @property
    def forms(self) -> list[str]:
        return [word[FORM] for word in self.words]

    def tokens(self) -> Iterator[Token]:
        """Yield the tokens of the sentence's text, each with the rows of its words.

        A row such as `3-4` stands for the words that it covers. Empty nodes, such as `3.1`, have no text.
        """
        covered = 0
        for row in self.lines:
            if len(row) == 1 or "." in row[ID]:
                continue
            first, _, last = row[ID].partition("-")
            if int(first) > covered:
                covered = int(last or first)
                words = self._words_between(int(first), covered) if last else [row]
                yield Token(row[FORM], "" if "SpaceAfter=No" in row[MISC].split("|") else " ", words)

    def _words_between(self, first: int, last: int) -> list[list[str]]:
        """Return the rows of the words whose IDs are from `first` to `last`, both included."""
        return [word for word in self.words if first <= int(word[ID]) <= last]

    def with_comments(self, number: int) -> Sentence:
        """Return the sentence with the comments `sent_id = number` and `text` added, where it lacks them."""
        names = {line[0][1:].partition("=")[0].strip() for line in self.lines if len(line) == 1}
        missing = []
        if "sent_id" not in names:
            missing.append([f"# sent_id = {number}"])
        if "text" not in names:
            missing.append([f"# text = {plain_text(self.tokens())}"])
        comments = len(list(takewhile(lambda line: len(line) == 1, self.lines)))
        return Sentence([*self.lines[:comments], *missing, *self.lines[comments:]], self.words)

    def text(self) -> str:
        """Return the sentence in CoNLL-U format, with its closing empty line."""
        return "".join("\t".join(line) + "\n" for line in self.lines) + "\n"


def new_sentence(forms: Iterable[str]) -> Sentence:
    """Return a sentence of these words, in which only ID and FORM are filled."""
    other_cells = [EMPTY] * (_COLUMNS - 2)
    words = [[str(number), form, *other_cells] for number, form in enumerate(forms, 1)]
    return Sentence(words.copy(), words)


def looks_like_conllu(lines: Iterable[str]) -> bool:
    """Return whether any line starts as a CoNLL-U row and has eight columns or more, even from a spreadsheet."""
    for line in lines:
        start = _ROW_START.match(line)
        if start and line.count(start["separator"] or "\t") >= _MIN_SEPARATORS:
            return True
    return False


def parse_conllu(lines: Iterable[str], path: FilePath) -> Iterator[Sentence]:
    """Yield the sentences in the lines of the file `path`. Comments with no words after them join the next one.

    Raise UserError for a malformed row.
    """
    sentence = Sentence([], [])
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line:
            if sentence.words:
                yield sentence
                sentence = Sentence([], [])
        elif line.startswith("#"):
            sentence.lines.append([line])
        else:
            cells = _parse_row(line, path, number)
            sentence.lines.append(cells)
            if cells[ID].isdigit():
                sentence.words.append(cells)
    if sentence.words:
        yield sentence


def _parse_row(line: str, path: FilePath, number: int) -> list[str]:
    """Return the ten cells of a row, or raise a UserError that names line `number`."""
    cells = line.split("\t")
    if len(cells) != _COLUMNS or not _ROW_ID.fullmatch(cells[ID]) or not cells[FORM]:
        cause = f"this row has {len(cells)} columns, or no number or word"
        cure = "A CoNLL-U row is a whole number, a word and eight more columns, with tabs and no quotes."
        raise UserError(cause, cure, file=path, line=number)
    return cells
