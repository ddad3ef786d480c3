"""Turns lines and paragraphs into sentences, in the same way for every format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

_STOPS = tuple(".!?…。！？।؟۔")
_CLOSING_MARKS = "\"'”’»)]"
# It starts with one class of characters, for which `re` scans far faster than for two branches.
_SENTENCE_END = re.compile(
    r"""[.!?…।؟۔。！？](?:(?<![。！？])["'”’»)\]]* (?=\S)|(?<=[。！？])(?=[^"'”’»)\]」]))"""
)
# A word with a capital and at most this many letters may be a title or an initial, as in `Mrs. J. Smith`.
_LONGEST_ABBREVIATION = 3
# Text with no sentence marks is cut at this length, so that it can still be sampled and analysed in batches.
MAX_SENTENCE_WORDS = 400
_NARROWEST, _WIDEST, _FEWEST_WRAPPED_LINES = 30, 132, 10
# In wrapped text, a line that goes on has mostly filled this much of the width.
_FULL_LINE = 0.75


def _ends_in_stop(text: str) -> bool:
    return text.rstrip().rstrip(_CLOSING_MARKS).endswith(_STOPS)


def unwrapped(lines: Iterator[str], first_lines: Sequence[str]) -> Iterator[str]:
    """Return the lines, joined into paragraphs if the `first_lines` show that the text is wrapped at a fixed width.

    That is so if most of them come near the longest, and break off in the middle of a sentence.
    """
    lengths = sorted(map(len, first_lines))
    width = lengths[len(lengths) * 9 // 10] if len(lengths) >= _FEWEST_WRAPPED_LINES else 0
    broken = [line for line in first_lines if len(line) >= _FULL_LINE * width and not _ends_in_stop(line)]
    is_wrapped = _NARROWEST <= width <= _WIDEST and 2 * len(broken) > len(first_lines)
    # Lines with no sentence end inside them are headlines, or sentences that have lost their marks.
    has_sentences = is_wrapped and _SENTENCE_END.search("\n".join(broken))
    return _paragraphs(lines, _FULL_LINE * width) if has_sentences else lines


def _paragraphs(lines: Iterator[str], full_length: float) -> Iterator[str]:
    """Yield the lines, with each that is full and has no final stop joined to the next. Blank lines stay."""
    held: list[str] = []
    for line in lines:
        held.append(line)
        if len(line) < full_length or _ends_in_stop(line) or len(held) > MAX_SENTENCE_WORDS:
            yield " ".join(held)
            if len(held) > 1 and not line.strip():
                yield ""
            held = []
    yield " ".join(held)


def sentences_of(paragraphs: Iterable[str]) -> Iterator[str]:
    """Yield the sentences of the paragraphs, with single spaces between their words.

    A paragraph that starts in lower case goes on with the one before, if that has no final stop and is not blank.
    """
    held = ""
    for paragraph in paragraphs:
        if not paragraph.isprintable() or "  " in paragraph:
            paragraph = " ".join(paragraph.split())
        paragraph = paragraph.strip()
        if held and paragraph[:1].islower() and not held.endswith(_STOPS):
            paragraph = f"{held} {paragraph}"
        elif held:
            yield held
        held = paragraph
        if len(paragraph) > 2 * MAX_SENTENCE_WORDS or _SENTENCE_END.search(paragraph):
            *whole, held = _split(paragraph)
            yield from whole
    if held:
        yield held


def _split(paragraph: str) -> Iterator[str]:
    """Yield the sentences of a paragraph, and cut any that has over `MAX_SENTENCE_WORDS`."""
    start = 0
    for end in [
        *(found.end() for found in _SENTENCE_END.finditer(paragraph) if _ends_sentence(found)),
        len(paragraph),
    ]:
        sentence, start = paragraph[start:end].strip(), end
        if sentence.count(" ") < MAX_SENTENCE_WORDS:
            yield sentence
        else:
            words = sentence.split(" ")
            for first in range(0, len(words), MAX_SENTENCE_WORDS):
                yield " ".join(words[first : first + MAX_SENTENCE_WORDS])


def _ends_sentence(stop: re.Match[str]) -> bool:
    """Return whether a stop ends its sentence: no small letter or digit follows, and it ends no abbreviation."""
    text = stop.string
    if text[stop.end()].islower() or text[stop.end()].isdigit():
        return False
    word = text[text.rfind(" ", 0, stop.start()) + 1 : stop.start()].lstrip("\"'“‘«([")
    is_short = len(word) <= _LONGEST_ABBREVIATION and (word[:1].isupper() or word.isdigit())
    return stop[0][0] != "." or not (is_short or "." in word or len(word) == 1)
