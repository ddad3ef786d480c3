"""Tells the format of each file, and has the right reader read it."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.hooks import Method
from mtpos.base.messages import counted, log
from mtpos.base.registry import choose, installed
from mtpos.files.inputs import FilePath
from mtpos.reading.containers import text_files
from mtpos.reading.splitting import unwrapped
from mtpos.reading.text_file import TextFile, TextItem
from mtpos.text.conllu import looks_like_conllu, parse_conllu, plain_text
from mtpos.text.stream import refuse_stream

_MARKUP = re.compile(
    r"""^\s*(?:</?[A-Za-z?!]|[{}]|\[[{\["]|"[\w-]+":|\\[a-z]+\{)|</\w+>|\[\[|\{\{|\w="|\t.*\t"""
)


def _read_plain(file: TextFile) -> Iterator[str]:
    """Yield the file's lines, unwrapped. Warn if most look like markup, and refuse an analysed stream."""
    lines = [line for line in file.head.split("\n") if line.strip()]
    marked = list(filter(_MARKUP.search, lines))
    if 2 * len(marked) > len(lines) and not file.is_named:
        message = "%s looks like markup of a kind that mtpos does not know, and is read as text: %.100r"
        log.warning(message, file.name, marked[len(marked) // 2])
    yield from unwrapped(refuse_stream(file.lines(), file.name), lines)


def _read_conllu(file: TextFile) -> Iterator[str] | None:
    """Return the text of each sentence of a treebank."""
    if not (file.is_named or looks_like_conllu(file.head.split("\n")[:200])):
        return None
    return (plain_text(sentence.tokens()) for sentence in parse_conllu(file.lines(), file.name))


PLAIN, CONLLU = Method("plain", "plain text", _read_plain), Method("conllu", "CoNLL-U", _read_conllu)


class OpenedText(NamedTuple):
    """A file, the `reader` of its format, and the `items` that this makes of it. Read either the file or the items."""

    file: TextFile
    reader: Method
    items: Iterable[TextItem]


def _readers() -> dict[str, Method]:
    """Return the readers by name, in the order in which they are asked: other plugins' first, and plain text last."""
    registry = installed()
    names = sorted(registry.methods["reader"], key=lambda name: registry.origins["reader", name].is_built_in)
    return (
        {CONLLU.name: CONLLU}
        | {name: registry.methods["reader"][name] for name in names}
        | {PLAIN.name: PLAIN}
    )


def named_reader(formats: Sequence[str], path: FilePath) -> Method | None:
    """Return the reader that the values of --format give this path, or None. Raise UserError for an unknown one."""
    readers, chosen = _readers(), {}
    for file, _, name in (given.rpartition("=") for given in formats):
        if name not in readers:
            raise UserError(f"there is no format called {name!r}", f"Choose from: {', '.join(readers)}.")
        chosen[file and os.path.normpath(file)] = readers[name]
    return chosen.get(os.path.normpath(path)) or chosen.get("")


def opened_texts(path: FilePath, encoding: str | None, formats: Sequence[str]) -> Iterator[OpenedText]:
    """Yield each file of text at `path` with its reader, and tell the user what they were taken for."""
    named, taken = named_reader(formats, path), Counter[str]()
    readers = [named] if named else list(_readers().values())
    for name, data in text_files(path):
        file = TextFile(name, data, encoding, is_named=bool(named))
        for reader in readers:
            items = (
                reader.run(file)
                if reader in (PLAIN, CONLLU)
                else choose("reader", reader.name, None).run(file)
            )
            if items is not None:
                break
        else:
            raise UserError(f"it cannot be read as {reader.summary}", "Check --format.", file=name)
        if name == os.fspath(path):
            log.info("reading %s as %s", "standard input" if name == "-" else name, reader.summary)
        else:
            taken[reader.summary] += 1
        yield OpenedText(file, reader, items)
    for summary, count in taken.items():
        log.info("read %s of %s as %s", counted(count, "file"), path, summary)
