"""Finds the gold files in folders, and reads each in its own format."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import FilePath, read_lines
from mtpos.gold.cg_format import looks_like_cg, read_cg_gold
from mtpos.gold.stream_format import read_stream_gold
from mtpos.gold.words import TaggedWord
from mtpos.text.conllu import Sentence, looks_like_conllu, parse_conllu
from mtpos.text.stream import is_stream

_HEAD_LINES = 200
# Repositories keep gold beside the same text raw, analysed, and as the grammar leaves it, in the same formats.
_GOLD_NAME = re.compile(r"(?<!un)tagged|gold|correct|\.conllu", re.IGNORECASE)
_OTHER_NAME = re.compile(r"^[.#]|untagged|(?:~|\.bak|\.orig)$", re.IGNORECASE)


class GoldFile(NamedTuple):
    """The content of a gold file: `sentences` in the analyser's tags, or `trees` if it is a treebank."""

    path: FilePath
    sentences: Sequence[Sequence[TaggedWord]] = ()
    trees: Sequence[Sentence] = ()

    @property
    def words(self) -> list[TaggedWord]:
        """Return the words of all the `sentences` in one list. A treebank has none."""
        return [word for sentence in self.sentences for word in sentence]


def gold_paths(given: Iterable[FilePath], encoding: str | None) -> list[FilePath]:
    """Return the paths of the files given, and of the gold files in the folders given, each once."""
    paths: dict[str, FilePath] = {}
    for path in given:
        for found in _gold_in_folder(path, encoding) if os.path.isdir(path) else [path]:
            paths.setdefault(os.path.realpath(found), found)
    return list(paths.values())


def _gold_in_folder(folder: FilePath, encoding: str | None) -> list[str]:
    """Return the gold files under `folder`.

    They are those with a name such as `x.tagged.txt`; or if there are none, all that are in a format of gold. Either
    way a file must pass `_may_be_gold`. Raise UserError if none does.
    """
    paths = sorted(_visible_files(folder))
    chosen = [path for path in paths if _GOLD_NAME.search(os.path.basename(path))]
    chosen = [path for path in chosen or paths if _may_be_gold(path, encoding, is_named=bool(chosen))]
    if not chosen:
        cure = "Gold is a stream of ^surface/analysis$, constraint-grammar format, or CoNLL-U."
        raise UserError("there is no gold in this folder", cure, file=folder)
    log.info("%s: reading %d of its %d files as gold", folder, len(chosen), len(paths))
    return chosen


def _visible_files(folder: FilePath) -> Iterator[str]:
    """Yield the paths of the files under `folder`, except hidden ones, backups and untagged text."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (os.path.join(parent, name) for name in names if not _OTHER_NAME.search(name))
        yield from filter(os.path.isfile, paths)


def _may_be_gold(path: str, encoding: str | None, is_named: bool) -> bool:
    """Return whether the file begins in a format of gold.

    A file that cannot be read passes if it `is_named` as gold, so that reading it later tells the user why.
    """
    with suppress(UserError):
        head = list(islice(read_lines(path, encoding), _HEAD_LINES))
        return looks_like_conllu(head) or looks_like_cg(head) or is_stream("\n".join(head))
    return is_named


def read_gold_file(path: FilePath, encoding: str | None = None) -> GoldFile:
    """Read a gold file in whichever format it has: CoNLL-U, constraint-grammar format or a stream."""
    lines = list(read_lines(path, encoding, compose=False))
    head = lines[:_HEAD_LINES]
    if looks_like_conllu(head):
        return GoldFile(path, trees=list(parse_conllu(lines, path)))
    if looks_like_cg(head):
        return GoldFile(path, read_cg_gold(lines))
    return GoldFile(path, read_stream_gold(lines, path))
