"""Defines what induced and bootstrapped models share: they analyse a bare word, and choose among the analyses."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from array import array
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.compiled import viterbi
from mtpos.algorithms.viterbi import PathRoom
from mtpos.decoding.decoder import Candidate, Choices
from mtpos.text.conllu import FEATS, LEMMA, UPOS, XPOS, Sentence
from mtpos.text.letters import lower_case
from mtpos.text.patterns import SUPERBLANK
from mtpos.text.stream import escape, format_unit, unescape
from mtpos.text.tokens import token_spans
from mtpos.text.words import Word

# The table of candidates starts afresh at this size, which bounds memory.
_MAX_CANDIDATES = 500_000
# The floor of every transition, so that no sentence is impossible.
_LEAST_TRANSITION = 1e-200
# A piece of an analyser's input: plain text, an escaped character or a superblank.
_PIECE = re.compile(rf"(?P<plain>[^\\\[]+)|\\.|{SUPERBLANK}", re.DOTALL)


class Annotation(NamedTuple):
    """The lemma and tags that a model gives a word.

    Attributes:
        lemma, upos, xpos, feats: The columns of CoNLL-U, with `_` for one that the model does not fill.
        tags: The same as the tags of a stream, such as `<n><f><sg>`.
    """

    lemma: str
    upos: str
    xpos: str
    feats: str
    tags: str

    def analysis(self, form: str) -> str:
        """Return the lemma and tags as an analysis in a stream, with the capitals of the word `form`.

        `form` itself is the lemma if the lemma is `_`, or differs from it only in case. Otherwise only a capital
        initial is carried over. The lemma is escaped.
        """
        lemma = form if lower_case(self.lemma) in ("_", lower_case(form)) else self.lemma
        if form[:1].isupper():
            lemma = lemma[:1].upper() + lemma[1:]
        return escape(lemma) + self.tags


# A reading of a word: the state in which it is entered, the state in which it is left, its emission weight,
# and its annotation.
Reading = tuple[int, int, float, Annotation]


class _CandidateTable:
    """The readings of the keys met so far, in the flat arrays that `viterbi` takes.

    Key number k has the candidates `first[k]` to `first[k + 1] - 1`.
    """

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.first = array("q", [0])
        self.enter, self.leave, self.weights = array("q"), array("q"), array("d")
        self.annotations: list[Annotation] = []

    def add(self, key: Hashable, readings: Iterable[Reading]) -> None:
        """Give `key` the next number, and append its readings to the arrays."""
        for enter, leave, weight, annotation in readings:
            self.enter.append(enter)
            self.leave.append(leave)
            self.weights.append(weight)
            self.annotations.append(annotation)
        self.numbers[key] = len(self.numbers)
        self.first.append(len(self.annotations))


class Annotator(ABC):
    """A hidden Markov model that needs no analyser. A subclass says what readings a word has.

    It serves three commands: `annotate` and `fill` are for `mtpos annotate`, `analyse_step` is for
    `mtpos analyze`, and the rest make it a `Decoder` for `mtpos tag`.

    A *key* holds all that the readings of a token depend on, so tokens with equal keys share their readings.

    Args:
        transitions: (states, states), from row to column.
        start: The state before a sentence.
        endings: (states,) the weight of ending a sentence in each state.
    """

    pair = ""

    def __init__(self, transitions: np.ndarray, start: int, endings: np.ndarray) -> None:
        self.size, self.start = len(transitions), start
        self.transitions = array("d", np.maximum(transitions, _LEAST_TRANSITION).astype(float).tobytes())
        # A stream can end in the middle of a sentence, so there every state ends it equally well.
        self.endings = array("d", [1.0] * self.size)
        self._sentence_endings = np.array(endings, float)
        self._candidates = _CandidateTable()

    @abstractmethod
    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        """Return the key of each word of a sentence: a value that holds all that its readings depend on."""

    @abstractmethod
    def key_alone(self, form: str) -> Hashable:
        """Return the key by which to look up the readings of a word whose neighbours are not known."""

    @abstractmethod
    def readings(self, key: Hashable) -> list[Reading]:
        """Return the readings of a token with this key. There is at least one."""

    def annotate(self, forms: Sequence[str]) -> list[Annotation]:
        """Return the annotation of each word on the likeliest path through a sentence."""
        if len(self._candidates.annotations) > _MAX_CANDIDATES:
            self._candidates = _CandidateTable()
        table = self._candidates
        tokens = np.array([self._number_key(key) for key in self.keys(forms)], np.int64)
        chosen = np.empty_like(tokens)
        first, *candidates = map(np.asarray, (table.first, table.enter, table.leave, table.weights))
        slots = (first[tokens + 1] - first[tokens]).sum()
        steps, room = np.asarray(self.transitions), PathRoom(np.empty(slots), np.empty(slots, np.int64))
        viterbi(
            tokens,
            first,
            *candidates,
            np.empty(0),
            steps,
            self._sentence_endings,
            self.start,
            True,
            chosen,
            room,
        )
        return [table.annotations[candidate] for candidate in chosen.tolist()]

    def _number_key(self, key: Hashable) -> int:
        """Return the key's number in the table of candidates, adding its readings if it is new."""
        table = self._candidates
        if key not in table.numbers:
            table.add(key, self.readings(key))
        return table.numbers[key]

    def fill(self, sentence: Sentence) -> Sentence:
        """Write the model's annotations into the sentence, and return it.

        XPOS is always written. LEMMA, UPOS and FEATS are written only where the model gives a UPOS.
        """
        for word, annotation in zip(sentence.words, self.annotate(sentence.forms), strict=True):
            word[XPOS] = annotation.xpos
            if annotation.upos != "_":
                word[LEMMA], word[UPOS], word[FEATS] = annotation.lemma, annotation.upos, annotation.feats
        return sentence

    def analyse_step(self, text: str, finish: bool) -> tuple[str, int]:
        """Analyse the start of `text`, and return its stream and how many characters were used.

        Unless `finish`, more text follows, so a last word that may be cut short is left for the next step. Superblanks
        and escaped characters are copied, and an unfinished one is left unused.
        """
        output, used = [], 0
        while piece := _PIECE.match(text, used):
            plain = piece["plain"]
            if plain and piece.end() == len(text) and not finish:
                whole_words = plain[: plain.rfind(" ") + 1]
                output.append(self._analyse_plain(whole_words))
                used += len(whole_words)
                break
            output.append(self._analyse_plain(plain) if plain else piece.group())
            used = piece.end()
        return "".join(output), used

    def _analyse_plain(self, text: str) -> str:
        """Return `text` with a unit in place of each token. The analyses with the most weight come first."""
        output, position = [], 0
        for start, end in token_spans(text):
            form = text[start:end]
            ranked = sorted(self.readings(self.key_alone(form)), key=_weight_of, reverse=True)
            analyses = dict.fromkeys(annotation.analysis(form) for *_, annotation in ranked)
            output += [text[position:start], format_unit([escape(form), *analyses])]
            position = end
        return "".join(output) + text[position:]

    def choices(self, word: Word) -> Choices:
        """Return the candidates of a word: those of its analyses that the model gives too, with their weights.

        If there are none, the word keeps its first reading, and still serves as context.
        """
        form = unescape(word.surface) or " "
        readings = self.readings(self.key_alone(form))
        candidates = []
        for enter, leave, weight, annotation in readings:
            analysis = annotation.analysis(form)
            if analysis in word.analyses:
                candidates.append(Candidate(enter, leave, weight, analysis))
        if not candidates:
            candidates = [
                Candidate(enter, leave, weight, word.readings[0]) for enter, leave, weight, _ in readings
            ]
        is_ambiguous = len(word.analyses) > 1
        return Choices(candidates, word.readings, is_ambiguous)

    def shape(self, surface: str, analyses: Sequence[str]) -> None:
        """Return None: no two words are known to share their candidates, since weights depend on the surface form."""
        return None

    def remarks(self, word: Word) -> list[str]:
        """Return a message for each analysis of the word that the model does not give.

        If it gives none of them, the first reading has no message, since `choices` falls back on that.
        """
        candidates, *_ = self.choices(word)
        given = {analysis for *_, analysis in candidates}
        return [f"the model does not give {analysis}" for analysis in word.analyses if analysis not in given]


def _weight_of(reading: Reading) -> float:
    _enter, _leave, weight, _annotation = reading
    return weight
