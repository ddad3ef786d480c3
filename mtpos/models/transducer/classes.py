"""Reads and writes the table of bilingual classes, and labels a corpus with them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.files.tables import read_table, write_row
from mtpos.models.transducer.bitext import Bitext, Sentence

_HEADINGS = ("class", "source", "target", "count")
_COUNT = re.compile(r"[0-9]{1,17}")


class ClassMember(NamedTuple):
    """A source word with its translation, which can stand in for the others of its class.

    Attributes:
        label: The name of the class.
        source, target: The two words.
        times: How often they were seen together.
    """

    label: str
    source: str
    target: str
    times: int = 1


def class_table(members: Iterable[ClassMember]) -> bytes:
    """Return the members as the bytes of a TSV table, with a row of headings."""
    return "".join(write_row(*row) for row in [_HEADINGS, *members]).encode()


def read_classes(path: FilePath, encoding: str | None) -> list[ClassMember]:
    """Read a table of class members: a class, a source word, a target word and perhaps a count on each row.

    A missing count is 1. Raise `UserError` if a row lacks its class or source word, or its count is no number.
    """
    members = []
    for line, (label, source, target, *rest) in read_table(path, 3, _HEADINGS, encoding):
        count = rest[0] if rest else "1"
        if not (label and source and _COUNT.fullmatch(count)):
            cure = "A row is a class, a source word, a target word and perhaps a count."
            raise UserError("this row is not a member of a class", cure, file=path, line=line)
        members.append(ClassMember(label, source, target, int(count)))
    return members


def labelled_corpus(bitext: Bitext, members: Sequence[ClassMember]) -> Iterable[tuple[Sentence, Sentence]]:
    """Yield each pair of sentences, with the cross-aligned words that form a member replaced by its label."""
    labels = {(member.source, member.target): member.label for member in members}
    for source, target, links in zip(bitext.sources, bitext.targets, bitext.cross, strict=True):
        left, right = list(source), list(target)
        for i, j in links:
            if label := labels.get((source[i], target[j])):
                left[i] = right[j] = label
        yield tuple(left), tuple(right)
