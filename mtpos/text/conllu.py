"""Reads and writes CoNLL-U."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD = range(7)
MISC = 9
_ROW_ID = re.compile(r"[0-9]+(-[0-9]+|\.[1-9][0-9]*)?")
# A spreadsheet's version is recognised too, so that it is refused rather than read as raw text.
_ROW_START = re.compile(r"""["]?[0-9][-.0-9]*["]?(?:\t|([,;])(?=.*\1["]?_["]?(?:\1|$)))""")


class Sentence(NamedTuple):
    """`lines` are comments and rows, each a list of cells. `words` are the rows that are words."""

    lines: list[list[str]]
    words: list[list[str]]

    @property
    def forms(self) -> list[str]:
        return [word[FORM] for word in self.words]

    def text(self) -> str:
        return "".join("\t".join(line) + "\n" for line in self.lines) + "\n"


def new_sentence(forms: Iterable[str]) -> Sentence:
    words = [[str(number), form, *"________"] for number, form in enumerate(forms, 1)]
    return Sentence(words.copy(), words)


def looks_like_conllu(lines: Iterable[str]) -> bool:
    starts = filter(None, map(_ROW_START.match, lines))
    return any(start.string.count(start[1] or "\t") >= 7 for start in starts)


def parse_conllu(lines: Iterable[str], path: FilePath) -> Iterator[Sentence]:
    sentence = Sentence([], [])
    for number, line in enumerate(lines, 1):
        cells = line.strip().split("\t")
        if not line.strip():
            if sentence.words:
                yield sentence
                sentence = Sentence([], [])
        elif line.lstrip().startswith("#"):
            sentence.lines.append([line.strip()])
        elif len(cells) == 10 and _ROW_ID.fullmatch(cells[ID]) and cells[FORM]:
            sentence.lines.append(cells)
            if cells[ID].isdigit():
                sentence.words.append(cells)
        else:
            cure = "A CoNLL-U row is a whole number, a word and eight more columns, with tabs and no quotes."
            raise UserError(
                f"this row has {len(cells)} columns, or no number or word", cure, file=path, line=number
            )
    if sentence.words:
        yield sentence
