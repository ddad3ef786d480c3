"""What induced and bootstrapped models share: they analyse a bare word, and choose among the analyses."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.decoding.decoder import Choices
from mtpos.decoding.kernels import viterbi
from mtpos.text.conllu import FEATS, LEMMA, UPOS, XPOS, Sentence
from mtpos.text.patterns import SUPERBLANK
from mtpos.text.stream import escape, format_unit, unescape
from mtpos.text.tokens import token_spans
from mtpos.text.words import Word

_MAX_CANDIDATES = 500_000
_RUN = re.compile(rf"([^\\\[]+)|\\.|{SUPERBLANK}", re.DOTALL)


class Annotation(NamedTuple):
    """CoNLL-U columns, and the same as tags of a stream."""

    lemma: str
    upos: str
    xpos: str
    feats: str
    tags: str

    def analysis(self, form: str) -> str:
        """With the word's own capitals, as an analyser gives it."""
        lemma = form if self.lemma.lower() in ("_", form.lower()) else self.lemma
        return escape(lemma[:1].upper() + lemma[1:] if form[:1].isupper() else lemma) + self.tags


Reading = tuple[int, int, float, Annotation]


class Annotator(ABC):
    """Also a `Decoder`, for the tag filter."""

    pair = ""

    def __init__(self, transitions: np.ndarray, start: int, endings: np.ndarray) -> None:
        self.size, self.start = len(transitions), start
        self.transitions = array("d", np.maximum(transitions, 1e-200).astype(float).tobytes())
        self.endings = array("d", [1.0] * self.size)
        self._sentence_endings = np.array(endings, float)
        self._forget()

    @abstractmethod
    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        """For each word of a sentence, all that its readings depend on."""

    @abstractmethod
    def key_alone(self, form: str) -> Hashable:
        """The key of a word whose neighbours are not known."""

    @abstractmethod
    def readings(self, key: Hashable) -> list[Reading]: ...

    def _forget(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._lattice = array("q", [0]), array("q"), array("q"), array("d")
        self._annotations: list[Annotation] = []

    def _number(self, key: Hashable) -> int:
        if key not in self._numbers:
            first, *columns = self._lattice
            for reading in self.readings(key):
                for column, value in zip((*columns, self._annotations), reading, strict=True):
                    column.append(value)  # type: ignore[attr-defined]
            self._numbers[key] = len(first) - 1
            first.append(len(self._annotations))
        return self._numbers[key]

    def annotate(self, forms: Sequence[str]) -> list[Annotation]:
        if len(self._annotations) > _MAX_CANDIDATES:
            self._forget()
        tokens = np.array([self._number(key) for key in self.keys(forms)], np.int64)
        chosen = np.empty_like(tokens)
        arrays = map(np.asarray, (*self._lattice, self.transitions))
        viterbi(tokens, *arrays, self._sentence_endings, self.start, True, chosen)
        return [self._annotations[candidate] for candidate in chosen.tolist()]

    def fill(self, sentence: Sentence) -> Sentence:
        """Writes our columns into the sentence; those that we have nothing for stay as they are."""
        for word, found in zip(sentence.words, self.annotate(sentence.forms), strict=True):
            word[XPOS] = found.xpos
            if found.upos != "_":
                word[LEMMA], word[UPOS], word[FEATS] = found.lemma, found.upos, found.feats
        return sentence

    def analyse_step(self, text: str, finish: bool) -> tuple[str, int]:
        """The `Step` of an analyser."""
        output, used = [], 0
        while found := _RUN.match(text, used):
            run, position = found[0], 0
            if found[1] and found.end() == len(text) and not finish:
                run = run[: run.rfind(" ") + 1]
            for start, end in token_spans(run) if found[1] else ():
                form = run[start:end]
                ranked = sorted(self.readings(self.key_alone(form)), key=lambda reading: -reading[2])
                analyses = dict.fromkeys(annotation.analysis(form) for *_, annotation in ranked)
                output += [run[position:start], format_unit([escape(form), *analyses])]
                position = end
            output.append(run[position:])
            used += len(run)
            if used < found.end():
                break
        return "".join(output), used

    def choices(self, word: Word, context: int) -> Choices:
        """A word with none of our analyses keeps its first, and still serves as context."""
        form = unescape(word.surface) or " "
        ours = [
            (a, b, weight, found.analysis(form))
            for a, b, weight, found in self.readings(self.key_alone(form))
        ]
        offered = [candidate for candidate in ours if candidate[3] in word.analyses]
        return (
            offered or [(*c[:3], word.readings[0]) for c in ours],
            word.readings,
            len(word.analyses) > 1,
            context,
        )

    def shape(self, surface: str, analysis: str) -> None:
        return None

    def remarks(self, word: Word, context: int) -> list[str]:
        chosen = {candidate[3] for candidate in self.choices(word, context)[0]}
        return [f"the model does not give {analysis}" for analysis in word.analyses if analysis not in chosen]
