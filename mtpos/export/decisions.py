"""Reads and writes the file in which a speaker's decisions on rules of lexical selection are kept."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.export.lrx import LemmaAndTags, RuleForm
from mtpos.files.inputs import FilePath
from mtpos.files.tables import Row, read_table, write_row
from mtpos.pairs.modes import find_mode, pair_folder
from mtpos.pairs.pair import is_pair_file

SUFFIX = ".decisions"
_COLUMNS = ("decision", "word", "translation", "context")
_OPENING = "# Decisions on word choice, from `mtpos review`. Later runs of mtpos respect them.\n"
_WORDS = re.compile(r"([^<>]*)(?:<([^<>]+)>)?")
_NEIGHBOUR = re.compile(r"at ([+-][1-9]) (.+)")


class Decisions(dict[RuleForm, bool]):
    """Whether each rule that a speaker has seen was accepted."""

    def decide(self, form: RuleForm, is_accepted: bool) -> None:
        """Record a decision. An accepted rule takes the place of any other that was accepted for the same matches."""
        for rival in self.accepted() if is_accepted else ():
            self[rival] = rival.matches != form.matches
        self[form] = is_accepted

    def accepted(self) -> list[RuleForm]:
        """Return the rules that were accepted."""
        return [form for form, is_accepted in self.items() if is_accepted]

    def leaves_open(self, form: RuleForm) -> bool:
        """Return whether this rule is undecided, and no translation has been accepted for its matches."""
        return form not in self and all(rival.matches != form.matches for rival in self.accepted())

    def as_text(self) -> bytes:
        """Return the content of their file: a table with a row for each rule, sorted by word."""
        rows = [
            write_row(
                "accept" if self[form] else "reject",
                _spelt(form.word),
                _spelt(form.translation),
                *(f"at {distance:+} {_spelt(words)}" for distance, words in form.matches if distance),
            )
            for form in sorted(self, key=lambda form: (form.word, form))
        ]
        return "".join([_OPENING, write_row(*_COLUMNS), *rows]).encode()


def decisions_beside(rules: FilePath) -> Path:
    """Return the path of the decisions that go with a .lrx file: `x.decisions` for `x.lrx`."""
    return Path(os.fspath(rules).removesuffix(".lrx") + SUFFIX)


def decisions_name(mode: str) -> str:
    """Return the name that the decisions on a mode have in an exported folder, and in the pair's repository."""
    return f"{mode}.mtpos{SUFFIX}"


def pair_decisions(pair: str, mode: str) -> Path:
    """Return where the pair that the user calls `pair` keeps its decisions on `mode`, if it has any."""
    return (Path(pair).parent if is_pair_file(pair) else pair_folder(find_mode(pair))) / decisions_name(mode)


def read_decisions(paths: Iterable[FilePath], tell: bool = False) -> Decisions:
    """Return the decisions in those of `paths` that exist. A later one wins. With `tell`, log each file."""
    decisions = Decisions()
    for path in filter(os.path.isfile, dict.fromkeys(map(os.path.normpath, paths))):
        rows = list(read_table(path, 3, _COLUMNS))
        for row in rows:
            decisions.decide(*_read_row(row, path))
        if tell:
            log.info("respecting %s in %s", counted(len(rows), "decision"), path)
    return decisions


def _spelt(words: LemmaAndTags) -> str:
    """Return a lemma and its tags as in `bank<n.*>`."""
    lemma, tags = words
    return f"{lemma}<{tags}>" if tags else lemma


def _read_row(row: Row, path: FilePath) -> tuple[RuleForm, bool]:
    """Return the rule of a row, and whether it is accepted. Raise UserError if the row is malformed."""

    def fault(cell: str, expected: str) -> UserError:
        return UserError(
            f"`{cell[:60]}` is not {expected}", "Mend or delete the row.", file=path, line=row.line
        )

    def words(cell: str) -> LemmaAndTags:
        if not (cell and (found := _WORDS.fullmatch(cell))):
            raise fault(cell, "a word such as bank<n.*>")
        return found[1], found[2] or ""

    verdict, word, translation, *context = row.cells
    if verdict.lower() not in ("accept", "reject"):
        raise fault(verdict, "accept or reject")
    matches = {0: words(word)}
    for cell in filter(None, context):
        if not (neighbour := _NEIGHBOUR.fullmatch(cell)):
            raise fault(cell, "a neighbour such as `at -1 river`")
        matches[int(neighbour[1])] = words(neighbour[2])
    return RuleForm(tuple(sorted(matches.items())), words(translation)), verdict.lower() == "accept"
