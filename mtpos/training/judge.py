"""Holds the models that score target-language text."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from math import isfinite
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.hooks import Scorer
from mtpos.base.registry import Choice
from mtpos.models.lm.arpa import write_arpa
from mtpos.models.lm.stems import StemModel
from mtpos.models.lm.word_classes import ClassModel
from mtpos.text.tokens import tokenize
from mtpos.text.words import folded

_MARKS = re.compile(r"[*#@]+(?=\S)")
_CLASS_MODEL_WEIGHT = 2.0


def without_marks(translation: str) -> str:
    """Return the translation without the marks `*`, `#` and `@` that the pair puts before words."""
    return _MARKS.sub("", translation)


class CheckedScorer:
    """Holds a plugin's scorer to its contract, so that its faults are not blamed on the text."""

    def __init__(self, chosen: Choice, path: str, sample: Sequence[str]) -> None:
        """Open the `chosen` scorer on the language model at `path`. `sample` is some output of the pair."""
        self.name, self._scorer = chosen.method.name, chosen.run(path, sample)

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        """Return the scorer's log10 score and length for `text`. Raise UserError if they are not usable numbers."""
        result = self._scorer.score(text, starts) if hasattr(self._scorer, "score") else None
        with suppress(TypeError, ValueError):
            score, length = result  # type: ignore[misc]
            if isfinite(score) and length >= 0:
                return score, length
        cure = "This is a fault of its plugin: `score` must return a finite log10 score and a length."
        raise UserError(f"the scorer {self.name} gave {result!r:.60} for {text[:60]!r}", cure)


class Judge(NamedTuple):
    """The models that together score target-language text.

    `words` is an n-gram model. If the user gave the text itself, models of its word `classes` and its `stems` also
    score the words that it lacks.
    """

    words: Scorer
    classes: ClassModel | None = None
    stems: StemModel | None = None

    def score(self, translations: Sequence[str], starts: Sequence[bool]) -> tuple[np.ndarray, np.ndarray]:
        """Return the log10 score and the length of each translation. `starts` tells which begin a sentence.

        The marks `*`, `#` and `@` are removed first. The score is that of `words`, plus, if both are present, the score
        of `stems` and twice that of `classes`.
        """
        texts = list(map(without_marks, translations))
        if self.classes:
            # Our own models are of composed text, whatever form the pair writes.
            texts = [normalize("NFC", text) for text in texts]
        scores, lengths = np.array(list(map(self.words.score, texts, starts)), float).reshape(-1, 2).T
        if self.classes and self.stems:
            tokens = [tokenize(folded(text)) for text in texts]
            scores += _CLASS_MODEL_WEIGHT * self.classes.coherence(tokens, starts) + self.stems.scores(tokens)
        return scores, lengths

    def inner_coherence(self, phrases: Sequence[str]) -> np.ndarray:
        """Return, for each phrase, what the class model adds to a score for the order of the words inside it.

        With no class model, each is 0.
        """
        if not self.classes:
            return np.zeros(len(phrases))
        tokens = [tokenize(folded(without_marks(phrase))) for phrase in phrases]
        return _CLASS_MODEL_WEIGHT * self.classes.coherence(tokens, [False] * len(phrases))


def judge_from_text(sentences: Sequence[Sequence[str]], scorer: Choice, sample: Sequence[str]) -> Judge:
    """Build the three models from `sentences` of lower-case tokens. `sample` is some output of the pair."""
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        arpa = Path(folder, "target.arpa")
        write_arpa(sentences, arpa)
        words = CheckedScorer(scorer, str(arpa), [normalize("NFC", without_marks(text)) for text in sample])
    return Judge(words, ClassModel(sentences), StemModel(Counter(chain.from_iterable(sentences))))
