"""Summarises, for people to read, what a model learned about each ambiguity class."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from mtpos.models.hmm.findings import StoredFindings, Tally
from mtpos.models.hmm.statistics import Evidence
from mtpos.text.stream import unescape
from mtpos.text.words import folded, rival_names, tag_string

# A choice with a smaller share would be shown as 0 %.
_LEAST_SHARE = 0.005


@dataclass
class Ambiguity:
    """An ambiguity class: how often it occurs, in which words, and how often each of its tags was chosen."""

    tokens: int = 0
    words: Counter[str] = field(default_factory=Counter)
    choices: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    tally: Tally = field(default_factory=Tally)
    examples: list[Any] = field(default_factory=list)

    def shares(self, at_least: int) -> list[tuple[str, float]]:
        """Return each choice with its share, commonest first. After the first `at_least`, leave out very rare ones."""
        total = sum(self.choices.values()) or 1
        ranked = sorted(((name, n / total) for name, n in self.choices.items()), key=lambda row: -row[1])
        return ranked[:at_least] + [
            (name, share) for name, share in ranked[at_least:] if share >= _LEAST_SHARE
        ]


def ambiguities(evidence: Evidence, findings: StoredFindings) -> list[Ambiguity]:
    """Return the training text's ambiguity classes, commonest first. Examples of commoner words come first too."""
    vocabulary = evidence.vocabulary
    found: dict[tuple[str, ...], Ambiguity] = defaultdict(Ambiguity)
    for number in (-vocabulary.frequencies).argsort(kind="stable").tolist():
        word, frequency = vocabulary.words[number], int(vocabulary.frequencies[number])
        if len(word.analyses) > 1:
            ambiguity = found[tuple(sorted(map(tag_string, word.analyses)))]
            ambiguity.tokens += frequency
            ambiguity.words[unescape(folded(word.surface))] += frequency
            for candidate, name in enumerate(rival_names(word.analyses), vocabulary.first[number]):
                ambiguity.choices[name] += evidence.counts.candidates[candidate]
            ambiguity.tally = ambiguity.tally.plus(findings.tallies.get(number, Tally()))
            ambiguity.examples += findings.examples.get(number, [])
    return sorted(found.values(), key=lambda ambiguity: -ambiguity.tokens)


def total_tally(findings: StoredFindings) -> Tally:
    """Return the sum of the tallies of all words."""
    return Tally(*map(sum, zip(*findings.tallies.values(), strict=True)))
