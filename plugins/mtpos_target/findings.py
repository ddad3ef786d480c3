"""What training saw of the pair, kept in the model for `mtpos report`."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import mtpos
from mtpos_target.segments import Segment
from mtpos_target.verdicts import Verdicts

# A translation decides a word when it scores ten times better than any with another analysis of it.
_DECISIVE = 1.0
_EXAMPLES = 2
_EXAMPLE_PATHS = 4
_KEPT = 300
_FAILURE = re.compile(r"(?<!\S)([@#])(\w[\w·'-]*)")


class Findings:
    def __init__(self, training: mtpos.Training) -> None:
        self._lattice = training.lattice
        self._targets = [target.name for target in training.targets]
        self._readings = [reading for word in self._lattice.words for reading in word.readings]
        self._tallies: dict[int, list[int]] = defaultdict(lambda: [0, 0, 0])
        self._examples: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._failures: Counter[tuple[str, ...]] = Counter()
        self.skipped: set[str] = set()

    def add(self, segments: Sequence[Segment], verdicts: Verdicts) -> None:
        self.skipped |= verdicts.failed
        all_scores, end = verdicts.scores.tolist(), 0
        for segment in segments:
            begin, end = end, end + len(segment.paths)
            scores = all_scores[begin:end]
            texts = [translations[begin:end] for translations in verdicts.translations]
            for target, own_texts in zip(self._targets, texts, strict=True):
                # The model's own favourite only: an odd reading may well have no translation.
                self._failures.update((target, *found) for found in _FAILURE.findall(own_texts[0] or ""))
            top = scores.index(max(scores))
            for position, winner in enumerate(segment.paths[top]):
                rivals = [
                    s for s, path in zip(scores, segment.paths, strict=True) if path[position] != winner
                ]
                if rivals:
                    word, margin = (
                        int(self._lattice.tokens[segment.begin + position]),
                        scores[top] - max(rivals),
                    )
                    self._tallies[word][0 if margin >= _DECISIVE else 1 if margin > 1e-6 else 2] += 1
                    if len(self._examples[word]) < _EXAMPLES and len(segment.paths[0]) <= 2:
                        self._examples[word].append(self._example(segment, position, scores, texts))

    def _example(
        self, segment: Segment, position: int, scores: list[float], texts: list[list[str | None]]
    ) -> dict[str, Any]:
        order = sorted(range(len(scores)), key=lambda i: -scores[i])[:_EXAMPLE_PATHS]
        return {
            "words": [self._lattice.words[self._lattice.tokens[token]].surface for token in segment.shown],
            "focus": segment.begin + position - segment.shown.start,
            "readings": [
                {
                    "analyses": [self._readings[candidate] for candidate in segment.paths[i]],
                    "translations": [own_texts[i] for own_texts in texts],
                    "score": round(scores[i] - scores[order[0]], 2),
                }
                for i in order
            ],
        }

    def notes(self) -> dict[str, Any]:
        """Words are numbers of the lattice's. A tally is how often it was decided, swayed, and left tied."""
        frequent = sorted(self._tallies, key=lambda word: -sum(self._tallies[word]))
        return {
            "targets": self._targets,
            "tallies": [[word, *self._tallies[word]] for word in frequent],
            "examples": [[word, self._examples[word]] for word in frequent[: 10 * _KEPT]],
            "failures": [[*failure, count] for failure, count in self._failures.most_common(_KEPT)],
            "skipped": {"count": len(self.skipped), "readings": sorted(self.skipped)[:20]},
        }
