"""Draws an even sample of a text of any length, in one reading."""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import filterfalse
from operator import attrgetter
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
# Up to this many words are held besides the sample, since dropping many at once is much quicker than one by one.
_SPARE_WORDS = 3_000_000
_NUMBER = re.compile(r"\d+")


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
    """A passage with its random number, the `lot`, its `place` in the text and its `size` in words."""

    lot: float
    place: int
    size: int
    passage: Any


class _Kept(NamedTuple):
    """The passages that make a sample, with so many `words`.

    Attributes:
        repeated: How many words were passed over, because they repeat others.
        least_lot: No passage with a lower lot could have got into the sample.
    """

    drawn: list[_Drawn]
    words: int
    repeated: int
    least_lot: float


def _pattern(sentence: str) -> str:
    """Return the sentence without its names and numbers, which is all that varies in a bot's articles."""
    # In a script with no small letters, only the numbers can be told.
    return " ".join(filter(str.islower, sentence.split(" "))) or _NUMBER.sub("", sentence)


def _choose(held: Iterable[_Drawn], max_words: int, pattern: Callable[[Any], str] | None) -> _Kept:
    """Return the passages with the highest lots, in that order, and just enough of them to reach `max_words`.

    Only a few with one `pattern` are taken, unless there is little else.
    """
    ranked = sorted(held, key=attrgetter("lot"), reverse=True)
    uses: dict[str, int] = {}
    chosen, words, repeated = [], 0, 0
    for drawn in ranked:
        if pattern:
            key = pattern(drawn.passage)
            uses[key] = uses.get(key, 0) + 1
            if uses[key] > _MAX_REPEATS:
                repeated += drawn.size
                continue
        chosen.append(drawn)
        words += drawn.size
        if words >= max_words:
            break
    if repeated and words < min(max_words, _FEWEST_VARIED_WORDS):
        return _choose(ranked, max_words, None)._replace(least_lot=0)
    return _Kept(chosen, words, repeated, chosen[-1].lot if words >= max_words else 0)


def _draw(
    paths: Sequence[FilePath],
    read: Callable[[FilePath], Iterable[tuple[Piece, int]]],
    sampling: Sampling,
    pattern: Callable[[Piece], str] | None = None,
) -> tuple[list[_Drawn], SampleSize]:
    """Return a random sample of the files' passages, as `_choose` takes it from them all, and its size.

    `read` gives the passages of a file, with their sizes in words. Raise UserError if a file has no words.
    """
    draw, max_words = random.Random(sampling.seed).random, sampling.max_words
    held: list[_Drawn] = []
    total = repeated = 0
    room, least_lot = max_words + _SPARE_WORDS, 0.0
    with progress_bar(f"reading {named(paths)}", None, "words") as bar:
        for path in paths:
            total_before = total
            for count, (passage, size) in enumerate(read(path)):
                if size and (lot := draw()) >= least_lot:
                    held.append(_Drawn(lot, total, size, passage))
                    room -= size
                total += size
                if room < 0:
                    held, words, dropped, least_lot = _choose(held, max_words, pattern)
                    room, repeated = max_words + _SPARE_WORDS - words, repeated + dropped
                if not count % _PROGRESS_PASSAGES:
                    bar.update(total - bar.n)
            if total == total_before:
                raise _no_words(path, bool(sampling.excluded))
    held, words, dropped, _ = _choose(held, max_words, pattern)
    if words < max_words and repeated + dropped:
        total = words
        if 20 * (repeated + dropped) > total:
            message = "%s: sentences that repeat one another are used only %d times each"
            log.info(message, named(paths), _MAX_REPEATS)
    return held, SampleSize(words, total)


def _no_words(path: FilePath, has_exclusions: bool) -> UserError:
    if has_exclusions:
        cure = "Give other text to learn from than to measure on."
        return UserError("it has no words but those of --source or --reference", cure, file=path)
    return UserError("there are no words in it", "Check the path.", file=path)


def sample_text(paths: Sequence[FilePath], sampling: Sampling, in_order: bool = False) -> TextSample[str]:
    """Return a random sample of about `sampling.max_words` of raw text, as sentences.

    They are in random order, or `in_order`, so that the seed changes nothing if all are used. Raise UserError if a file
    has no words, or is an analysed stream.
    """

    def read(path: FilePath) -> Iterator[tuple[str, int]]:
        sentences = read_raw_sentences(path, sampling.reading)
        if sampling.excluded:
            sentences = filterfalse(sampling.excluded.__contains__, sentences)
        for sentence in sentences:
            words, at_least = sentence.count(" ") + 1, len(sentence) // _LONGEST_WORD
            yield sentence, words if words > at_least else at_least

    drawn, size = _draw(paths, read, sampling, _pattern)
    ordered = sorted(drawn, key=attrgetter("place")) if in_order else drawn
    return TextSample([one.passage for one in ordered], size)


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
