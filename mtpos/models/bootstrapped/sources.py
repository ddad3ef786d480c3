"""Reads what bootstrapping starts from."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.files.inputs import FilePath, read_chunks, read_lines
from mtpos.files.tables import read_table
from mtpos.text.conllu import FORM, LEMMA, UPOS
from mtpos.text.sentences import read_treebank

UPOS_TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
_WORD_COLUMNS = ("headword word source lemma", "translation translations english target gloss")
_GRAMMAR_COLUMNS = ("root form", "inflected lemma", "upos", "features feats")
_BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"


class Tag(NamedTuple):
    """As in Universal Dependencies: `Tag("NOUN", "Gender=Fem|Number=Sing")`. The value `?` is to be learned."""

    upos: str
    feats: str


class Rule(NamedTuple):
    """A headword that ends in `root` has the form with `inflected` in its place."""

    root: str
    inflected: str
    tag: Tag


class Knowledge(NamedTuple):
    """`closed` lists form, lemma and tag. `english` counts the UPOS tags of lower-case English words."""

    translations: dict[str, list[str]]
    rules: list[Rule]
    closed: list[tuple[str, str, Tag]]
    english: dict[str, Counter[str]]
    sentences: list[list[str]]


def grammar_folder(name: str) -> Path:
    shipped = shipped_folder("data") / "grammar" / name.removeprefix("data/grammar/")
    if not Path(name).is_dir() and not shipped.is_dir():
        raise UserError(
            "there is no such folder", "Give one with paradigms.tsv and closed.tsv, or `spa`.", file=name
        )
    return Path(name) if Path(name).is_dir() else shipped


def _tagged_rows(folder: Path, stem: str, encoding: str | None) -> list[tuple[str, str, Tag]]:
    paths = [
        p
        for p in sorted(folder.iterdir())
        if p.name.lower().startswith(f"{stem}.") and p.suffix not in (".xlsx", ".ods")
    ]
    if len(paths) != 1:
        raise UserError(
            f"it needs one file {stem}.tsv or {stem}.csv, and has {len(paths)}",
            "See docs/bootstrap.md.",
            file=folder,
        )
    rows = []
    for line, (first, second, upos, *rest) in read_table(paths[0], 3, _GRAMMAR_COLUMNS, encoding):
        features = sorted(re.findall(r"[^|\s]+", rest[0].strip("_") if rest else ""), key=str.lower)
        if upos.upper() not in UPOS_TAGS.split():
            raise UserError(
                f"{upos!r} is not a part of speech", f"Use one of: {UPOS_TAGS}.", file=paths[0], line=line
            )
        if not all(re.fullmatch(r"[\w\[\]]+=([\w,]+|\?)", feature) for feature in features):
            raise UserError(
                f"cannot read the features {rest[0]!r}",
                "Write Number=Sing|Person=3.",
                file=paths[0],
                line=line,
            )
        rows.append((first.lower(), second.lower(), Tag(upos.upper(), "|".join(features) or "_")))
    if not rows:
        raise UserError("it has no rows", "Fill it in; docs/bootstrap.md tells how.", file=paths[0])
    return rows


def read_grammar(folder: Path, encoding: str | None) -> tuple[list[Rule], list[tuple[str, str, Tag]]]:
    rules = [
        Rule(a.strip("-$"), b.strip("-$"), tag) for a, b, tag in _tagged_rows(folder, "paradigms", encoding)
    ]
    return rules, [
        (form, lemma or form, tag) for form, lemma, tag in _tagged_rows(folder, "closed", encoding) if form
    ]


def read_word_list(path: FilePath, encoding: str | None) -> dict[str, list[str]]:
    name = str(path)
    if stem := re.fullmatch(r"(.*)\.(?:index|dict|dict\.dz)", name):
        rows = _dictd_rows(stem[1])
    else:
        rows = [(cells[0], ";".join(cells[1:])) for _, cells in read_table(path, 2, _WORD_COLUMNS, encoding)]
    translations: dict[str, list[str]] = defaultdict(list)
    for headword, listed in rows:
        plain = re.sub(r"\([^)]*\)|\[[^]]*\]|\{[^}]*\}|<[^>]*>", "", listed)
        translations[headword] += filter(None, (" ".join(item.split()) for item in re.split("[;,\n]", plain)))
    if not any(translations.values()):
        raise UserError("it has no translations", "Each row is a headword and its translations.", file=path)
    return {headword: found for headword, found in translations.items() if headword and found}


def _dictd_rows(stem: str) -> list[tuple[str, str]]:
    """The index gives each entry's place; an entry's first line is its headword and pronunciation."""
    data = b"".join(read_chunks(f"{stem}.dict" if Path(f"{stem}.dict").exists() else f"{stem}.dict.dz"))
    rows = []
    for number, line in enumerate(read_lines(f"{stem}.index"), 1):
        key, *place = line.split("\t")
        if line.strip() and not key.replace("-", "").startswith("00database"):
            if (
                len(place) < 2
                or not set(place[0] + place[1]) <= set(_BASE64)
                or max(map(len, place[:2])) > 10
            ):
                raise UserError(
                    "this is not a line of a dictd index",
                    "Check the path.",
                    file=f"{stem}.index",
                    line=number,
                )
            start, size = (
                sum(_BASE64.index(c) << 6 * i for i, c in enumerate(reversed(code))) for code in place[:2]
            )
            head, _, body = unicodedata.normalize(
                "NFC", data[start : start + size].decode(errors="replace")
            ).partition("\n")
            rows.append((re.split(r" [/<]", head)[0].strip(), re.sub(r"(?m)^\s*\d+\.", "", body)))
    return rows


def read_english(path: FilePath, encoding: str | None) -> dict[str, Counter[str]]:
    """A word list gives base forms, so a word counts for its lemma as well."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence in read_treebank(path, encoding):
        for word in sentence.words:
            for key in {word[FORM].lower(), word[LEMMA].lower()} - {"_"}:
                counts[key][word[UPOS]] += 1
    return dict(counts)
