"""Reads the two tables that are copied from a grammar book: paradigms and closed-class words."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.files.tables import read_table
from mtpos.models.bootstrapped.sources import Rule, Tag

_PARTS_OF_SPEECH = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
# The headings that each column may bear, in either table. The features may be left out.
_COLUMNS = ("root form", "inflected lemma", "upos", "features feats")
_REQUIRED_COLUMNS = 3
# Name=Value, Name[layer]=One,Other or Name=?
_FEATURE = re.compile(r"[\w\[\]]+=([\w,]+|\?)")
# An ending may be written -ar or ar$, and an empty one as either mark alone.
_ENDING_MARKS = "-$"
# The spreadsheet that a table was saved from may lie beside it.
_SPREADSHEET_SUFFIXES = (".xlsx", ".ods")


class Grammar(NamedTuple):
    """The fields of `Knowledge` with these names."""

    rules: list[Rule]
    closed: list[tuple[str, str, Tag]]


def grammar_folder(name: str) -> Path:
    """The folder of that name, or else the shipped one."""
    shipped = shipped_folder("data") / "grammar" / name.removeprefix("data/grammar/")
    for folder in (Path(name), shipped):
        if folder.is_dir():
            return folder
    cure = "Give one with paradigms.tsv and closed.tsv, or `spa`."
    raise UserError("there is no such folder", cure, file=name)


def read_grammar(folder: Path, encoding: str | None) -> Grammar:
    paradigm_rows = _read_tagged_rows(_find_table(folder, "paradigms"), encoding)
    closed_rows = _read_tagged_rows(_find_table(folder, "closed"), encoding)
    rules = [
        Rule(root.strip(_ENDING_MARKS), inflected.strip(_ENDING_MARKS), tag)
        for root, inflected, tag in paradigm_rows
    ]
    closed = [(form, lemma or form, tag) for form, lemma, tag in closed_rows if form]
    return Grammar(rules, closed)


def _find_table(folder: Path, name: str) -> Path:
    paths = [
        path
        for path in folder.iterdir()
        if path.name.lower().startswith(f"{name}.") and path.suffix not in _SPREADSHEET_SUFFIXES
    ]
    if len(paths) != 1:
        cause = f"it needs one file {name}.tsv or {name}.csv, and has {len(paths)}"
        raise UserError(cause, "See docs/bootstrap.md.", file=folder)
    return paths[0]


def _read_tagged_rows(path: Path, encoding: str | None) -> list[tuple[str, str, Tag]]:
    """The first two cells of each row, in lower case, and its tag."""
    rows = []
    for line, (first, second, upos, *rest) in read_table(path, _REQUIRED_COLUMNS, _COLUMNS, encoding):
        tag = _parse_tag(upos, rest[0] if rest else "", path, line)
        rows.append((first.lower(), second.lower(), tag))
    if not rows:
        raise UserError("it has no rows", "Fill it in; docs/bootstrap.md tells how.", file=path)
    return rows


def _parse_tag(upos: str, feats: str, path: Path, line: int) -> Tag:
    """Features may come in any order, with bars or spaces between them."""
    if upos.upper() not in _PARTS_OF_SPEECH.split():
        cure = f"Use one of: {_PARTS_OF_SPEECH}."
        raise UserError(f"{upos!r} is not a part of speech", cure, file=path, line=line)
    features = sorted(feats.strip("_").replace("|", " ").split(), key=str.lower)
    if not all(_FEATURE.fullmatch(feature) for feature in features):
        cure = "Write Number=Sing|Person=3."
        raise UserError(f"cannot read the features {feats!r}", cure, file=path, line=line)
    return Tag(upos.upper(), "|".join(features) or "_")
