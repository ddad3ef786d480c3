"""Lays out one question."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate

from mtpos.text.stream import unescape
from mtpos.text.tokens import space_between
from mtpos.text.words import parse_analysis
from mtpos.tools.guidance.review import Question

_BOLD, _FAINT, _MARKED, _PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[1;7m", "\x1b[0m"
_MARGIN = "  "
_SENTENCE_LINES = 4
# This many lines of the screen show neither the sentence nor the analyses.
_OTHER_LINES = 5
_MAX_ANALYSES = 9


def page_size(lines: int, has_translations: bool) -> int:
    """Return how many analyses fit on a screen of so many `lines`: at least 1, and at most 9."""
    room = (lines - _SENTENCE_LINES - _OTHER_LINES) // (2 if has_translations else 1)
    return max(1, min(_MAX_ANALYSES, room))


def layout(
    question: Question, shown: range, translations: Sequence[str], heading: str, columns: int
) -> list[str]:
    """Return the lines of the screen for a question: the heading, the sentence, the analyses and the keys.

    `shown` are the indexes of the analyses on this page. `translations` has one for each analysis, or is empty.
    """
    width = max(20, columns - 2 * len(_MARGIN))
    lines = [_FAINT + _fit_to_width(heading, width) + _PLAIN, "", *_sentence_lines(question, width), ""]
    for key, place in enumerate(shown, 1):
        parts = parse_analysis(question.analyses[place], fold=unescape)
        analysis = "  +  ".join(f"{part.lemma}  {part.tags.replace('.', ' ')}" for part in parts)
        lines.append(f"{_BOLD}{key}{_PLAIN}  {_fit_to_width(analysis, width - 3)}")
        if translations:
            lines.append(f"     {_FAINT}{_fit_to_width(translations[place], width - 5)}{_PLAIN}")
    hidden = len(question.analyses) - len(shown)
    keys = [
        f"1-{len(shown)} answer",
        *([f"m more ({hidden})"] if hidden else []),
        "s skip",
        "u undo",
        "q quit",
    ]
    return [_MARGIN + line for line in [*lines, "", _FAINT + _fit_to_width("   ".join(keys), width) + _PLAIN]]


def _sentence_lines(question: Question, width: int) -> list[str]:
    """Return the question's sentence wrapped to `width`, or only the lines around its word if it is long.

    The word is highlighted, and has brackets too for a terminal with no styles.
    """
    lines, used, focus_line, before = [""], 0, 0, ""
    for place, word in enumerate(question.sentence):
        text = _fit_to_width(unescape(word.surface), width - 2)
        space = space_between(before, text)
        before, size = text, sum(_widths(text))
        if place == question.focus:
            text, size = f"{_MARKED}[{text}]{_PLAIN}", size + 2
        if used and used + len(space) + size > width:
            lines.append("")
            used, space = 0, ""
        lines[-1] += space + text
        used += len(space) + size
        if place <= question.focus:
            focus_line = len(lines) - 1
    first = max(0, min(focus_line - _SENTENCE_LINES // 2, len(lines) - _SENTENCE_LINES))
    return lines[first : first + _SENTENCE_LINES]


def _widths(text: str) -> Iterator[int]:
    """Yield the number of terminal columns that each character takes: 0, 1 or 2."""
    for character in text:
        if unicodedata.category(character) in ("Mn", "Me", "Cf"):
            yield 0
        else:
            yield 2 if unicodedata.east_asian_width(character) in "WF" else 1


def _fit_to_width(text: str, width: int) -> str:
    """Return `text` cut to `width` columns, with any control character that a terminal would obey replaced.

    A text that is cut ends in `…`.
    """
    text = "".join("\ufffd" if unicodedata.category(character) == "Cc" else character for character in text)
    ends = list(accumulate(_widths(text)))
    return text if not ends or ends[-1] <= width else text[: sum(end < width for end in ends)] + "…"
