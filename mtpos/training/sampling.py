"""Draws an even sample of a text of any length, in one reading."""

from __future__ import annotations

import heapq
import random
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.progress import progress_bar
from mtpos.files.inputs import FilePath, named, read_lines
from mtpos.reading.sentences import ReadOptions, read_raw_sentences
from mtpos.reading.sides import WantedSide
from mtpos.reading.splitting import MAX_SENTENCE_WORDS
from mtpos.text.stream import cut_into_sentences, ends_sentence, read_unit_lines

Piece = TypeVar("Piece")
# A script with no spaces has a word in this many characters at the least.
_LONGEST_WORD = 20
_PROGRESS_PASSAGES = 10_000
# A sample holds a sentence at most this often, unless it would then have fewer words than this.
_MAX_REPEATS, _FEWEST_VARIED_WORDS = 5, 10_000
_NUMBER_OR_NAME = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_a-z][^\W\d_]*")
_GAPS = re.compile(r"_(?:[ ,.'-]*_)+")


class Sampling(NamedTuple):
    """How to draw a sample of a text: at most about `max_words`, chosen by `seed`, from files in `encoding`.

    Attributes:
        excluded: Sentences to pass over, with single spaces between their words.
        formats, side: As in `ReadOptions`.
    """

    max_words: int
    seed: int
    encoding: str | None
    excluded: frozenset[str] = frozenset()
    formats: Sequence[str] = ()
    side: WantedSide = WantedSide()

    @property
    def reading(self) -> ReadOptions:
        """The options with which the text is read."""
        return ReadOptions(self.encoding, self.formats, self.side, self.max_words, self.seed)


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
    """A passage with its random number, the `lot`, and a `pattern` that its near copies share."""

    lot: float
    place: int
    size: int
    passage: Any
    pattern: Hashable


class _Reservoir:
    """The passages with the highest lots, just enough of them to reach `max_words`. They have `words` in all."""

    def __init__(self, max_words: int) -> None:
        self.drawn: list[_Drawn] = []
        self.patterns: Counter[Hashable] = Counter()
        self.words, self._max_words = 0, max_words

    def wants(self, lot: float) -> bool:
        return self.words < self._max_words or lot > self.drawn[0].lot

    def add(self, drawn: _Drawn) -> None:
        """Keep a passage, and drop those that it makes needless."""
        heapq.heappush(self.drawn, drawn)
        self.words += drawn.size
        self.patterns[drawn.pattern] += 1
        while self.words - self.drawn[0].size >= self._max_words:
            dropped = heapq.heappop(self.drawn)
            self.words -= dropped.size
            self.patterns[dropped.pattern] -= 1
            if not self.patterns[dropped.pattern]:
                del self.patterns[dropped.pattern]


def _pattern(sentence: str) -> str:
    """Return the sentence without its names and numbers, which is all that varies in a bot's articles."""
    masked = _NUMBER_OR_NAME.sub(lambda word: word[0] if word[0][0].islower() else "_", sentence)
    # In a script with no small letters, nothing would be left.
    return _GAPS.sub("_", masked) if masked.islower() else re.sub(r"\d+", "_", sentence)


def _draw(
    paths: Sequence[FilePath],
    read: Callable[[FilePath], Iterable[tuple[Piece, int]]],
    sampling: Sampling,
    pattern: Callable[[Piece], Hashable] | None = None,
) -> tuple[list[_Drawn], SampleSize]:
    """Return a random sample of the files' passages, in random order, and its size.

    It has just enough passages to reach `sampling.max_words`, or all of them. `read` gives the passages of a file, with
    their sizes in words. Only a few passages with one `pattern` are kept, unless the text has little else.
    """
    draw, total = random.Random(sampling.seed).random, 0
    varied, repeats = _Reservoir(sampling.max_words), _Reservoir(sampling.max_words)
    with progress_bar(f"reading {named(paths)}", None, "words") as bar:
        for place, (passage, size) in enumerate(_read_all(paths, read, bool(sampling.excluded))):
            lot, total = draw(), total + size
            if varied.wants(lot):
                drawn = _Drawn(lot, place, size, passage, pattern(passage) if pattern else place)
                if varied.patterns.get(drawn.pattern, 0) < _MAX_REPEATS:
                    varied.add(drawn)
                elif repeats.wants(lot):
                    repeats.add(drawn)
            if not place % _PROGRESS_PASSAGES:
                bar.update(total - bar.n)
    if varied.words < _FEWEST_VARIED_WORDS:
        for drawn in repeats.drawn:
            varied.add(drawn)
    elif varied.words < sampling.max_words and repeats.words:
        total = varied.words
        if 20 * repeats.words > total:
            log.info(
                "%s: sentences that repeat one another are used only %d times each",
                named(paths),
                _MAX_REPEATS,
            )
    return sorted(varied.drawn, reverse=True), SampleSize(varied.words, total)


def sample_text(paths: Sequence[FilePath], sampling: Sampling, in_order: bool = False) -> TextSample[str]:
    """Return a random sample of about `sampling.max_words` of raw text, as sentences.

    They are in random order, or `in_order`, so that the seed changes nothing if all are used. Raise UserError if a file
    has no words, or is an analysed stream.
    """

    def read(path: FilePath) -> Iterator[tuple[str, int]]:
        for sentence in read_raw_sentences(path, sampling.reading):
            if not (sampling.excluded and sentence in sampling.excluded):
                yield sentence, max(sentence.count(" ") + 1, len(sentence) // _LONGEST_WORD)

    drawn, size = _draw(paths, read, sampling, _pattern)
    ordered = sorted(drawn, key=lambda one: one.place) if in_order else drawn
    return TextSample([one.passage for one in ordered], size)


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


def _stream_passages(path: FilePath, encoding: str | None) -> Iterator[tuple[list[str], int]]:
    """Yield the passages of an analysed stream, each as its units and their count.

    A passage is a line. A line that has one unit, or starts in lower case, is joined to an unfinished sentence. A
    passage over `MAX_SENTENCE_WORDS` is cut into sentences. Some passages may be empty.
    """
    units: list[str] = []
    for line in read_unit_lines(read_lines(path, encoding, compose=False), path):
        if len(line) == 1 or (units and line and line[0][:1].islower()):
            # A word a line, or a wrapped sentence.
            units += line
        else:
            yield units, len(units)
            units = line
        if len(units) > MAX_SENTENCE_WORDS:
            yield from (
                (part, len(part)) for part in cut_into_sentences(units, ends_sentence, MAX_SENTENCE_WORDS)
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
    drawn, size = _draw(paths, partial(_stream_passages, encoding=sampling.encoding), sampling)
    sample = TextSample([one.passage for one in drawn], size)
    if not any("/" in unit for units in sample.passages for unit in units):
        cure = "Give the analyser's output, where a word is ^surface/analysis/analysis$."
        raise UserError("its units have no analyses to choose from", cure, file=named(paths))
    return sample
