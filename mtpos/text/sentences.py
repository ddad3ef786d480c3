"""Reads sentences of tokens from raw text, tokenised text, CoNLL-U or a stream."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.text.conllu import MISC, Sentence, looks_like_conllu, new_sentence, parse_conllu
from mtpos.text.stream import (
    cut_into_sentences,
    ends_sentence,
    is_stream,
    read_unit_lines,
    split_fields,
    unescape,
)
from mtpos.text.tokens import token_spans

# A longer sentence is cut, except in CoNLL-U.
MAX_SENTENCE_TOKENS = 1000
FULL_STOPS = frozenset(".!?。！？।")


def read_sentences(path: FilePath, form: str = "auto", encoding: str | None = None) -> Iterator[Sentence]:
    lines = read_lines(path, encoding)
    head = list(islice(lines, 200))
    lines = chain(head, lines)
    form = _guess_form(head) if form == "auto" else form
    if form == "conllu":
        return parse_conllu(lines, path)
    if form == "text":
        return (sentence for line in lines for sentence in _raw_sentences(line))
    rows = _stream_rows(lines, path) if form == "stream" else map(str.split, lines)
    cuts = (
        row[start : start + MAX_SENTENCE_TOKENS]
        for row in rows
        for start in range(0, len(row), MAX_SENTENCE_TOKENS)
    )
    return map(new_sentence, cuts)


def read_treebank(path: FilePath, encoding: str | None) -> list[Sentence]:
    sentences = list(read_sentences(path, "conllu", encoding))
    if not any(word[3] != "_" for sentence in sentences for word in sentence.words):
        raise UserError("it has no UPOS tags", "Give a tagged CoNLL-U file.", file=path)
    return sentences


def _guess_form(head: list[str]) -> str:
    if looks_like_conllu(head):
        return "conllu"
    if is_stream("\n".join(head)):
        return "stream"
    # In tokenised text a final mark stands alone.
    endings = [line.split()[-1] for line in head if line.strip() and line.rstrip()[-1] in FULL_STOPS]
    return "tokens" if sum(len(ending) == 1 for ending in endings) > len(endings) / 2 else "text"


def _raw_sentences(line: str) -> Iterator[Sentence]:
    spans, start = token_spans(line), 0
    for end, (left, right) in enumerate(spans, 1):
        following = line[right : right + 2]
        closes = line[left:right] in FULL_STOPS and following[:1] == " " and not following[1:].islower()
        if closes or end == len(spans) or end - start == MAX_SENTENCE_TOKENS:
            sentence = new_sentence(line[a:b] for a, b in spans[start:end])
            for word, (_, b) in zip(sentence.words, spans[start:end], strict=True):
                if line[b : b + 1].strip():
                    word[MISC] = "SpaceAfter=No"
            yield sentence
            start = end


def _stream_rows(lines: Iterable[str], path: FilePath) -> Iterator[list[str]]:
    """The surface forms of each sentence. A line ends one too, unless the stream has a word on each line."""

    def units_and_line_ends() -> Iterator[str | None]:
        for units in read_unit_lines(lines, path):
            yield from units
            if len(units) != 1:
                yield None

    for sentence in cut_into_sentences(
        units_and_line_ends(), lambda unit: unit is None or ends_sentence(unit)
    ):
        surfaces = (unescape(split_fields(unit)[0].partition("<")[0]) for unit in sentence if unit)
        yield [" ".join(surface.split()) for surface in surfaces if surface.strip()]
