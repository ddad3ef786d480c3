"""Reads the sentences of a text, or the sentence pairs of a parallel one, in any format."""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple
from unicodedata import normalize

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.reading.formats import CONLLU, PLAIN, OpenedText, opened_texts
from mtpos.reading.sides import WantedSide
from mtpos.reading.splitting import sentences_of
from mtpos.reading.text_file import Page, TextItem
from mtpos.text.sentences import sentences_in

# The side of a parallel text is told by so many of its units.
_TELLING_UNITS = 300
# For each word that is wanted, so many characters of pages are held, and up to so many words are parsed from those.
_HELD_CHARACTERS, _PARSED_WORDS = 40, 1.3


class ReadOptions(NamedTuple):
    """How to read a text.

    Attributes:
        encoding: That of any file which is not UTF-8.
        formats: The values of --format.
        side: The language to take from a parallel text.
        enough_words: If it is given, only so many of a large dump's pages are parsed as hold some more than this.
        seed: Chooses those pages.
    """

    encoding: str | None = None
    formats: Sequence[str] = ()
    side: WantedSide = WantedSide()
    enough_words: int | None = None
    seed: int = 0


def read_raw_sentences(path: FilePath, options: ReadOptions) -> Iterator[str]:
    """Yield the sentences of a file, folder or archive. Raise UserError if one of its files is faulty."""
    for opened in opened_texts(path, options.encoding, options.formats):
        yield from _sentences(opened, options)


def read_words(path: FilePath, form: str, options: ReadOptions) -> Iterator[list[str]]:
    """Yield the tokens of each sentence. Plain files and treebanks keep their own division, as `form` says."""
    formats = options.formats if form == "auto" else [PLAIN.name]
    for opened in opened_texts(path, options.encoding, formats):
        is_divided = opened.reader in (PLAIN, CONLLU)
        lines = (
            normalize("NFC", line)
            for line in (opened.file.lines() if is_divided else _sentences(opened, options))
        )
        yield from (
            sentence.forms
            for sentence in sentences_in(lines, form if is_divided else "text", opened.file.name)
        )


def read_sentence_pairs(path: FilePath, options: ReadOptions) -> Iterator[tuple[str, str]]:
    """Yield each text of a parallel file that has both languages: that of `options.side`, and then the other."""
    for file, reader, items in opened_texts(path, options.encoding, options.formats):
        first, units = _with_first(items)
        if not all(isinstance(unit, Mapping) for unit in first):
            cure = "Give a TMX, PO or two-column TSV file, or two files whose lines translate each other."
            raise UserError(f"this is {reader.summary}, which has one language only", cure, file=file.name)
        telling = [unit for unit in first if isinstance(unit, Mapping)]
        labels = [
            side.label_in(telling, file.name) for side in (options.side, options.side.opposite()) if telling
        ]
        for unit in units:
            if isinstance(unit, Mapping) and all(unit.get(label, "").strip() for label in labels):
                source, target = (" ".join(unit[label].split()) for label in labels)
                yield source, target


def _with_first(items: Iterable[TextItem]) -> tuple[list[TextItem], Iterator[TextItem]]:
    """Return the first `_TELLING_UNITS` items, and an iterator over all of them."""
    rest = iter(items)
    first = list(islice(rest, _TELLING_UNITS))
    return first, chain(first, rest)


def _sentences(opened: OpenedText, options: ReadOptions) -> Iterator[str]:
    """Return the sentences of one file."""
    first, items = _with_first(opened.items)
    kind = next(
        (kind for kind in (str, Page, Mapping) if all(isinstance(item, kind) for item in first)), None
    )
    if kind is None:
        cure = "This is a fault of its plugin: it must yield only strings, only pages or only mappings."
        raise UserError(f"the reader {opened.reader.name} gave no usable text", cure, file=opened.file.name)
    if kind is Page:
        pages = (item for item in items if isinstance(item, Page))
        return sentences_of(_paragraphs_of_pages(pages, options, opened.file.name))
    if kind is Mapping:
        label = options.side.label_in([unit for unit in first if isinstance(unit, Mapping)], opened.file.name)
        return sentences_of(unit.get(label, "") for unit in items if isinstance(unit, Mapping))
    return sentences_of(items)  # type: ignore[arg-type]


def _paragraphs_of_pages(pages: Iterable[Page], options: ReadOptions, file: str) -> Iterator[str]:
    """Yield the paragraphs of all the pages in order, or of a random few if they are far more than enough."""
    if options.enough_words is None:
        for page in pages:
            yield from [*page.paragraphs(), ""]
        return
    draw, room = random.Random(options.seed).random, _HELD_CHARACTERS * options.enough_words
    held: list[tuple[float, int, Page]] = []
    count = 0
    for count, page in enumerate(pages, 1):
        heapq.heappush(held, (draw(), count, page))
        room -= page.size
        while room + held[0][2].size < 0:
            room += heapq.heappop(held)[2].size
    is_whole, words = len(held) == count, 0
    for parsed, (_, _, page) in enumerate(
        sorted(held, key=lambda entry: entry[1] if is_whole else -entry[0]), 1
    ):
        paragraphs = list(page.paragraphs())
        yield from [*paragraphs, ""]
        words += sum(paragraph.count(" ") + 1 for paragraph in paragraphs)
        if not is_whole and (words > _PARSED_WORDS * options.enough_words or parsed == len(held)):
            log.info("%s: parsed a random %s of its %s pages", file, f"{parsed:,}", f"{count:,}")
            return
