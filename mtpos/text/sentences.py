"""Reads sentences of tokens from raw text, tokenised text, CoNLL-U or a stream."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.text.conllu import EMPTY, MISC, UPOS, Sentence, looks_like_conllu, new_sentence, parse_conllu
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
# The form of a file is guessed from this many lines.
_SAMPLE_LINES = 200


def read_sentences(path: FilePath, form: str = "auto", encoding: str | None = None) -> Iterator[Sentence]:
    """Yield the sentences of a file, as CoNLL-U sentences whatever its form.

    `form` is `text`, `tokens` (a sentence on each line), `conllu`, `stream`, or `auto` to guess. Except in CoNLL-U, a
    sentence is cut at `MAX_SENTENCE_TOKENS`.
    """
    return sentences_in(read_lines(path, encoding), form, path)


def sentences_in(lines: Iterator[str], form: str, path: FilePath) -> Iterator[Sentence]:
    """Return the sentences in these lines of the file `path`, as `read_sentences` does."""
    sample = list(islice(lines, _SAMPLE_LINES))
    lines = chain(sample, lines)
    if form == "auto":
        form = _guess_form(sample)
    if form == "conllu":
        return parse_conllu(lines, path)
    if form == "text":
        return chain.from_iterable(map(_split_raw_line, lines))
    if form == "stream":
        return _cut_to_length(_surface_forms(lines, path))
    return _cut_to_length(map(str.split, lines))


def read_treebank(path: FilePath, encoding: str | None) -> list[Sentence]:
    """Return the sentences of a CoNLL-U file, and refuse one that has no parts of speech."""
    sentences = list(read_sentences(path, "conllu", encoding))
    if all(word[UPOS] == EMPTY for sentence in sentences for word in sentence.words):
        raise UserError("it has no UPOS tags", "Give a tagged CoNLL-U file.", file=path)
    return sentences


def _guess_form(sample: list[str]) -> str:
    """Return `conllu`, `stream`, `tokens` or `text`, whichever the lines of `sample` look like."""
    if looks_like_conllu(sample):
        return "conllu"
    if is_stream("\n".join(sample)):
        return "stream"
    # In tokenised text a final mark stands alone.
    last_words = [line.split()[-1] for line in sample if line.strip()]
    ending_in_stop = [word for word in last_words if word[-1] in FULL_STOPS]
    lone_stops = sum(word in FULL_STOPS for word in ending_in_stop)
    return "tokens" if lone_stops > len(ending_in_stop) / 2 else "text"


def _cut_to_length(sentences: Iterable[list[str]]) -> Iterator[Sentence]:
    """Yield each list of words as a sentence, or as several if it has over `MAX_SENTENCE_TOKENS`.

    An empty list gives none.
    """
    for forms in sentences:
        for start in range(0, len(forms), MAX_SENTENCE_TOKENS):
            yield new_sentence(forms[start : start + MAX_SENTENCE_TOKENS])


def _split_raw_line(line: str) -> Iterator[Sentence]:
    """Tokenise a line of raw text, and yield its sentences.

    A sentence ends with the line, or at a full stop before a space and anything but a small letter. It is also cut at
    `MAX_SENTENCE_TOKENS`.
    """
    spans: list[tuple[int, int]] = []
    for start, end in token_spans(line):
        spans.append((start, end))
        is_last = line[start:end] in FULL_STOPS and _can_follow_sentence(line[end : end + 2])
        if is_last or len(spans) == MAX_SENTENCE_TOKENS:
            yield _sentence_at(spans, line)
            spans = []
    if spans:
        yield _sentence_at(spans, line)


def _can_follow_sentence(two_characters: str) -> bool:
    """Return whether the two characters after a full stop are a space and anything but a small letter."""
    return two_characters.startswith(" ") and not two_characters[1:].islower()


def _sentence_at(spans: list[tuple[int, int]], line: str) -> Sentence:
    """Return the sentence of the tokens at these (start, end) spans of `line`, with `SpaceAfter=No` where due."""
    sentence = new_sentence(line[start:end] for start, end in spans)
    for word, (_, end) in zip(sentence.words, spans, strict=True):
        if line[end : end + 1].strip():
            word[MISC] = "SpaceAfter=No"
    return sentence


def _surface_forms(lines: Iterable[str], path: FilePath) -> Iterator[list[str]]:
    """Yield the surface forms of each sentence of a stream.

    A sentence ends at `<sent>`, or with a line that does not have just one unit.
    """
    for units in cut_into_sentences(_units_and_line_ends(lines, path), _is_sentence_end):
        surfaces = (_surface_of(unit) for unit in units if unit)
        yield [surface for surface in surfaces if surface]


def _units_and_line_ends(lines: Iterable[str], path: FilePath) -> Iterator[str | None]:
    """Yield the units of a stream, and None at the end of each line.

    A line with a single unit gets no None, since some streams have a word on each line.
    """
    for units in read_unit_lines(lines, path):
        yield from units
        if len(units) != 1:
            yield None


def _is_sentence_end(unit: str | None) -> bool:
    """Return whether `unit` ends in `<sent>`, or is None, which stands for the end of a line."""
    return unit is None or ends_sentence(unit)


def _surface_of(unit: str) -> str:
    """Return the unit's surface form, unescaped and with single spaces, or its lemma if it has no surface form."""
    first_field = split_fields(unit)[0]
    without_tags, _, _ = first_field.partition("<")
    return " ".join(unescape(without_tags).split())
