"""Holds what training has found wrong with the pair, for its maintainer. The model stores it for the report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.files.container import damage_reported, pack_json, unpack_json
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_findings
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.stream import unescape
from mtpos.text.words import Word

_SECTION = "diagnosis"


class MissingWord(NamedTuple):
    """A word on which the pair fails so many `times`: `mark` is `*`, `@` or `#`. The other fields may be empty."""

    mark: str
    word: str
    times: int
    analysis: str = ""
    sentence: str = ""
    file: str = ""


class DoubtedRule(NamedTuple):
    """A rule of the pair's grammar, at a `line` of a `file`, with its operation and any name as `rule`.

    Of the `uses` in which it removes a reading, in `doubted` the model prefers what it removes. Each of the `examples`
    is a sentence, the reading that was removed, and one that was left.
    """

    file: str
    line: int
    rule: str
    uses: int
    doubted: int
    examples: list[tuple[str, str, str]]


class Diagnosis(NamedTuple):
    """The words on which the pair fails, the commonest first, and its most doubted grammar rules."""

    missing: list[MissingWord]
    doubted: list[DoubtedRule]

    def stored_in(self, model: Model) -> Model:
        """Return a copy of `model` that holds this diagnosis."""
        return model.with_sections({_SECTION: pack_json(self._asdict(), compress=True)})


def unknown_words(words: Sequence[Word], frequencies: np.ndarray) -> Counter[str]:
    """Return the frequency of each word that starts with a letter and has no analysis."""
    unknown: Counter[str] = Counter()
    for word, frequency in zip(words, frequencies.tolist(), strict=True):
        if not word.analyses and word.surface[:1].isalpha():
            unknown[word.surface] += frequency
    return unknown


def read_diagnosis(model: Model, vocabulary: Vocabulary) -> Diagnosis:
    """Return the model's diagnosis, with all the unknown words of its `vocabulary`. An older model has bare words."""
    with damage_reported(model.path):
        if _SECTION in model.extras:
            stored = unpack_json(model.extras[_SECTION])
            missing = [MissingWord(*row) for row in stored["missing"]]
            doubted = [DoubtedRule(*row) for row in stored["doubted"]]
        else:
            missing, doubted = [MissingWord(*failure[1:4]) for failure in read_findings(model).failures], []
        listed = {entry.word for entry in missing if entry.mark == "*"}
        unknown = unknown_words(vocabulary.words, vocabulary.frequencies).most_common()
        rarer = [
            MissingWord("*", unescape(word), count) for word, count in unknown if unescape(word) not in listed
        ]
        return Diagnosis(missing + rarer, doubted)
