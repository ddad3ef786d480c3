"""Maps analyses to states by a hand-written tagset: labels with patterns, as in a TSX file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from mtpos.text.wildcards import after_discards, rule_test, tag_wildcards, wildcards
from mtpos.text.words import UNKNOWN_TAGS, Part

# An item is a lemma (empty for any) and dotted tags. `*` stands for one or more characters or tags.
Item = tuple[str, str]
BUILT_IN = {
    "LPAR": "lpar",
    "RPAR": "rpar",
    "LQUEST": "lquest",
    "CM": "cm",
    "SENT": "sent",
    "kEOF": "",
    "kUNDEF": "",
}
_UNDEFINED = list(BUILT_IN).index("kUNDEF")
_DISCARDED = 1e-30
_NOT_PREFERRED = 1e-6


@dataclass(slots=True)
class _PatternTree:
    """A prefix tree of patterns, by the tags of each part, since a `def-mult` can have very many."""

    children: dict[str, _PatternTree] = field(default_factory=dict)
    # Each pattern that ends at this node is listed with its state.
    patterns: list[tuple[int, list[Item]]] = field(default_factory=list)

    def add(self, state: int, pattern: list[Item]) -> None:
        """Add `pattern` below this node, as one that leads to `state`."""
        node = self
        for _, tags in pattern:
            if tags not in node.children:
                node.children[tags] = _PatternTree()
            node = node.children[tags]
        node.patterns.append((state, pattern))


class PatternTagset:
    """A `Tagset` in which an analysis has the state of the first label that matches it.

    Unknown words have separate states, after the labels.
    """

    def __init__(
        self,
        labels: dict[str, list[list[Item]]],
        forbid: list[tuple[str, str]],
        prefer: list[str],
        discard: list[str],
    ) -> None:
        self._stored = {
            "kind": "patterns",
            "labels": labels,
            "forbid": forbid,
            "prefer": prefer,
            "discard": discard,
        }
        self.names = [*labels, *UNKNOWN_TAGS]
        self._label_count = len(labels)
        numbered = [(state, p) for state, patterns in enumerate(labels.values()) for p in patterns]
        self._tree = _PatternTree()
        for state, pattern in numbered:
            self._tree.add(state, pattern)
        self._longest = max((len(pattern) for _, pattern in numbered), default=1)
        self._lemmas = {lemma for _, pattern in numbered for lemma, _ in pattern}
        self._has_wild_lemma = any("*" in lemma for lemma in self._lemmas)
        self._is_preferred, self._is_discarded = rule_test(prefer), rule_test(discard)
        numbers = {name: state for state, name in enumerate(labels)}
        self._forbidden = [(numbers[first], numbers[second]) for first, second in forbid]
        self._for_lemma = lru_cache(maxsize=None)(wildcards)
        self._for_tags = lru_cache(maxsize=None)(tag_wildcards)
        self._fitting = lru_cache(maxsize=20_000)(self._patterns_for)

    def _patterns_for(self, tags: tuple[str, ...]) -> list[tuple[int, list[Any]]]:
        """Return the state of each pattern that `tags` (one string a part) fit, with the tests left for the lemmas.

        They come in the order of their states. The tags of an unknown word give just its special state, with no tests.
        """
        if len(tags) == 1 and tags[0] in UNKNOWN_TAGS:
            return [(self._label_count + UNKNOWN_TAGS.index(tags[0]), [])]
        nodes = [self._tree]
        for given in tags:
            branches = (branch for node in nodes for branch in node.children.items())
            nodes = [child for wanted, child in branches if self._for_tags(wanted).match(given)]
        return [
            (state, [(i, self._for_lemma(lemma).match) for i, (lemma, _) in enumerate(pattern) if lemma])
            for state, pattern in sorted(found for node in nodes for found in node.patterns)
        ]

    def _matching_state(self, parts: Sequence[Part]) -> int | None:
        """Return the state of the first pattern that matches all of `parts`, or None."""
        for state, tests in self._fitting(tuple([part.tags for part in parts])):
            # The queue of a multiword, which follows `#`, is ignored in matching.
            if not tests or all(test(parts[i].lemma.partition("#")[0]) for i, test in tests):
                return state
        return None

    def states(self, parts: Sequence[Part]) -> list[int]:
        """Return the states that an analysis passes through.

        A join that no pattern matches whole is cut after the longest start that one does. If no start matches, all that
        is left gets the one state kUNDEF.
        """
        path = []
        while parts:
            for size in range(min(len(parts), self._longest), 0, -1):
                if (state := self._matching_state(parts[:size])) is not None:
                    break
            else:
                state, size = _UNDEFINED, len(parts)
            path.append(state)
            parts = parts[size:]
        return path

    def singles_out(self, lemma: str) -> bool:
        """Return whether some pattern may name this lemma."""
        return self._has_wild_lemma or lemma.partition("#")[0] in self._lemmas

    def covers(self, parts: Sequence[Part]) -> bool:
        """Return whether every part of the analysis is matched by some label."""
        return _UNDEFINED not in self.states(parts)

    def biases(self, analyses: Sequence[str], states: Sequence[list[int]]) -> list[float]:
        """Return a factor for each analysis: near 0 if a `discard` or `prefer` rule is against it, or else 1."""
        kept = after_discards(analyses, states, self._is_discarded)
        # Of the preferred analyses in one state, the last wins.
        preferred = {
            tuple(states[i]): i
            for i in kept
            if states.count(states[i]) > 1 and self._is_preferred(analyses[i])
        }
        return [
            _DISCARDED if i not in kept else 1.0 if preferred.get(tuple(path), i) == i else _NOT_PREFERRED
            for i, path in enumerate(states)
        ]

    def forbidden(self) -> list[tuple[int, int]]:
        """Return the pairs of states that may not follow each other."""
        return self._forbidden

    def as_json(self) -> dict[str, Any]:
        """Return the labels and rules as a model file stores them."""
        return self._stored
