"""The files and pairs that a training reads."""

from __future__ import annotations

import os
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mtpos.base.defaults import MAX_TARGET_WORDS
from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.files.inputs import FilePath, named
from mtpos.pairs.batch_store import BatchStore
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.program import PATIENCE_SECONDS
from mtpos.pairs.stage import Pair, Stage
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.words import Word
from mtpos.training.advice import Used
from mtpos.training.corpus import (
    Corpus,
    analyse_passages,
    assemble,
    distinct_words,
)
from mtpos.training.gold import training_gold
from mtpos.training.language_checks import check_source, unknown_share, warn_if_tiny
from mtpos.training.sampling import Piece, Sample, sample_analysed, sample_text
from mtpos.training.target_text import TargetText

# A released pair's analyser lacks about this share of running text, or less.
_USUAL_UNKNOWN = 0.12


class TargetFiles(NamedTuple):
    """What one pair's target language is learned from: raw texts, or one language model."""

    paths: Sequence[FilePath]
    is_text: bool


def target_files(texts: Sequence[FilePath], models: Sequence[FilePath], pairs: int) -> list[TargetFiles]:
    """One for each pair, in order. The texts of a single pair add up."""
    if texts and models:
        raise UserError("--target-text and --lm cannot be mixed", "Build the missing model with `mtpos lm`.")
    if texts and pairs == 1:
        return [TargetFiles(texts, is_text=True)]
    given = texts or models
    if given and len(given) != pairs:
        cause = f"there are {pairs} pairs and {len(given)} target texts or models"
        raise UserError(cause, "Give one --target-text or --lm for each --pair, in the same order.")
    return [TargetFiles([path], is_text=bool(texts)) for path in given]


@dataclass
class Sources:
    """The first pair analyses `text`. `targets` has an entry for each pair, or none at all."""

    pairs: Sequence[Pair]
    text: Sequence[FilePath] = ()
    analysed: Sequence[FilePath] = ()
    gold: Sequence[FilePath] = ()
    targets: Sequence[TargetFiles] = ()
    tsx: FilePath | None = None
    encoding: str | None = None
    check_language: bool = True
    jobs: int | None = None
    store: BatchStore | None = None
    patience: float = PATIENCE_SECONDS
    keep_work: bool = False
    seed: int = 0
    max_target_words: int = MAX_TARGET_WORDS
    # Of the "source" text and the first "target" text, once they are read.
    used: dict[str, Used] = field(default_factory=dict, init=False)
    _first_target: TargetText | None = field(default=None, init=False)

    def check(self) -> None:
        if self.text and self.analysed:
            raise UserError("--text and --analysed both give the source text", "Give one of them.")
        if self.text and not self.pairs:
            raise UserError("raw text needs an analyser", "Give --pair, or a stream with --analysed.")
        if not (self.text or self.analysed or self.gold):
            raise UserError("there is no source text", "Give --text, --analysed or --gold.")
        for path in self.files():
            if path != "-" and not os.path.exists(path):
                raise UserError("there is no such file", "Check the path.", file=path)
        if self.files().count("-") > 1:
            raise UserError("only one input can be `-`", "Put the others in files.")

    def files(self) -> list[FilePath]:
        targets = [path for target in self.targets for path in target.paths]
        return [*self.text, *self.analysed, *self.gold, *filter(None, [self.tsx]), *targets]

    @contextmanager
    def working(self) -> Iterator[None]:
        """Holds the work folder, which is cleared if the block ends well; and starts on the first target text."""
        with ExitStack() as stack:
            if self.store:
                stack.enter_context(self.store.in_use(self.keep_work))
            if self.targets and self.targets[0].is_text:
                self._first_target = stack.enter_context(closing(self._target_text(self.targets[0])))
                self._first_target.read_ahead()
            yield

    def _target_text(self, files: TargetFiles) -> TargetText:
        return TargetText(files.paths, self.max_target_words, self.seed, self.encoding)

    def target_sentences(self, files: TargetFiles) -> list[list[str]]:
        is_first = files is self.targets[0]
        sample = ((is_first and self._first_target) or self._target_text(files)).sentences()
        self.used.setdefault("target", Used(sample.words, sample.total))
        return sample.passages

    def runner(self, stages: Sequence[Stage]) -> BatchRunner:
        return BatchRunner(stages, self.jobs, self.store, self.patience)

    def passages(self, max_words: int, grammar_words: int | None = None) -> list[list[str]]:
        """The units of a sample of the source text. The pair's grammar sees its first `grammar_words`, or all."""
        if self.analysed:
            return self._noted(sample_analysed(self.analysed, max_words, self.seed, self.encoding))
        if not self.text:
            return []
        pair = self.pairs[0]
        log.info("analysing %s with %s", named(self.text), pair.name)
        sample = self._noted(sample_text(self.text, max_words, self.seed, self.encoding))
        texts = in_dictionary_form(sample, self.runner(pair.analyser))
        cut = len(texts)
        if pair.grammar and grammar_words is not None:
            words_before = list(accumulate((text.count(" ") + 1 for text in texts), initial=0))
            cut = bisect_left(words_before, grammar_words)
        units = analyse_passages(texts[:cut], self.runner(pair.before))
        if texts[cut:]:
            log.info("the pair's grammar runs on the first %s words (--grammar-words)", f"{grammar_words:,}")
            units += analyse_passages(texts[cut:], self.runner(pair.analyser))
        return units

    def _noted(self, sample: Sample[Piece]) -> list[Piece]:
        sample.announce(self.text or self.analysed, "--max-words")
        self.used["source"] = Used(sample.words, sample.total)
        return sample.passages

    def corpus(self, max_words: int, grammar_words: int) -> Corpus:
        tokens, words = distinct_words(self.passages(max_words, grammar_words))
        if source := self.text or self.analysed:
            self.describe(tokens, words)
        analyser = BatchRunner(self.pairs[0].analyser, self.jobs) if self.pairs else None
        corpus = assemble(tokens, words, training_gold(self.gold, self.encoding, analyser, words, max_words))
        warn_if_tiny(len(corpus.tokens), named([*source, *self.gold]))
        return corpus

    def describe(self, tokens: np.ndarray, words: list[Word]) -> None:
        """Checks the source text, and tells the user what it is like."""
        files = named(self.text or self.analysed)
        counts: Counter[Word] = Counter()
        for word, count in zip(words, np.bincount(tokens).tolist(), strict=True):
            counts[word] += count
        if not counts:
            raise UserError("the analyser finds no words in it", "Check the text and the pair.", file=files)
        if self.check_language:
            check_source(counts, files)
        ambiguous = sum(count for word, count in counts.items() if len(word.analyses) > 1) / len(tokens)
        unknown = unknown_share(counts)
        grade = "good" if unknown <= _USUAL_UNKNOWN else "low: the report lists the words to add"
        message = "its %s are %.1f %% ambiguous and %.1f %% unknown, so the analyser's coverage is %s"
        log.info(message, counted(len(tokens), "token"), 100 * ambiguous, 100 * unknown, grade)
