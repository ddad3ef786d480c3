"""Reads sentence-aligned text and its word alignments."""

from __future__ import annotations

import re
from typing import NamedTuple

from mtpos.algorithms.ibm import Links, align, one_to_one
from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.text.stream import is_stream, split_fields, split_text

MAX_SENTENCE_WORDS = 1000
Sentence = tuple[str, ...]


class Bitext(NamedTuple):
    """Links are (source position, target position). `cross` has those that both directions agree on."""

    sources: list[Sentence]
    targets: list[Sentence]
    links: list[Links]
    cross: list[Links]


def check_length(sentence: Sentence, path: FilePath | None, line: int) -> Sentence:
    if len(sentence) > MAX_SENTENCE_WORDS:
        cause = f"a sentence has more than {MAX_SENTENCE_WORDS:,} words"
        raise UserError(cause, "Put each sentence on a line of its own.", file=path, line=line)
    return sentence


class Side(list[Sentence]):
    """The sentences of one language. In a stream, a word is the last analysis of a unit."""

    is_stream = False


def read_tokens(path: FilePath, encoding: str | None) -> Side:
    """A sentence a line. Blank lines at the end do not count."""
    lines = list(read_lines(path, encoding))
    while lines and not lines[-1].strip():
        lines.pop()
    if not lines:
        raise UserError("there are no words in it", "Check the path.", file=path)
    side = Side()
    side.is_stream = is_stream("\n".join(lines[:20]))
    for number, line in enumerate(lines, 1):
        words = (
            [split_fields(unit)[-1] for unit in split_text(line)[0][1::2]] if side.is_stream else line.split()
        )
        side.append(check_length(tuple(filter(None, words)), path, number))
    return side


def read_parallel(source: FilePath, target: FilePath, encoding: str | None) -> tuple[Side, Side]:
    sources, targets = read_tokens(source, encoding), read_tokens(target, encoding)
    if len(sources) != len(targets):
        cause = f"{source} has {len(sources):,} lines and {target} has {len(targets):,}"
        raise UserError(cause, "Each line of one must translate the same line of the other.")
    return sources, targets


def make_bitext(
    sources: list[Sentence],
    targets: list[Sentence],
    alignment: FilePath | None,
    first: int | None,
    encoding: str | None,
) -> Bitext:
    """`first` keeps that many pairs."""
    if alignment:
        links = _read_links(alignment, sources, targets, encoding)[:first]
        return Bitext(sources[:first], targets[:first], links, list(map(one_to_one, links)))
    return aligned(sources[:first], targets[:first])


def aligned(sources: list[Sentence], targets: list[Sentence]) -> Bitext:
    found = align(sources, targets)
    return Bitext(sources, targets, found["direct"], found["cross"])


def _read_links(
    path: FilePath, sources: list[Sentence], targets: list[Sentence], encoding: str | None
) -> list[Links]:
    lines = list(read_lines(path, encoding))
    if len(lines) < len(sources) or any(map(str.strip, lines[len(sources) :])):
        cause = f"it has {len(lines):,} lines and the texts have {len(sources):,}"
        raise UserError(cause, "Align these very texts.", file=path)
    alignments: list[Links] = []
    for number, (line, source, target) in enumerate(zip(lines, sources, targets, strict=False), 1):
        alignments.append([])
        for link in dict.fromkeys(line.split()):
            found = re.fullmatch(r"([0-9]{1,6})-([0-9]{1,6})", link)
            if not found or int(found[1]) >= len(source) or int(found[2]) >= len(target):
                cause = f"{link[:30]} is no link between {len(source)} source and {len(target)} target words"
                raise UserError(
                    cause, "Write i-j, counted from 0, with the source first.", file=path, line=number
                )
            alignments[-1].append((int(found[1]), int(found[2])))
    return alignments
