"""Reads sentence-aligned text and its word alignments."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple
from unicodedata import normalize

from mtpos.algorithms.ibm import Links, align
from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_text_chunks
from mtpos.text.stream import is_stream, split_fields, units_in

MAX_SENTENCE_WORDS = 1000
Sentence = tuple[str, ...]
# This many lines are read to tell whether a file is a stream.
_LINES_PROBED = 20
_TOKEN = re.compile(r"[^ \t\r\n]+")
_LINK = re.compile(r"([0-9]{1,6})-([0-9]{1,6})")


class Bitext(NamedTuple):
    """Parallel text with its word alignments. Each field has an entry for each pair of sentences.

    Attributes:
        sources, targets: The sentences, as tuples of words.
        links: A source word for each target word that has one, as (source position, target position).
        cross: The links that the alignments in both directions agree on.
    """

    sources: list[Sentence]
    targets: list[Sentence]
    links: list[Links]
    cross: list[Links]


class Side(NamedTuple):
    """The sentences of one language. In a stream, a word is the last analysis of a unit."""

    sentences: list[Sentence]
    is_stream: bool


def split_tokens(line: str) -> list[str]:
    """Split a line at ASCII blanks only, as fast_align does: `1 500` with a no-break space is one token."""
    return _TOKEN.findall(line)


def _read_normalised_lines(path: FilePath, encoding: str | None) -> list[str]:
    """Return the lines of a file, in Unicode's NFC and without byte order marks.

    A carriage return ends a line only in a file with no line feeds. Elsewhere it is a blank, as for fast_align.
    """
    text = normalize("NFC", "".join(read_text_chunks(path, encoding)))
    end = "\n" if "\n" in text else "\r"
    return [line.removeprefix("\ufeff") for line in text.removesuffix(end).split(end)] if text else []


def read_side(path: FilePath, encoding: str | None) -> Side:
    """Read one language's file of a parallel text: a sentence on each line, as plain tokens or as a stream.

    In a stream, a word is the last analysis of a unit. Raise `UserError` if the file has no words, or a sentence has
    more than `MAX_SENTENCE_WORDS`.
    """
    lines = _read_normalised_lines(path, encoding)
    has_units = is_stream("\n".join(lines[:_LINES_PROBED]))
    sentences = []
    for number, line in enumerate(lines, 1):
        words = [split_fields(unit)[-1] for unit in units_in(line)] if has_units else split_tokens(line)
        sentences.append(tuple(filter(None, words)))
        if len(sentences[-1]) > MAX_SENTENCE_WORDS:
            cause = f"a sentence has more than {MAX_SENTENCE_WORDS:,} words"
            raise UserError(cause, "Put each sentence on a line of its own.", file=path, line=number)
    if not any(sentences):
        raise UserError("there are no words in it", "Check the path.", file=path)
    return Side(sentences, has_units)


def read_parallel(source: FilePath, target: FilePath, encoding: str | None) -> tuple[Side, Side]:
    """Read both files of a parallel text. Raise `UserError` unless they have equally many sentences.

    Lines at the end that are blank on both sides are dropped first.
    """
    sources, targets = read_side(source, encoding), read_side(target, encoding)
    # Blank lines at the end do not count, unless the other side has words there.
    size = max(
        number for side in (sources, targets) for number, words in enumerate(side.sentences, 1) if words
    )
    del sources.sentences[size:], targets.sentences[size:]
    if len(sources.sentences) != len(targets.sentences):
        cause = f"{source} has {len(sources.sentences):,} lines and {target} has {len(targets.sentences):,}"
        raise UserError(cause, "Each line of one must translate the same line of the other.")
    return sources, targets


def align_sentences(sources: list[Sentence], targets: list[Sentence]) -> Bitext:
    """Align the words of the sentences with the built-in IBM models, and return them with their links."""
    found = align(sources, targets)
    return Bitext(sources, targets, found["direct"], found["cross"])


def read_links(
    path: FilePath, sources: list[Sentence], targets: list[Sentence], encoding: str | None
) -> list[Links]:
    """Read another tool's alignment of these sentences, which has a line of `i-j` links for each pair.

    eflomal also splits tokens at other spaces, such as no-break ones. If the links fit only such pieces, they are read
    as positions of pieces. Raise `UserError` if the number of lines is wrong, or a link fits neither way.
    """
    lines = _read_normalised_lines(path, encoding)
    if len(lines) < len(sources) or any(map(str.strip, lines[len(sources) :])):
        cause = f"it has {len(lines):,} lines and the texts have {len(sources):,}"
        raise UserError(cause, "Align these very texts.", file=path)
    try:
        return _parse_links(lines, sources, targets, lambda sentence: range(len(sentence)), path)
    except UserError:
        return _parse_links(lines, sources, targets, _token_of_each_piece, path)


def _token_of_each_piece(sentence: Sentence) -> Sequence[int]:
    """Split the tokens at every kind of space, and return the position of the token that each piece comes from."""
    return [place for place, token in enumerate(sentence) for _ in token.split()]


def _parse_links(
    lines: list[str],
    sources: list[Sentence],
    targets: list[Sentence],
    places: Callable[[Sentence], Sequence[int]],
    path: FilePath,
) -> list[Links]:
    """Parse a line of `i-j` links for each pair of sentences. Raise `UserError` if a link does not fit.

    `places` maps the positions that the other tool counts in a sentence to the positions of its tokens. A repeated link
    is kept once.
    """
    alignments: list[Links] = []
    for number, (line, *pair) in enumerate(zip(lines, sources, targets, strict=False), 1):
        source, target = map(places, pair)
        links = []
        for link in line.split():
            found = _LINK.fullmatch(link)
            if not found or int(found[1]) >= len(source) or int(found[2]) >= len(target):
                cause = f"{link[:30]} is no link between {len(source)} source and {len(target)} target words"
                raise UserError(
                    cause, "Write i-j, counted from 0, with the source first.", file=path, line=number
                )
            links.append((source[int(found[1])], target[int(found[2])]))
        alignments.append(list(dict.fromkeys(links)))
    return alignments
