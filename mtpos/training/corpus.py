"""Reads the source text, raw or analysed, into one sequence of words."""

from __future__ import annotations

import heapq
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from mtpos.arrays import number
from mtpos.errors import UserError
from mtpos.gold import GoldWord
from mtpos.inputs import FilePath, read_lines
from mtpos.messages import log, progress_bar
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.plaintext import protect
from mtpos.stream import read_unit_lines, refuse_stream, split_text
from mtpos.words import Word, parse_word

Piece = TypeVar("Piece")
FULL_STOP = Word(".", (".<sent>",))
_FULL_STOP_UNIT = "./.<sent>"
# Text with no sentence marks is cut at this length, so that it can still be sampled and analysed in batches.
_MAX_PASSAGE_WORDS = 400


class Corpus(NamedTuple):
    """Gold sentences come first; `gold_allowed` has a flag for each reading of each of their tokens."""

    words: list[Word]
    tokens: np.ndarray
    gold_allowed: np.ndarray


def _sample(passages: Iterable[tuple[Piece, int]], max_words: int, seed: int, file: FilePath) -> list[Piece]:
    """Passages in random order, up to `max_words` in all, drawn evenly from the whole file."""
    generator = random.Random(seed)
    kept: list[tuple[float, int, int, Piece]] = []
    held = total = 0
    for place, (passage, size) in enumerate(passages):
        heapq.heappush(kept, (generator.random(), place, size, passage))
        held, total = held + size, total + size
        while held - kept[0][2] >= max_words:
            held -= heapq.heappop(kept)[2]
    if not kept:
        raise UserError("there are no words in it", "Check the path.", file=file)
    if held < total:
        log.info("%s: using %s of its %s words (--max-words)", file, f"{held:,}", f"{total:,}")
    return [passage for *_, passage in sorted(kept, reverse=True)]


def _text_passages(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Lines, with those of a wrapped sentence put together again."""
    words: list[str] = []
    for line in lines:
        more = line.split()
        if words and not (more and more[0][0].islower() and words[-1][-1] not in ".!?"):
            yield " ".join(words), len(words)
            words = []
        words += more
        start = 0
        while len(words) - start > _MAX_PASSAGE_WORDS:
            span = range(start + _MAX_PASSAGE_WORDS, start, -1)
            end = next((end for end in span if words[end - 1][-1] in ".!?"), span[0])
            yield " ".join(words[start:end]), end - start
            start = end
        words = words[start:]
    if words:
        yield " ".join(words), len(words)


def analyse_text(
    path: FilePath, runner: BatchRunner, max_words: int, seed: int, encoding: str | None
) -> list[list[str]]:
    """The units of each passage of a sample of raw text."""
    passages = _sample(_text_passages(refuse_stream(read_lines(path, encoding), path)), max_words, seed, path)
    with progress_bar("analysing", len(passages), "lines") as bar:
        outputs = runner.run([protect(passage) + " " for passage in passages], bar.update)
    if failed := outputs.count(None):
        log.warning("%s: the analyser failed on %d lines, which are skipped", path, failed)
    return [split_text(output)[0][1::2] for output in outputs if output]


def read_analysed(path: FilePath, max_words: int, seed: int, encoding: str | None) -> list[list[str]]:
    """The units of each passage of a sample of a stream."""

    def passages() -> Iterator[tuple[list[str], int]]:
        units: list[str] = []
        for line in read_unit_lines(read_lines(path, encoding), path):
            if len(line) == 1 or (units and line and line[0][:1].islower()):
                # A word a line, or a wrapped sentence.
                units += line
            else:
                yield units, len(units)
                units = line
            if units and (units[-1].endswith("<sent>") or len(units) > _MAX_PASSAGE_WORDS):
                start = 0
                for end, unit in enumerate(units, 1) if len(units) > _MAX_PASSAGE_WORDS else ():
                    if unit.endswith("<sent>") or end - start == _MAX_PASSAGE_WORDS:
                        yield units[start:end], end - start
                        start = end
                yield units[start:], len(units) - start
                units = []
        yield units, len(units)

    sample = _sample((passage for passage in passages() if passage[1]), max_words, seed, path)
    if not any("/" in unit for units in sample for unit in units):
        cure = "Give the analyser's output, where a word is ^surface/analysis/analysis$."
        raise UserError("its units have no analyses to choose from", cure, file=path)
    return sample


def distinct_words(passages: Sequence[list[str]]) -> tuple[np.ndarray, list[Word]]:
    """The passages in a row, each closed by a sentence mark: a number for each token, and the words."""
    units: list[str] = []
    for passage in passages:
        units += passage
        if passage and "<sent>" not in passage[-1]:
            units.append(_FULL_STOP_UNIT)
    tokens, distinct = number(units)
    return tokens, list(map(parse_word, distinct))


def assemble(tokens: np.ndarray, words: list[Word], gold: Sequence[Sequence[GoldWord]]) -> Corpus:
    gold_words: list[Word] = []
    allowed: list[bool] = []
    for sentence in gold:
        for word in sentence:
            gold_words.append(word.offered)
            # Where the gold's analysis is not on offer, the word stays undecided.
            allowed += word.right if any(word.right) else [True] * len(word.offered.readings)
        if not gold_words[-1].ends_sentence:
            gold_words.append(FULL_STOP)
            allowed.append(True)
    numbers, distinct = number([*words, *gold_words])
    return Corpus(distinct, np.concatenate([numbers[len(words) :], numbers[tokens]]), np.array(allowed, bool))
