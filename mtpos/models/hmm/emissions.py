"""A stored model's weight for each reading of a word, seen in training or not. All tables hold logarithms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import log
from typing import Any, NamedTuple

from mtpos.models.hmm.tagset import NearestTags
from mtpos.text.words import UNSEEN_TAG, Part, Word, folded

_UNSEEN_TAG_PENALTY = log(0.1)


def spelling_key(word: Word, parts: Sequence[Part]) -> str:
    return "/".join([folded(word.surface), *[f"{tags} {lemma}" for lemma, tags in parts]])


def class_key(states: Sequence[list[int]]) -> str:
    """The name of the ambiguity class whose readings pass through these states."""
    return " ".join(map(str, sorted({path[0] for path in states})))


class _TagEntry(NamedTuple):
    """The weight of a tag string, and what its family adds for each lemma and for the case of the initial."""

    weight: float
    lemmas: dict[str, float]
    lower_case: float
    upper_case: float


class FactoredEmissions:
    """The factors of `LexicalModel`, divided by the probability of each state."""

    def __init__(self, tables: dict[str, Any]) -> None:
        families = [(dict(lemmas), float(lower), float(upper)) for lemmas, lower, upper in tables["families"]]
        self._tags = {
            tags: _TagEntry(float(weight), *families[family]) for tags, weight, family in tables["tags"]
        }
        self._unseen = self._tags[UNSEEN_TAG]
        self._spellings = dict(tables["spellings"])
        self._surfaces_with_spellings = {key.partition("/")[0] for key in self._spellings}
        self._state_weights = list(map(float, tables["states"]))
        self._nearest = NearestTags(self._tags)

    def weigh(self, word: Word, parts: Sequence[list[Part]], states: Sequence[list[int]]) -> list[float]:
        """A weight for each reading of `word`, given the parts and the states of each."""
        is_capital = word.surface[:1].isupper()
        has_spellings = folded(word.surface) in self._surfaces_with_spellings
        weights = []
        for reading, path in zip(parts, states, strict=True):
            weight = self._spellings.get(spelling_key(word, reading), 0.0) if has_spellings else 0.0
            for position, (lemma, tags) in enumerate(reading):
                if (entry := self._tags.get(tags)) is None:
                    entry = self._tags.get(self._nearest.find(tags), self._unseen)
                    weight += _UNSEEN_TAG_PENALTY
                initial = entry.upper_case if is_capital else entry.lower_case
                weight += entry.weight + entry.lemmas.get(lemma, 0.0) + (0.0 if position else initial)
            for state in path:
                weight += self._state_weights[state]
            weights.append(weight)
        return weights

    def state_weight(self, path: Sequence[int]) -> float:
        """The part of a reading's weight that is -log P(state), for each of its states."""
        return sum(self._state_weights[state] for state in path)

    def lemma_weights(self, tags: str) -> Mapping[str, float]:
        """What lemmas add to the weight of these tags."""
        return self._tags.get(tags, self._unseen).lemmas

    def typical_weight(self, parts: list[Part], path: list[int]) -> float:
        """The weight of a reading whose spelling and rivals are not known."""
        return self.weigh(Word("", ()), [parts], [path])[0]


class ClassEmissions:
    """The plain model: a state emits the word's ambiguity class. The methods are as in `FactoredEmissions`."""

    def __init__(self, tables: dict[str, Any]) -> None:
        self._classes = dict(tables["classes"])
        self._unseen_class = list(map(float, tables["unseen"]))
        self._tag_weights = dict(tables["tags"])

    def weigh(self, word: Word, parts: Sequence[list[Part]], states: Sequence[list[int]]) -> list[float]:
        members = sorted({path[0] for path in states})
        of_member = self._classes.get(class_key(states)) or [self._unseen_class[state] for state in members]
        weights = [of_member[members.index(path[0])] for path in states]
        if len(members) < len(states):
            # Readings that share a state are ranked by how common their own tags are.
            own = [self._tag_weights.get("+".join(part.tags for part in reading), 0.0) for reading in parts]
            for i, path in enumerate(states):
                best_in_state = max(
                    weight for weight, other in zip(own, states, strict=True) if other == path
                )
                weights[i] += own[i] - best_in_state
        return weights

    def lemma_weights(self, tags: str) -> Mapping[str, float]:
        return {}

    def typical_weight(self, parts: list[Part], path: list[int]) -> float:
        return self._unseen_class[path[0]]


EMISSIONS: dict[str, type[FactoredEmissions | ClassEmissions]] = {
    "factored": FactoredEmissions,
    "plain": ClassEmissions,
}
