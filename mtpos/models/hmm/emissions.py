"""A trained model's weight for each reading of a word, seen in training or not. All tables hold logarithms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import log
from typing import Any

from mtpos.models.hmm.tagset import NearestTags
from mtpos.text.words import UNSEEN_TAG, Part, Word, folded

_UNSEEN_TAG_PENALTY = log(0.1)


def spelling_key(word: Word, parts: Sequence[Part]) -> str:
    return "/".join([folded(word.surface), *[f"{tags} {lemma}" for lemma, tags in parts]])


def class_key(states: Sequence[list[int]]) -> str:
    return " ".join(map(str, sorted({path[0] for path in states})))


class LemmaEmissions:
    """The factored model: tag, lemma given its family of tags, spelling and capital."""

    def __init__(self, tables: dict[str, Any]) -> None:
        families = [(dict(lemmas), float(lower), float(upper)) for lemmas, lower, upper in tables["families"]]
        self._tags: dict[str, Any] = {
            tags: (float(weight), *families[family]) for tags, weight, family in tables["tags"]
        }
        self._unseen = self._tags[UNSEEN_TAG]
        self._spellings = dict(tables["spellings"])
        self._spelt = {key.partition("/")[0] for key in self._spellings}
        self._state_weights = list(map(float, tables["states"]))
        self._nearest = NearestTags(self._tags)

    def weigh(self, word: Word, parts: Sequence[list[Part]], states: Sequence[list[int]]) -> list[float]:
        case = 3 if word.surface[:1].isupper() else 2
        spelt = folded(word.surface) in self._spelt
        weights = []
        for reading, path in zip(parts, states, strict=True):
            weight = self._spellings.get(spelling_key(word, reading), 0.0) if spelt else 0.0
            for position, (lemma, tags) in enumerate(reading):
                if (entry := self._tags.get(tags)) is None:
                    entry = self._tags.get(self._nearest.find(tags), self._unseen)
                    weight += _UNSEEN_TAG_PENALTY
                weight += entry[0] + entry[1].get(lemma, 0.0) + (0.0 if position else entry[case])
            for state in path:
                weight += self._state_weights[state]
            weights.append(weight)
        return weights

    def lemma_weights(self, tags: str) -> Mapping[str, float]:
        """What lemmas add to the weight of these tags."""
        return self._tags.get(tags, self._unseen)[1]

    def typical_weight(self, parts: list[Part], path: list[int]) -> float:
        """The weight of a reading whose spelling and rivals are not known."""
        return self.weigh(Word("", ()), [parts], [path])[0]


class ClassEmissions:
    """The plain model: a state emits the word's ambiguity class."""

    def __init__(self, tables: dict[str, Any]) -> None:
        self._classes = dict(tables["classes"])
        self._unseen_class = list(map(float, tables["unseen"]))
        self._tag_counts = dict(tables["tags"])

    def weigh(self, word: Word, parts: Sequence[list[Part]], states: Sequence[list[int]]) -> list[float]:
        members = sorted({path[0] for path in states})
        listed = self._classes.get(class_key(states)) or [self._unseen_class[state] for state in members]
        weights = [listed[members.index(path[0])] for path in states]
        if len(members) < len(states):
            # Readings that share a state are ranked by how common their own tags are.
            counts = [self._tag_counts.get("+".join(part.tags for part in reading), 0.0) for reading in parts]
            for i, path in enumerate(states):
                weights[i] += counts[i] - max(
                    c for c, other in zip(counts, states, strict=True) if other == path
                )
        return weights

    def lemma_weights(self, tags: str) -> Mapping[str, float]:
        return {}

    def typical_weight(self, parts: list[Part], path: list[int]) -> float:
        return self._unseen_class[path[0]]


EMISSIONS: dict[str, type[LemmaEmissions | ClassEmissions]] = {
    "factored": LemmaEmissions,
    "plain": ClassEmissions,
}
