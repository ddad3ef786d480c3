"""A target language: the pair that leads to it, and the judge of its text."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from math import log10
from pathlib import Path

import numpy as np

from mtpos.errors import UserError
from mtpos.gold import analyse_alone
from mtpos.hooks import Scorer
from mtpos.inputs import FilePath
from mtpos.lm.arpa import read_sentences, write_arpa
from mtpos.lm.word_classes import ClassModel
from mtpos.messages import log, progress_bar
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.plaintext import restore
from mtpos.tokens import tokenize
from mtpos.words import Word

_MARKS = re.compile(r"[*#@]+(?=\S)")
_CLASS_MODEL_WEIGHT = 2.0
_COMMON_WORDS = 25


class Target:
    """`own_analyser` is given when this pair did not analyse the training text."""

    def __init__(self, name: str, runner: BatchRunner, own_analyser: BatchRunner | None) -> None:
        self.name = name
        self._runner = runner
        self._own_analyser = own_analyser
        self._translations: dict[str, str | None] = {}
        self._scorer: Scorer
        self._classes: ClassModel | None = None

    def translate(self, readings: Sequence[str]) -> list[str | None]:
        """Plain text, with the marks `*`, `@` and `#`, for each tagged stream; None where the pair fails."""
        new = [reading for reading in dict.fromkeys(readings) if reading not in self._translations]
        resumed = self._runner.resumed
        with progress_bar(f"translating ({self.name})", len(new), "readings") as bar:
            for reading, output in zip(new, self._runner.run(new, bar.update), strict=True):
                self._translations[reading] = None if output is None else " ".join(restore(output).split())
        if self._runner.resumed > resumed:
            log.info("%s: resumed %s translations", self.name, f"{self._runner.resumed - resumed:,}")
        return [self._translations[reading] for reading in readings]

    def score(self, translations: Sequence[str], starts: Sequence[bool]) -> tuple[np.ndarray, np.ndarray]:
        """The log10 score and the length of each translation. `starts` tells which begin a sentence."""
        texts = [_MARKS.sub("", translation) for translation in translations]
        scores, lengths = np.array(list(map(self._scorer.score, texts, starts)), float).reshape(-1, 2).T
        if self._classes:
            scores += _CLASS_MODEL_WEIGHT * self._classes.coherence(
                [tokenize(t.lower()) for t in texts], starts
            )
        return scores, lengths

    def accepts(self, words: Sequence[Word]) -> list[list[bool]]:
        """For each reading of each word, whether this pair's own analyser gives it too."""
        if self._own_analyser is None:
            return [[True] * len(word.readings) for word in words]
        own = analyse_alone([word.surface for word in words], self._own_analyser)
        offered = ({reading.lower() for reading in own[word.surface].readings} for word in words)
        return [
            [r.lower() in known for r in word.readings] for word, known in zip(words, offered, strict=True)
        ]


def attach_judge(
    target: Target,
    path: FilePath,
    is_text: bool,
    load_scorer: Callable[[str, Sequence[str]], Scorer],
    sentences: Sequence[str],
    encoding: str | None,
) -> None:
    """Gives `target` its judge, from raw text or a model file. `sentences` are tagged source streams."""
    translated = [text for text in target.translate(sentences) if text]
    if not translated:
        raise UserError(
            f"{target.name} translates none of a sample of the text", "Check that the pair works."
        )
    sample = [_MARKS.sub("", text) for text in translated]
    if is_text:
        log.info("building language models from %s", path)
        text = list(read_sentences(path, encoding))
        with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
            write_arpa(text, Path(folder, "target.arpa"))
            target._scorer = load_scorer(str(Path(folder, "target.arpa")), sample)
    else:
        target._scorer = load_scorer(str(path), sample)
    _check_language(target, translated, path)
    if is_text:
        target._classes = ClassModel(text)


def _check_language(target: Target, sample: Sequence[str], path: FilePath) -> None:
    """The commonest words of the pair's output must be fairly common to the judge too."""
    words = [word for text in sample for word in text.lower().split() if word.isalpha()]
    common = [(word, count) for word, count in Counter(words).most_common(_COMMON_WORDS) if count >= 3]
    unknown = target._scorer.score("qzxjqzxj", False)[0]
    missing = [
        word
        for word, count in common
        if target._scorer.score(word, False)[0] <= max(unknown + 1e-4, log10(count / len(words)) - 2)
    ]
    if len(common) >= 10 and len(missing) >= len(common) / 5:
        raise UserError(
            f"this does not look like the language that {target.name} writes: "
            f"common words such as {', '.join(missing[:6])} are rare or missing in it",
            "Give plenty of text in the pair's target language, or a model of such text.",
            file=path,
        )
