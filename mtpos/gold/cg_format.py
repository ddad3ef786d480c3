"""Reads gold in constraint-grammar format, as `vislcg3` and `cg-conv` write it:

    "<del>"                      a word
        "de" pr SELECT:12        a reading, perhaps with the traces of rules
            "el" det def m sg    a sub-reading, which a stream joins on with `+`
    ;   "del" n m sg             a removed reading

Any other line is text between the words. An empty one ends a sentence.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, takewhile
from typing import NamedTuple

from rapidfuzz.distance import Prefix

from mtpos.gold.words import TaggedWord, are_sentences, ends_sentence
from mtpos.text.stream import cut_into_sentences, escape
from mtpos.text.words import is_annotation

_COHORT = re.compile(r'(?P<removed>;?)\s*"<(?P<surface>.+)>"(?:\s|$)')
_BROKEN_COHORT = re.compile(r'(?=.*[<>])"?<?(?P<surface>[^"<>]+)>?"?\s*$')
_READING = re.compile(r'(?P<indent>\s*;?\s*)"(?P<lemma>.+?)"(?P<tags>\s.*|$)')
_BROKEN_READING = re.compile(r'(?P<indent>\s*;?\s+)(?=[^#\[]*")"?(?P<lemma>[^"\s]+)"?(?P<tags>.*)')
_SENTENCE_BREAKS = ("", "¶", "</s>", "<STREAMCMD:FLUSH>")
_LOST_QUOTE = 'has lost a `"`, `<` or `>`'


class _Line(NamedTuple):
    """A line that holds a reading or a sub-reading. `part` is its lemma and tags as a stream writes them."""

    indent: int
    is_removed: bool
    part: str


@dataclass
class _Cohort:
    """A word with the lines of its readings. `line` is the number of the line that a message should name."""

    surface: str
    line: int
    is_removed: bool = False
    slip: str = ""
    lines: list[_Line] = field(default_factory=list)

    def add(self, reading: re.Match[str], number: int) -> None:
        """Add the reading on line `number` to the cohort.

        `self.line` moves to where a message should point: a slip, or else the first reading that is kept. A reading
        that has lost a quote gives the cohort a slip.
        """
        added = _parse_reading(reading)
        if reading.re is _BROKEN_READING:
            self.slip, self.line = _LOST_QUOTE, number
        elif not (self.slip or added.is_removed) and all(line.is_removed for line in self.lines):
            self.line = number
        self.lines.append(added)


class _Reading(NamedTuple):
    is_removed: bool
    parts: list[str]


def looks_like_cg(lines: Iterable[str]) -> bool:
    """Return whether any line is a word in constraint-grammar format, `"<word>"`."""
    return any(map(_COHORT.match, lines))


def read_cg_gold(lines: Sequence[str]) -> list[list[TaggedWord]]:
    """Return the sentences in the lines of a file in constraint-grammar format.

    Removed words are left out. A sentence ends at `<sent>`, or with its paragraph unless most have one word.
    """
    paragraphs = [[cohort for cohort in cohorts if not cohort.is_removed] for cohorts in _paragraphs(lines)]
    cohorts = list(chain.from_iterable(paragraphs))
    is_reversed = _last_part_comes_first(cohorts)
    groups = [
        [_tagged_word(cohort, is_reversed) for cohort in paragraph] for paragraph in paragraphs if paragraph
    ]
    if not are_sentences(groups):
        groups = [list(chain.from_iterable(groups))]
    return [sentence for group in groups for sentence in cut_into_sentences(group, ends_sentence)]


def _paragraphs(lines: Sequence[str]) -> Iterator[list[_Cohort]]:
    """Yield the cohorts between one sentence break, such as an empty line, and the next."""
    cohorts: list[_Cohort] = []
    has_ended = False
    for number, line in enumerate(lines, 1):
        if line.strip() in _SENTENCE_BREAKS:
            # An empty line may also stray between a word's readings, so only the next word tells.
            has_ended = True
        elif cohort := _parse_cohort(line, number):
            if has_ended:
                yield cohorts
                cohorts, has_ended = [], False
            cohorts.append(cohort)
        elif cohorts and (reading := _READING.match(line) or _BROKEN_READING.match(line)):
            has_ended = False
            cohorts[-1].add(reading, number)
    yield cohorts


def _parse_cohort(line: str, number: int) -> _Cohort | None:
    """Return a cohort with no readings yet if the line is a `"<word>"`, even a damaged one; else None."""
    if whole := _COHORT.match(line):
        return _Cohort(escape(whole["surface"]), number, bool(whole["removed"]))
    if '"' in line and (broken := _BROKEN_COHORT.match(line)):
        return _Cohort(escape(broken["surface"]), number, slip=_LOST_QUOTE)
    return None


def _parse_reading(reading: re.Match[str]) -> _Line:
    """Return a matched reading as a `_Line`, without its comment and the tags that a grammar added."""
    before_comment = takewhile(lambda tag: tag not in ("#", "!"), reading["tags"].split())
    tags = "".join(f"<{escape(tag)}>" for tag in before_comment if not is_annotation(tag))
    indent = len(reading["indent"])
    return _Line(indent, ";" in reading["indent"], escape(reading["lemma"]) + tags)


def _readings(cohort: _Cohort) -> list[_Reading]:
    """Return the cohort's readings. A line that is indented more than the last reading is a part of that."""
    readings: list[_Reading] = []
    main_indent = 0
    for line in cohort.lines:
        # The `;` of a removed reading may push it one place to the right.
        if readings and line.indent - (line.is_removed and not readings[-1].is_removed) > main_indent:
            readings[-1].parts.append(line.part)
        else:
            readings.append(_Reading(line.is_removed, [line.part]))
            main_indent = line.indent
    return readings


def _last_part_comes_first(cohorts: Sequence[_Cohort]) -> bool:
    """Return whether the file lists the parts of a join from last to first.

    Grammars differ in which end of a join is the main reading. The first part mostly begins as the word does.
    """
    votes = 0
    for cohort in cohorts:
        for _, parts in _readings(cohort):
            first, last = (Prefix.similarity(cohort.surface.lower(), parts[end].lower()) for end in (0, -1))
            votes += last - first
    return votes > 0


def _tagged_word(cohort: _Cohort, is_reversed: bool) -> TaggedWord:
    """Return the cohort as a word with its kept and removed analyses. `is_reversed` turns each join round.

    The starred analysis of an unknown word is dropped. A word with only removed analyses gets a slip.
    """
    kept: dict[str, None] = {}
    removed: dict[str, None] = {}
    for is_removed, parts in _readings(cohort):
        (removed if is_removed else kept)["+".join(parts[::-1] if is_reversed else parts)] = None
    slip = cohort.slip or ("has no analysis left" if removed and not kept else "")
    known = tuple(analysis for analysis in kept if not analysis.startswith("*") or analysis.startswith("*<"))
    return TaggedWord(cohort.surface, known, cohort.line, tuple(removed), slip)
