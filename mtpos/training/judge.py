"""The models that judge target-language text."""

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
    return _MARKS.sub("", translation)


class CheckedScorer:
    """Holds a plugin's scorer to its contract, so that its faults are not blamed on the text."""

    def __init__(self, chosen: Choice, path: str, sample: Sequence[str]) -> None:
        self.name, self._scorer = chosen.method.name, chosen.run(path, sample)

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        result = self._scorer.score(text, starts) if hasattr(self._scorer, "score") else None
        with suppress(TypeError, ValueError):
            score, length = result  # type: ignore[misc]
            if isfinite(score) and length >= 0:
                return score, length
        cure = "This is a fault of its plugin: `score` must return a finite log10 score and a length."
        raise UserError(f"the scorer {self.name} gave {result!r:.60} for {text[:60]!r}", cure)


class Judge(NamedTuple):
    """A model of words. If we were given the text itself, two more can judge the words that it lacks."""

    words: Scorer
    classes: ClassModel | None = None
    stems: StemModel | None = None

    def score(self, translations: Sequence[str], starts: Sequence[bool]) -> tuple[np.ndarray, np.ndarray]:
        """As `Target.score`."""
        texts = list(map(without_marks, translations))
        if self.classes:
            # Our own models are of composed text, whatever form the pair writes.
            texts = [normalize("NFC", text) for text in texts]
        scores, lengths = np.array(list(map(self.words.score, texts, starts)), float).reshape(-1, 2).T
        if self.classes and self.stems:
            tokens = [tokenize(folded(text)) for text in texts]
            scores += _CLASS_MODEL_WEIGHT * self.classes.coherence(tokens, starts) + self.stems.scores(tokens)
        return scores, lengths

    def own_coherence(self, phrases: Sequence[str]) -> np.ndarray:
        """(phrases,) what the class model adds to any text for the order of words inside each."""
        if not self.classes:
            return np.zeros(len(phrases))
        tokens = [tokenize(folded(without_marks(phrase))) for phrase in phrases]
        return _CLASS_MODEL_WEIGHT * self.classes.coherence(tokens, [False] * len(phrases))


def judge_from_text(sentences: Sequence[Sequence[str]], scorer: Choice, sample: Sequence[str]) -> Judge:
    """`sentences` are lists of lower-case tokens, and `sample` is some output of the pair."""
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        arpa = Path(folder, "target.arpa")
        write_arpa(sentences, arpa)
        words = CheckedScorer(scorer, str(arpa), [normalize("NFC", without_marks(text)) for text in sample])
    return Judge(words, ClassModel(sentences), StemModel(Counter(chain.from_iterable(sentences))))
