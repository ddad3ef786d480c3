"""Draws a sample of the source text, and analyses it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from math import ceil
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.base.progress import progress_bar
from mtpos.evaluation.measured_text import analyse_some
from mtpos.files.inputs import FilePath, named
from mtpos.pairs.batches import BatchRunner, Workers
from mtpos.pairs.opinions import Opinions, Passages, after_grammar, first_passages, line_up, own_choices
from mtpos.pairs.source_files import languages_of
from mtpos.pairs.stage import Pair
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.reading.sides import WantedSide
from mtpos.text.plaintext import protect
from mtpos.text.stream import units_in
from mtpos.text.words import Word, parse_word, unknown_share
from mtpos.training.language_checks import check_source
from mtpos.training.sampling import SampleSize, Sampling, sample_analysed, sample_text

_FULL_STOP_UNIT = "./.<sent>"
# A released pair's analyser lacks about this share of running text, or less.
_USUAL_UNKNOWN = 0.12
_MAX_HELD_OUT_LINES = 1000


class SourceSample(NamedTuple):
    """A random sample of the source text, analysed.

    Attributes:
        paths: The files that it was drawn from.
        size: How much of them it holds.
        passages: The units of each passage as the pair's tagger gets them, the last being a sentence mark. The
            passages are in random order.
        tokens: (tokens,) the passages in a row, as numbers into `words`, with the readings that the grammar removes.
        words: The distinct words.
        held_out: Further lines of the raw text, which nothing is to be learned from.
        opinions: What the pair's grammar and tagger make of the first tokens.
        plain_passages: The passages as the analyser gives them.
    """

    paths: Sequence[FilePath]
    size: SampleSize
    passages: list[list[str]]
    tokens: np.ndarray
    words: list[Word]
    held_out: list[str]
    opinions: Opinions = Opinions()
    plain_passages: Passages = ()

    def as_filtered(self) -> SourceSample:
        """Return the sample without the readings that the pair's grammar removes, and with no opinions."""
        return sample_of_passages(self.passages, self.paths, self.size)


def closed_passage(units: list[str]) -> list[str]:
    """Return the units of a passage, with a full stop added if they do not end in a sentence mark."""
    return [*units, _FULL_STOP_UNIT] if units and "<sent>" not in units[-1] else units


def sample_of_passages(
    passages: Sequence[list[str]], paths: Sequence[FilePath] = (), size: SampleSize | None = None
) -> SourceSample:
    """Return the sample that holds these passages of units, each closed by a sentence mark."""
    closed = list(map(closed_passage, passages))
    tokens, distinct = number(chain.from_iterable(closed))
    words = list(map(parse_word, distinct))
    return SourceSample(paths, size or SampleSize(0, 0), closed, tokens, words, [])


def read_analysed(paths: Sequence[FilePath], sampling: Sampling) -> SourceSample:
    """Return a sample of streams that have been through an analyser already."""
    drawn = sample_analysed(paths, sampling)
    drawn.announce(paths, "--max-words")
    return sample_of_passages(drawn.passages, paths, drawn.size)


def source_side(pair: Pair) -> WantedSide:
    """Return what tells the pair's source language from its target language in a file that has both."""

    def known_share(lines: Sequence[str]) -> float:
        return 1 - unknown_share(analyse_some(lines, BatchRunner(pair.analyser)))

    return WantedSide(*languages_of(pair.name), True, known_share)


def analyse_text(
    paths: Sequence[FilePath],
    sampling: Sampling,
    pair: Pair,
    workers: Workers,
    grammar_words: int | None = None,
    held_out_share: float = 0,
    asks_tagger: bool = False,
) -> SourceSample:
    """Return a sample of raw text, analysed by `pair`.

    Its grammar runs on the first `grammar_words`, or on all, and so does its tagger if `asks_tagger` is set.

    Words are first put in the Unicode form that the dictionary has. A `held_out_share` of the lines is set aside, and
    lines on which the analyser fails are left out.
    """
    log.info("analysing %s with %s", named(paths), pair.name)
    drawn = sample_text(paths, sampling._replace(side=source_side(pair)))
    drawn.announce(paths, "--max-words")
    texts = in_dictionary_form(drawn.passages, workers.runner(pair.analyser))
    learned = len(texts) - min(ceil(held_out_share * (len(texts) - 1)), _MAX_HELD_OUT_LINES)
    texts, held_out = texts[:learned], texts[learned:]
    plain = [closed_passage(units) for units in analyse_lines(texts, workers.runner(pair.analyser)) if units]
    filtered: Passages = []
    if pair.grammar or asks_tagger:
        filtered = plain if grammar_words is None else first_passages(plain, grammar_words)
    if pair.grammar:
        if len(filtered) < len(plain):
            log.info("the pair's grammar runs on the first %s words (--grammar-words)", f"{grammar_words:,}")
        filtered = list(map(closed_passage, after_grammar(filtered, workers.runner(pair.grammar))))
    choices = own_choices(pair, filtered) if asks_tagger else []
    advised, opinions = line_up(plain, filtered, choices)
    set_aside = sum(len(line.split()) for line in held_out)
    size = SampleSize(drawn.size.words - set_aside, drawn.size.total - set_aside)
    rest = plain[len(filtered) :]
    sample = sample_of_passages([*advised, *rest], paths, size)
    return sample._replace(
        passages=[*filtered, *rest], held_out=held_out, opinions=opinions, plain_passages=plain
    )


def analyse_lines(passages: Sequence[str], runner: BatchRunner) -> list[list[str] | None]:
    """Return the units of each line of raw text, or None where the analyser fails on it, which gets a warning."""
    with progress_bar("analysing", len(passages), "lines") as bar:
        outputs = runner.run([protect(passage) + " " for passage in passages], bar.update)
    if failed := outputs.count(None):
        log.warning("skipped %s on which the analyser failed", counted(failed, "line"))
    return [units_in(output) if output else None for output in outputs]


def check_and_describe(source: SourceSample, check_language: bool) -> None:
    """Refuse a sample with no words or in the wrong language, and tell the user how much of it is unknown.

    The language is checked only with `check_language`. The share of ambiguous tokens is logged too.
    """
    files, size = named(source.paths), len(source.tokens)
    counts: Counter[Word] = Counter()
    for word, count in zip(source.words, np.bincount(source.tokens).tolist(), strict=True):
        counts[word] += count
    if not counts:
        raise UserError("the analyser finds no words in it", "Check the text and the pair.", file=files)
    if check_language:
        check_source(counts, files)
    ambiguous = sum(count for word, count in counts.items() if len(word.analyses) > 1) / size
    unknown = unknown_share(counts)
    grade = "good" if unknown <= _USUAL_UNKNOWN else "low: the report lists the words to add"
    message = "its %s are %.1f %% ambiguous and %.1f %% unknown, so the analyser's coverage is %s"
    log.info(message, counted(size, "token"), 100 * ambiguous, 100 * unknown, grade)
