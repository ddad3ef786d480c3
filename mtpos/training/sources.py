"""The files and pairs that a training reads."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mtpos.errors import UserError
from mtpos.gold import GoldWord, align_with_analyser, align_with_words, read_tagged
from mtpos.hooks import Scorer
from mtpos.inputs import FilePath
from mtpos.messages import log
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.program import PATIENCE_SECONDS
from mtpos.pairs.stage import Pair, Stage
from mtpos.training.corpus import Corpus, analyse_text, assemble, distinct_words, read_analysed
from mtpos.training.target import Target, attach_judge
from mtpos.training.training import Training
from mtpos.words import Word

_SAMPLE_TOKENS = 3000
_MAX_UNKNOWN_SHARE = 0.5


@dataclass
class Sources:
    """`judges` has, for each pair, a file and whether it is raw text rather than a language model."""

    pairs: Sequence[Pair]
    text: FilePath | None = None
    analysed: FilePath | None = None
    gold: FilePath | None = None
    judges: Sequence[tuple[FilePath, bool]] = ()
    encoding: str | None = None
    jobs: int | None = None
    store: Path | None = None
    patience: float = PATIENCE_SECONDS
    tsx: FilePath | None = None

    def check(self) -> None:
        if self.text and self.analysed:
            raise UserError("--text and --analysed both give the source text", "Give one of them.")
        if self.text and not self.pairs:
            raise UserError("raw text needs an analyser", "Give --pair, or a stream with --analysed.")
        if not (self.text or self.analysed or self.gold):
            raise UserError("there is no source text", "Give --text, --analysed or --gold.")
        if self.judges and len(self.judges) != len(self.pairs):
            cause = f"there are {len(self.pairs)} pairs and {len(self.judges)} target texts or models"
            raise UserError(cause, "Give one --target-text or --lm for each --pair, in the same order.")
        for path in self.files():
            if path != "-" and not os.path.exists(path):
                raise UserError("there is no such file", "Check the path.", file=path)
        if self.files().count("-") > 1:
            raise UserError("only one input can be `-`", "Put the others in files.")

    def files(self) -> list[FilePath]:
        return [
            path
            for path in (self.text, self.analysed, self.gold, self.tsx, *(j for j, _ in self.judges))
            if path
        ]

    def _runner(self, stages: Sequence[Stage]) -> BatchRunner:
        return BatchRunner(stages, self.jobs, self.store, self.patience)

    def passages(self, max_words: int, seed: int) -> list[list[str]]:
        """The units of a sample of the source text."""
        if self.text:
            log.info("analysing %s with %s", self.text, self.pairs[0].name)
            return analyse_text(self.text, self._runner(self.pairs[0].before), max_words, seed, self.encoding)
        return read_analysed(self.analysed, max_words, seed, self.encoding) if self.analysed else []

    def corpus(self, max_words: int, seed: int) -> Corpus:
        tokens, words = distinct_words(self.passages(max_words, seed))
        if source := self.text or self.analysed:
            _describe(tokens, words, source)
        return assemble(tokens, words, self._gold(self.gold, words) if self.gold else [])

    def _gold(self, path: FilePath, words: list[Word]) -> list[list[GoldWord]]:
        sentences = read_tagged(path, self.encoding)
        if self.pairs:
            gold = align_with_analyser(sentences, self.pairs[0].analyser)
        else:
            gold = align_with_words(sentences, words)
        known = [word for sentence in gold for word in sentence if word.offered.analyses]
        unusable = sum(not any(word.right) for word in known)
        if unusable >= 0.7 * len(known):
            cure = "Check that the gold is in the pair's source language and uses its tags."
            raise UserError("the analyser gives few of its analyses", cure, file=path)
        undecided = sum(sum(word.right) > 1 for word in known)
        summary = "%s: %s known words; %d have an analysis that is not on offer, and %d still have several"
        log.info(summary, path, f"{len(known):,}", unusable, undecided)
        return gold

    def targets(
        self, training: Training, load_scorer: Callable[[str, Sequence[str]], Scorer]
    ) -> list[Target]:
        if not self.judges:
            cure = "Give --pair with --target-text or --lm, or choose another --trainer."
            raise UserError("this trainer needs a target language", cure)
        sentences = _tagged_sample(training)
        targets = []
        for pair, (path, is_text) in zip(self.pairs, self.judges, strict=True):
            own_analyser = None if pair is self.pairs[0] else self._runner(pair.analyser)
            targets.append(Target(pair.name, self._runner(pair.after), own_analyser))
            attach_judge(targets[-1], path, is_text, load_scorer, sentences, self.encoding)
        return targets


def _describe(tokens: np.ndarray, words: list[Word], file: FilePath) -> None:
    sizes = np.array([len(word.analyses) for word in words], int)[tokens]
    spelt = np.array([word.surface[:1].isalpha() for word in words], bool)[tokens]
    unknown = (sizes[spelt] == 0).mean() if spelt.any() else 1
    if unknown > _MAX_UNKNOWN_SHARE:
        cure = "Check that this is the pair's source language, and the target text is the other file."
        raise UserError(f"the analyser does not know {unknown:.0%} of its words", cure, file=file)
    log.info(
        "%s words: %.1f %% ambiguous, %.1f %% unknown",
        f"{len(tokens):,}",
        100 * (sizes > 1).mean(),
        100 * unknown,
    )
    if unknown > _MAX_UNKNOWN_SHARE / 2:
        log.warning(
            "%s: %.0f %% of its words are unknown; is it in the source language?", file, 100 * unknown
        )


def _tagged_sample(training: Training) -> list[str]:
    """Some sentences as the starting model tags them."""
    lattice = training.lattice
    tokens = lattice.tokens[:_SAMPLE_TOKENS]
    best = lattice.best(training.start, len(tokens)) - lattice.first[tokens]
    sentences: list[list[str]] = [[]]
    for token, choice in zip(tokens, best, strict=True):
        sentences[-1].append(f"^{lattice.words[token].readings[choice]}$")
        if lattice.words[token].ends_sentence:
            sentences.append([])
    return [" ".join(sentence) for sentence in sentences if sentence]
