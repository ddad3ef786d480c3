"""Draws an even sample of a text of any length, in one reading."""

from __future__ import annotations

import heapq
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.progress import progress_bar
from mtpos.files.inputs import FilePath, named, read_lines
from mtpos.text.stream import cut_into_sentences, ends_sentence, read_unit_lines, refuse_stream

Piece = TypeVar("Piece")
_STOPS = (".", "!", "?")
# Text with no sentence marks is cut at this length, so that it can still be sampled and analysed in batches.
_MAX_PASSAGE_WORDS = 400
# A script with no spaces has a word in this many characters at the least.
_LONGEST_WORD = 20
_PROGRESS_PASSAGES = 10_000


class Sampling(NamedTuple):
    """How to draw a sample of a text: at most about `max_words`, chosen by `seed`, from files in `encoding`."""

    max_words: int
    seed: int
    encoding: str | None
    # Lines with these words, spaced by single blanks, are passed over.
    excluded: frozenset[str] = frozenset()

    def lines(self, path: FilePath) -> Iterator[str]:
        """Return the lines of raw text in a file, less the excluded ones. Refuse an analysed stream."""
        lines = refuse_stream(read_lines(path, self.encoding, compose=False), path)
        return (
            (line for line in lines if " ".join(line.split()) not in self.excluded)
            if self.excluded
            else lines
        )


class SampleSize(NamedTuple):
    """The number of `words` in a sample, and the `total` in the text that it was drawn from."""

    words: int
    total: int


class TextSample(NamedTuple, Generic[Piece]):
    """Passages drawn from a text, and how much of it they are."""

    passages: list[Piece]
    size: SampleSize

    def announce(self, paths: Sequence[FilePath], flag: str) -> None:
        """Tell the user if this is only a part of the text, and that `flag` sets its size."""
        if self.size.words < self.size.total:
            sizes = (f"{count:,}" for count in self.size)
            log.info("%s: using an even sample, %s of %s words (%s)", named(paths), *sizes, flag)


class _Drawn(NamedTuple):
    """A passage with its random number, the `lot`. The passages with the highest lots are kept."""

    lot: float
    place: int
    size: int
    passage: Any


def _draw(
    paths: Sequence[FilePath],
    read: Callable[[FilePath], Iterable[tuple[Piece, int]]],
    sampling: Sampling,
) -> TextSample[Piece]:
    """Return a random sample of the files' passages, in random order.

    It has just enough passages to reach `sampling.max_words`, or all of them. `read` gives the passages of a file, with
    their sizes in words.
    """
    draw, max_words = random.Random(sampling.seed).random, sampling.max_words
    kept: list[_Drawn] = []
    held = total = 0
    with progress_bar(f"reading {named(paths)}", None, "words") as bar:
        for place, (passage, size) in enumerate(_read_all(paths, read, bool(sampling.excluded))):
            lot, total = draw(), total + size
            if held < max_words or lot > kept[0].lot:
                heapq.heappush(kept, _Drawn(lot, place, size, passage))
                held += size
                while held - kept[0].size >= max_words:
                    held -= heapq.heappop(kept).size
            if not place % _PROGRESS_PASSAGES:
                bar.update(total - bar.n)
    return TextSample([drawn.passage for drawn in sorted(kept, reverse=True)], SampleSize(held, total))


def sample_lines(paths: Sequence[FilePath], sampling: Sampling) -> TextSample[str]:
    """Return a random sample of lines, in the text's order so that the seed changes nothing if all are used.

    It has about `sampling.max_words`, and no blank lines. Raise UserError if a file has no words, or is a stream.
    """
    places = count()

    def read(path: FilePath) -> Iterator[tuple[tuple[int, str], int]]:
        for line in sampling.lines(path):
            if line.strip():
                yield (next(places), line), max(line.count(" ") + 1, len(line) // _LONGEST_WORD)

    sample = _draw(paths, read, sampling)
    return TextSample([line for _, line in sorted(sample.passages)], sample.size)


def _text_passages(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Yield each line with its size in words, joining those of a wrapped sentence and cutting very long ones.

    A line is joined to the one before if it starts in lower case and that lacks a final `.`, `!` or `?`. A passage over
    `_MAX_PASSAGE_WORDS` is cut at the last such stop within the limit, or else at the limit.
    """
    words: list[str] = []
    for line in lines:
        more = line.split()
        goes_on = words and more and more[0][0].islower() and not words[-1].endswith(_STOPS)
        if words and not goes_on:
            yield " ".join(words), len(words)
            words = []
        words += more
        start = 0
        while len(words) - start > _MAX_PASSAGE_WORDS:
            span = range(start + _MAX_PASSAGE_WORDS, start, -1)
            end = next((end for end in span if words[end - 1].endswith(_STOPS)), span[0])
            yield " ".join(words[start:end]), end - start
            start = end
        words = words[start:]
    if words:
        yield " ".join(words), len(words)


def _read_all(
    paths: Sequence[FilePath], read: Callable[[FilePath], Iterable[tuple[Piece, int]]], has_exclusions: bool
) -> Iterator[tuple[Piece, int]]:
    """Yield the passages of each file in turn, with their sizes in words. Empty ones are skipped.

    Raise UserError if a file has no words.
    """
    for path in paths:
        is_empty = True
        for passage, size in read(path):
            if size:
                is_empty = False
                yield passage, size
        if is_empty and has_exclusions:
            cure = "Give other text to learn from than to measure on."
            raise UserError("it has no words but those of --source or --reference", cure, file=path)
        if is_empty:
            raise UserError("there are no words in it", "Check the path.", file=path)


def sample_text(paths: Sequence[FilePath], sampling: Sampling) -> TextSample[str]:
    """Return a random sample of about `sampling.max_words` of raw text, as `_text_passages` in random order.

    Raise UserError if a file has no words, or is an analysed stream.
    """

    def read(path: FilePath) -> Iterator[tuple[str, int]]:
        return _text_passages(sampling.lines(path))

    return _draw(paths, read, sampling)


def _stream_passages(path: FilePath, encoding: str | None) -> Iterator[tuple[list[str], int]]:
    """Yield the passages of an analysed stream, each as its units and their count.

    A passage is a line. A line that has one unit, or starts in lower case, is joined to an unfinished sentence. A
    passage over `_MAX_PASSAGE_WORDS` is cut into sentences. Some passages may be empty.
    """
    units: list[str] = []
    for line in read_unit_lines(read_lines(path, encoding, compose=False), path):
        if len(line) == 1 or (units and line and line[0][:1].islower()):
            # A word a line, or a wrapped sentence.
            units += line
        else:
            yield units, len(units)
            units = line
        if len(units) > _MAX_PASSAGE_WORDS:
            yield from (
                (part, len(part)) for part in cut_into_sentences(units, ends_sentence, _MAX_PASSAGE_WORDS)
            )
            units = []
        elif units and ends_sentence(units[-1]):
            yield units, len(units)
            units = []
    yield units, len(units)


def sample_analysed(paths: Sequence[FilePath], sampling: Sampling) -> TextSample[list[str]]:
    """Return a random sample of the passages of analysed streams, each as a list of units.

    It has about `sampling.max_words`. Raise UserError if a file has no words, or no unit drawn has an analysis.
    """
    sample = _draw(paths, partial(_stream_passages, encoding=sampling.encoding), sampling)
    if not any("/" in unit for units in sample.passages for unit in units):
        cure = "Give the analyser's output, where a word is ^surface/analysis/analysis$."
        raise UserError("its units have no analyses to choose from", cure, file=named(paths))
    return sample
