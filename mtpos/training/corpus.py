"""Reads the source text, raw or analysed, into one sequence of words."""

from __future__ import annotations

import heapq
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mtpos.base.arrays import number
from mtpos.base.errors import UserError
from mtpos.base.messages import log, progress_bar
from mtpos.files.inputs import FilePath, named, read_lines
from mtpos.gold.collection import Collection
from mtpos.gold.words import Gold, GoldWord
from mtpos.pairs.batches import BatchRunner
from mtpos.text.plaintext import protect
from mtpos.text.stream import (
    cut_into_sentences,
    ends_sentence,
    read_unit_lines,
    refuse_stream,
    units_in,
)
from mtpos.text.words import Word, parse_word

Piece = TypeVar("Piece")
FULL_STOP = Word(".", (".<sent>",))
_STOPS = (".", "!", "?")
_FULL_STOP_UNIT = "./.<sent>"
# Text with no sentence marks is cut at this length, so that it can still be sampled and analysed in batches.
_MAX_PASSAGE_WORDS = 400


class Corpus(NamedTuple):
    """`tokens` are numbers into `words`. Gold sentences come first, and `gold_allowed` has a flag for each
    reading of each of their tokens. The last `treebank_tokens` of those come from a treebank.
    """

    words: list[Word]
    tokens: np.ndarray
    gold_allowed: np.ndarray
    treebank_tokens: int = 0
    treebank_mapping: dict[str, str] | None = None


class _Drawn(NamedTuple):
    """The passages with the highest lots are kept."""

    lot: float
    place: int
    size: int
    passage: Any


def _sample(
    passages: Iterable[tuple[Piece, int]], max_words: int, seed: int, files: Sequence[FilePath]
) -> list[Piece]:
    """Passages in random order, up to `max_words` in all, drawn evenly from all the files."""
    generator = random.Random(seed)
    kept: list[_Drawn] = []
    held = total = 0
    for place, (passage, size) in enumerate(passages):
        heapq.heappush(kept, _Drawn(generator.random(), place, size, passage))
        held, total = held + size, total + size
        while held - kept[0].size >= max_words:
            held -= heapq.heappop(kept).size
    if held < total:
        log.info("%s: using %s of %s words (--max-words)", named(files), f"{held:,}", f"{total:,}")
    return [drawn.passage for drawn in sorted(kept, reverse=True)]


def _text_passages(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Lines, with those of a wrapped sentence put together again."""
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
    paths: Sequence[FilePath], read: Callable[[FilePath], Iterable[tuple[Piece, int]]]
) -> Iterator[tuple[Piece, int]]:
    """The passages of each file in turn, with their sizes in words."""
    for path in paths:
        is_empty = True
        for passage, size in read(path):
            if size:
                is_empty = False
                yield passage, size
        if is_empty:
            raise UserError("there are no words in it", "Check the path.", file=path)


def sample_text(paths: Sequence[FilePath], max_words: int, seed: int, encoding: str | None) -> list[str]:
    """A random sample of the passages of raw text, as they are written."""

    def read(path: FilePath) -> Iterator[tuple[str, int]]:
        return _text_passages(refuse_stream(read_lines(path, encoding, compose=False), path))

    return _sample(_read_all(paths, read), max_words, seed, paths)


def analyse_passages(passages: Sequence[str], runner: BatchRunner) -> list[list[str]]:
    """The units of each passage of raw text, less any on which the analyser fails."""
    with progress_bar("analysing", len(passages), "lines") as bar:
        outputs = runner.run([protect(passage) + " " for passage in passages], bar.update)
    if failed := outputs.count(None):
        log.warning("the analyser failed on %d lines, which are skipped", failed)
    return [units_in(output) for output in outputs if output]


def _stream_passages(path: FilePath, encoding: str | None) -> Iterator[tuple[list[str], int]]:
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


def sample_analysed(
    paths: Sequence[FilePath], max_words: int, seed: int, encoding: str | None
) -> list[list[str]]:
    """The units of each passage of a random sample of streams."""
    sample = _sample(_read_all(paths, partial(_stream_passages, encoding=encoding)), max_words, seed, paths)
    if not any("/" in unit for units in sample for unit in units):
        cure = "Give the analyser's output, where a word is ^surface/analysis/analysis$."
        raise UserError("its units have no analyses to choose from", cure, file=named(paths))
    return sample


def closed_passage(units: list[str]) -> list[str]:
    """With a sentence mark at its end."""
    return [*units, _FULL_STOP_UNIT] if units and "<sent>" not in units[-1] else units


def distinct_words(passages: Sequence[list[str]]) -> tuple[np.ndarray, list[Word]]:
    """The passages in a row, each closed by a sentence mark: a number for each token, and the words."""
    tokens, distinct = number(chain.from_iterable(map(closed_passage, passages)))
    return tokens, list(map(parse_word, distinct))


def assemble(tokens: np.ndarray, words: list[Word], gold: Collection) -> Corpus:
    hand_tagged, treebank = list(closed_sentences(gold.hand_tagged)), list(closed_sentences(gold.treebank))
    allowed: list[bool] = []
    for word in hand_tagged + treebank:
        # Where the gold's analysis is not on offer, the word stays undecided.
        allowed += word.right if any(word.right) else [True] * len(word.offered.readings)
    numbers, distinct = number([*words, *(word.offered for word in hand_tagged + treebank)])
    in_a_row = np.concatenate([numbers[len(words) :], numbers[tokens]])
    return Corpus(distinct, in_a_row, np.array(allowed, bool), len(treebank), gold.mapping)


def closed_sentences(gold: Gold) -> Iterator[GoldWord]:
    """The words in a row, with a sentence mark after each sentence."""
    for sentence in gold:
        yield from sentence
        if not sentence[-1].offered.ends_sentence:
            yield GoldWord(FULL_STOP, FULL_STOP)
