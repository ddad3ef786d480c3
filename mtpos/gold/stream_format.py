"""Reads gold from a stream that has been edited by hand, with a sentence or a word on each line.

The strict reader of `text/stream.py` would take a word that has lost its `^` for a blank, and one that has lost its
`$` for part of the next. This one keeps both as words, and says what happened to them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.gold.words import TaggedWord, are_sentences, ends_sentence
from mtpos.text.patterns import SUPERBLANK, any_number_of
from mtpos.text.stream import check_unit_size, cut_into_sentences, split_fields
from mtpos.text.words import is_annotation, parse_word

_IN_UNIT = any_number_of(r"[^\\^$\n]++", r"\\.")
_IN_BLANK = any_number_of(r"[^\\^$\n\[]++", r"\\.")
_PIECE = re.compile(
    rf"{SUPERBLANK}|(?:\^(?P<unit>{_IN_UNIT})|(?P<blank>{_IN_BLANK}))(?P<dollar>\$?)", re.DOTALL
)
_TAG = re.compile(r"(?<!\\)<([^<>]*)>")
# `cg-proc --trace` puts this before an analysis that a rule has removed.
_REMOVED = "¬"
_NO_SURFACE = "has lost its surface form, or the `/` after that"


def read_stream_gold(lines: Sequence[str], path: FilePath) -> list[list[TaggedWord]]:
    """Return the sentences in the lines of a hand-edited stream. `path` names the file in messages.

    Each line is a sentence, unless most have one word: then they end at `<sent>`. Raise UserError if most units lack
    their surface form, or none is sound.
    """
    words = list(_scan_words("\n".join(lines), path))
    if sum(word.slip == _NO_SURFACE for word in words) > len(words) / 2:
        cure = "Write each word as ^surface/analysis$, as `tag -p` does."
        raise UserError("the units lack their surface forms", cure, file=path)
    if all(word.slip for word in words):
        cure = "Gold is a stream of such units, constraint-grammar format, or CoNLL-U."
        raise UserError("there is no `^word/analysis$` unit in it", cure, file=path)
    by_line = [list(group) for _, group in groupby(words, lambda word: word.line)]
    return by_line if are_sentences(by_line) else list(cut_into_sentences(words, ends_sentence))


def _scan_words(text: str, path: FilePath) -> Iterator[TaggedWord]:
    """Yield the words of a stream, including those that have lost their `^` or `$`, which get a slip."""
    line, counted = 1, 0
    for piece in _PIECE.finditer(text):
        unit, blank, dollar = piece.group("unit", "blank", "dollar")
        if unit is not None:
            slip = "" if dollar else "has lost its `$`"
        elif blank and len(split_fields(blank)) > 1 and (dollar or _TAG.search(blank)):
            unit, slip = blank.lstrip(), "has lost its `^`" if dollar else "has lost its `^` and `$`"
        else:
            continue
        line, counted = line + text.count("\n", counted, piece.start()), piece.start()
        check_unit_size(len(unit), path, line)
        if unit.strip() or dollar:
            yield _tagged_word(unit, line, slip)


def _tagged_word(unit: str, line: int, slip: str) -> TaggedWord:
    """Parse the text of a unit into a word with its kept and removed analyses, and any slip."""
    # Deleting an analysis often leaves a slash or a space behind, which changes no meaning.
    surface, *fields = split_fields(unit)
    fields = [_without_annotations(field.strip()) for field in fields if field.strip()]
    if _TAG.search(surface):
        return TaggedWord(surface.partition("<")[0], (surface, *fields), line, slip=_NO_SURFACE)
    if not fields and surface.startswith("*"):
        return TaggedWord(surface[1:], (), line, slip=_NO_SURFACE)
    kept = [field for field in fields if not _is_removed(field)]
    removed = tuple(field[1:] for field in fields if _is_removed(field))
    analyses = parse_word("/".join([surface, *kept])).analyses
    return TaggedWord(surface, analyses, line, removed, slip or ("" if kept else "has no analysis left"))


def _is_removed(analysis: str) -> bool:
    """Return whether the analysis starts with the `¬` of a removed one, and that is not its whole lemma."""
    return analysis.startswith(_REMOVED) and not analysis.startswith(_REMOVED + "<")


def _without_annotations(analysis: str) -> str:
    """Return the analysis without the tags that a grammar added, such as `<@SUBJ>`."""
    return _TAG.sub(lambda tag: "" if is_annotation(tag[1]) else tag[0], analysis)
