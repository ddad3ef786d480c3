"""Lays out one question."""

from __future__ import annotations

from collections.abc import Sequence

from mtpos.text.stream import unescape
from mtpos.text.tokens import space_between
from mtpos.text.words import parse_analysis
from mtpos.tools.guidance.review import Question
from mtpos.tools.terminal import BOLD, FAINT, MARKED, PLAIN, Line, wrapped

_SENTENCE_LINES = 4
# This many lines of the screen show neither the sentence nor the analyses.
_OTHER_LINES = 5
_MAX_ANALYSES = 9


def page_size(lines: int, has_translations: bool) -> int:
    """Return how many analyses fit on a screen of so many `lines`: at least 1, and at most 9."""
    room = (lines - _SENTENCE_LINES - _OTHER_LINES) // (2 if has_translations else 1)
    return max(1, min(_MAX_ANALYSES, room))


def layout(
    question: Question, shown: range, translations: Sequence[str], heading: str, width: int
) -> list[Line]:
    """Return the lines of the screen for a question: the heading, the sentence, the analyses and the keys.

    `shown` are the indexes of the analyses on this page. `translations` has one for each analysis, or is empty.
    """
    lines = [[(FAINT, heading)], [], *_sentence_lines(question, width), []]
    for key, place in enumerate(shown, 1):
        parts = parse_analysis(question.analyses[place], fold=unescape)
        analysis = "  +  ".join(f"{part.lemma}  {part.tags.replace('.', ' ')}" for part in parts)
        lines.append([(BOLD, str(key)), (PLAIN, f"  {analysis}")])
        if translations:
            lines.append([(FAINT, f"     {translations[place]}")])
    hidden = len(question.analyses) - len(shown)
    keys = [
        f"1-{len(shown)} answer",
        *([f"m more ({hidden})"] if hidden else []),
        "s skip",
        "u undo",
        "q quit",
    ]
    return [*lines, [], [(FAINT, "   ".join(keys))]]


def _sentence_lines(question: Question, width: int) -> list[Line]:
    """Return the question's sentence wrapped to `width`, or only the lines around its word if it is long.

    The word is highlighted, and has brackets too for a terminal with no styles.
    """
    texts = [unescape(word.surface) for word in question.sentence]
    words = [
        (space_between(before, text), PLAIN, text) for before, text in zip(["", *texts], texts, strict=False)
    ]
    words[question.focus] = words[question.focus][0], MARKED, f"[{texts[question.focus]}]"
    lines = wrapped(words, width)
    focus_line = len(wrapped(words[: question.focus + 1], width)) - 1
    first = max(0, min(focus_line - _SENTENCE_LINES // 2, len(lines) - _SENTENCE_LINES))
    return lines[first : first + _SENTENCE_LINES]
