"""Reads the two tables that are copied from a grammar book: paradigms and closed-class words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.files.outputs import write_chunks
from mtpos.files.tables import read_table
from mtpos.models.bootstrapped.sources import Rule, Tag
from mtpos.text.letters import fits_in_word, lower_case

_PARTS_OF_SPEECH = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
# The headings that each column may bear. The features may be left out, and so may a closed-class word's lemma.
_PARADIGM_COLUMNS = ("root form", "inflected lemma", "upos", "features feats")
_CLOSED_COLUMNS = ("form root", "lemma inflected", "upos", "features feats")
_REQUIRED_COLUMNS, _LEMMA_COLUMN = 3, 1
# A feature is written Name=Value, Name[layer]=One,Other or Name=?
_FEATURE = re.compile(r"[\w\[\]]+=([\w,]+|\?)")
# The feature names of Universal Dependencies that have a capital inside.
_COMPOUND_NAMES = (
    "AdpType AdvType ConjType NameType NounClass NumForm NumType PartType PronType VerbForm VerbType"
)
_STANDARD_NAMES = {name.lower(): name for name in _COMPOUND_NAMES.split()}
# An ending may be written -ar or ar$. `ø` alone is a letter, so only its capital means "no ending".
_ENDING_MARKS = "-$‐‑–—−"
_NO_ENDING = re.compile(r"[Ø∅⌀0_ε]?|(?i:\(?(none|no ending|nothing|empty|zero|null)\)?)|\(\)")
_BETWEEN_ENDINGS = re.compile(r"\s*[,;/]\s*|\s+or\s+|(?<!no)\s+")
_BETWEEN_FORMS = re.compile(r"(?<=\w)\s*[,;/]\s*(?=\w)")
_OPTIONAL_LETTERS = re.compile(r"\(([^()]+)\)")
# The spreadsheet that a table was saved from may lie beside it.
_SPREADSHEET_SUFFIXES = (".xlsx", ".ods")


class GrammarTables(NamedTuple):
    """The rows of the paradigm table and the closed-class table, with the place of each as "FILE, line N".

    `rules` and `closed` are as in `Knowledge`.
    """

    rules: list[Rule]
    closed: list[tuple[str, str, Tag]]
    rule_places: list[str]
    closed_places: list[str]


class _GrammarRow(NamedTuple):
    """A row of either table: its first two cells, its tag, and its place as "FILE, line N"."""

    first: str
    second: str
    tag: Tag
    place: str


def grammar_folder(name: str) -> Path:
    """Return the folder `name` if it exists, or else the shipped folder of grammar tables with that name.

    Raise `UserError` if there is neither.
    """
    shipped = shipped_folder("data") / "grammar" / name.removeprefix("data/grammar/")
    for folder in (Path(name), shipped):
        if folder.is_dir():
            return folder
    cure = "Give one with paradigms.tsv and closed.tsv, or `spa` or `deu`. --template writes blank tables."
    raise UserError("there is no such folder", cure, file=name)


def write_template(folder: Path) -> None:
    """Write the two blank grammar tables into `folder`. Raise `UserError` if one is there already."""
    tables = sorted((shipped_folder("data") / "grammar/template").iterdir())
    if filled := [folder / table.name for table in tables if (folder / table.name).exists()]:
        raise UserError("it is there already, and would be lost", "Name another folder.", file=filled[0])
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        write_chunks(folder / table.name, [table.read_bytes()])


def read_grammar(folder: Path, encoding: str | None) -> GrammarTables:
    """Read the paradigm table and the closed-class table in `folder`.

    A row that lists several endings or forms gives an entry for each, in lower case. A closed-class form stands in for
    a missing lemma. Raise `UserError` if a table is missing, empty or malformed.
    """
    grammar = GrammarTables([], [], [], [])
    for row in _read_rows(_find_table(folder, "paradigms"), _PARADIGM_COLUMNS, (), encoding):
        for root, inflected in product(_parse_endings(row.first), _parse_endings(row.second)):
            grammar.rules.append(Rule(root, inflected, row.tag))
            grammar.rule_places.append(row.place)
    for row in _read_rows(_find_table(folder, "closed"), _CLOSED_COLUMNS, [_LEMMA_COLUMN], encoding):
        if not row.first:
            raise UserError("this row has no form", "Write the word in its first column.", file=row.place)
        for form in _BETWEEN_FORMS.split(lower_case(row.first)):
            grammar.closed.append((form, lower_case(row.second) or form, row.tag))
            grammar.closed_places.append(row.place)
    return grammar


def _parse_endings(cell: str) -> list[str]:
    """Return the endings that a cell of the paradigm table lists: `-(e)s, -n` gives `es`, `s` and `n`.

    They are in lower case, without repeats. A blank cell, or a sign such as `Ø` or `none`, gives the empty ending.
    """
    endings = []
    for written in _BETWEEN_ENDINGS.split(cell):
        ending = written.strip(_ENDING_MARKS)
        if _NO_ENDING.fullmatch(ending):
            endings.append("")
        else:
            endings += [lower_case(_OPTIONAL_LETTERS.sub(kept, ending)) for kept in (r"\1", "")]
    return list(dict.fromkeys(endings))


def idle_rows(
    grammar: GrammarTables, headwords: Iterable[str], forms: Iterable[str]
) -> Iterator[tuple[str, str]]:
    """Yield the place and the fault of each row that can match nothing. `forms` are the words of the text.

    Such a row has a root that no headword ends in, an ending that no word can have, or a form of several words.
    """
    longest = max(len(rule.root) for rule in grammar.rules)
    endings = {
        word[len(word) - size :]
        for word in map(lower_case, headwords)
        for size in range(min(longest + 1, len(word)))
    }
    letters = set(lower_case("".join(forms))).union(*endings)
    for (root, inflected, _), place in zip(grammar.rules, grammar.rule_places, strict=True):
        if root not in endings:
            yield place, f"no headword ends in `{root}`"
        elif not fits_in_word(inflected) and not letters.issuperset(inflected):
            yield place, f"no word can end in `{inflected}`"
    for (form, _, _), place in zip(grammar.closed, grammar.closed_places, strict=True):
        if " " in form:
            yield place, f"`{form}` is more than one word, and words are tagged one at a time"


def _find_table(folder: Path, name: str) -> Path:
    """Return the one file in `folder` that is called `name` with a suffix, spreadsheets aside.

    Raise `UserError` if there is none, or more than one.
    """
    paths = [
        path
        for path in folder.iterdir()
        if path.name.lower().startswith(f"{name}.") and path.suffix not in _SPREADSHEET_SUFFIXES
    ]
    if len(paths) != 1:
        cause = f"it needs one file {name}.tsv or {name}.csv, and has {len(paths)}"
        raise UserError(cause, "`mtpos bootstrap --template FOLDER` writes blank ones.", file=folder)
    return paths[0]


def _read_rows(
    path: Path, columns: Sequence[str], optional: Sequence[int], encoding: str | None
) -> list[_GrammarRow]:
    """Read a grammar table and parse the tag of each row. Raise `UserError` if it has no rows."""
    rows = [
        _GrammarRow(
            first, second, _parse_tag(upos, rest[0] if rest else "", path, line), f"{path}, line {line}"
        )
        for line, (first, second, upos, *rest) in read_table(
            path, _REQUIRED_COLUMNS, columns, encoding, optional
        )
    ]
    if not rows:
        example = shipped_folder("data") / "grammar/spa"
        raise UserError("it has no rows", f"Fill it in, as those in {example} are.", file=path)
    return rows


def _parse_tag(upos: str, feats: str, path: Path, line: int) -> Tag:
    """Return the `Tag` that a row's cells describe, in standard form, or raise `UserError`.

    Features may come in any order and case, with bars or spaces between them.
    """
    if upos.upper() not in _PARTS_OF_SPEECH.split():
        cure = f"Use one of: {_PARTS_OF_SPEECH}."
        raise UserError(f"{upos!r} is not a part of speech", cure, file=path, line=line)
    features = sorted(
        re.sub(r"\s*=\s*", "=", feats.strip("_-")).replace("|", " ").replace(";", " ").split(), key=str.lower
    )
    if not all(_FEATURE.fullmatch(feature) for feature in features):
        cure = "Write Number=Sing|Person=3."
        raise UserError(f"cannot read the features {feats!r}", cure, file=path, line=line)
    return Tag(upos.upper(), "|".join(map(_in_standard_case, features)) or "_")


def _in_standard_case(feature: str) -> str:
    """Return the feature with the capitals of Universal Dependencies.

    `prontype=dem` and `PRONTYPE=DEM` give `PronType=Dem`. A name in mixed case is left as it is.
    """

    def spelt(found: re.Match[str]) -> str:
        word = found[0]
        return _STANDARD_NAMES.get(word.lower()) or (
            word.capitalize() if word in (word.lower(), word.upper()) else word
        )

    return re.sub(r"(?<![\w\[])\w+", spelt, feature)
