"""The contextual tests that a rule may use, and where in a text each of them holds."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number, owners
from mtpos.models.hmm.inflection import Inflection
from mtpos.models.hmm.symbols import CLAUSE_BREAKS, MODIFIERS, VERBS
from mtpos.text.letters import fits_in_word, is_word
from mtpos.text.words import Part, Word, word_parts

# The names of two sets that the grammar defines.
MODIFIER, CLAUSE_EDGE = "Modifier", "ClauseEdge"
# What can stand in a grammar with no escapes, and cannot be taken for one of its keywords.
SAFE_SYMBOL = re.compile(r"[a-z][a-z0-9_]*")
_SAFE_TEXT = re.compile(r"\w[\w'’·-]*( [\w'’·-]+)*|[,.:!?'’–—-]")
_ENDING = 2
_LONGEST_SCAN = 12
_MIN_OCCURRENCES = 5
_ANY = ""


def _is_safe(text: str) -> bool:
    return is_word(text) or bool(_SAFE_TEXT.fullmatch(text))


def quoted_lemma(part: Part) -> str | None:
    return f'"{part.lemma}"i' if _is_safe(part.lemma) else None


def _tag_sets(part: Part, inflection: Inflection) -> list[str]:
    """Its category alone, with each other symbol, and each agreement value alone."""
    category, *symbols = part.tags.split(".")
    if not all(map(SAFE_SYMBOL.fullmatch, [category, *symbols])):
        return []
    values = [value for value in inflection.split(part.tags).values if value in symbols]
    return [category, *(f"{category} {symbol}" for symbol in symbols), *values]


def _properties(word: Word, parts: Sequence[Part], inflection: Inflection) -> Iterator[tuple[str, str]]:
    """Each set that the word matches, after `C` if it is by all its readings."""
    surface = word.surface.lower()
    if _is_safe(surface):
        yield _ANY, f'"<{surface}>"i'
    if fits_in_word(surface[-_ENDING:]) and len(surface) >= _ENDING + 2:
        yield _ANY, f'"<..+{surface[-_ENDING:]}>"ri'
    if word.analyses:
        by_reading = [_tag_sets(part, inflection) for part in parts]
        for tags in dict.fromkeys(tags for own in by_reading for tags in own):
            yield _ANY, tags
            if all(tags in own for own in by_reading):
                yield "C", tags
        yield from ((_ANY, lemma) for lemma in dict.fromkeys(map(quoted_lemma, parts)) if lemma)


class Conditions:
    """A test looks at a word's readings before any rule has run, and at the first part of a join.

    Attributes:
        names: Each test as a grammar writes it. The first is empty, and always holds.
        holds: (tokens, tests)
        modifiers, clause_edges: The categories in those two sets.
    """

    def __init__(self, words: Sequence[Word], tokens: np.ndarray, inflection: Inflection) -> None:
        parts = [[reading[0] for reading in word_parts(word)] for word in words]
        categories = [{part.tags.partition(".")[0] for part in own} for own in parts]
        known = sorted(filter(SAFE_SYMBOL.fullmatch, set().union(*categories)))
        self.modifiers = list(filter(MODIFIERS.fullmatch, known))
        self.clause_edges = [name for name in known if VERBS.fullmatch(name) or CLAUSE_BREAKS.fullmatch(name)]
        self._tokens = tokens
        ends = np.array([word.ends_sentence for word in words])[tokens]
        self._sentence = np.cumsum(ends) - ends
        self._list_properties(words, parts, inflection)

        self.names = ["", "(-1 (>>>))"]
        self._blocks = [sparse.csr_array(np.column_stack([np.ones(len(ends), bool), np.roll(ends, 1)]))]
        for offset in (0, -1, 1, -2, 2):
            for careful in (_ANY, "C"):
                self._add(self._at(offset), careful, f"({offset}{careful} ({{}}))")
        can_modify = np.array([not own.isdisjoint(self.modifiers) for own in categories])[tokens]
        is_edge = np.array([own <= set(self.clause_edges) for own in categories])[tokens]
        for step in (-1, 1):
            self._add(self._scan(step, can_modify), _ANY, f"(*{step} ({{}}) CBARRIER (*) - {MODIFIER})")
            self._add(
                self._scan(step, ~is_edge), _ANY, f"(*{step} ({{}}) CBARRIER {CLAUSE_EDGE})", only=is_edge
            )
        self.holds = sparse.csr_array(sparse.hstack(self._blocks), dtype=bool)

    def _list_properties(
        self, words: Sequence[Word], parts: list[list[Part]], inflection: Inflection
    ) -> None:
        listed = [list(_properties(*own, inflection)) for own in zip(words, parts, strict=True)]
        columns, self._properties = number(entry for own in listed for entry in own)
        rows = owners(list(map(len, listed)))
        shape = (len(words), len(self._properties))
        # (tokens, properties)
        self._has = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)[self._tokens]

    def _places(self, offset: int) -> tuple[np.ndarray, np.ndarray]:
        """(tokens,) the token at this offset from each, and whether it is in the same sentence."""
        wanted = np.arange(len(self._tokens)) + offset
        places = np.clip(wanted, 0, len(wanted) - 1)
        return places, (places == wanted) & (self._sentence[places] == self._sentence)

    def _looks(self, places: np.ndarray, is_reached: np.ndarray) -> sparse.csr_array:
        """(tokens, tokens) which token looks at which."""
        cells = np.flatnonzero(is_reached), places[is_reached]
        return sparse.csr_array((np.ones(is_reached.sum(), np.float32), cells), (len(places), len(places)))

    def _at(self, offset: int) -> sparse.csr_array:
        return self._looks(*self._places(offset))

    def _scan(self, step: int, is_passed: np.ndarray) -> sparse.csr_array:
        """Looks at one token after another, up to the first that is not passed."""
        is_reached, looks = np.ones(len(self._tokens), bool), []
        for distance in range(1, _LONGEST_SCAN + 1):
            places, is_inside = self._places(step * distance)
            is_reached = is_reached & is_inside
            looks.append(self._looks(places, is_reached))
            is_reached = is_reached & is_passed[places]
        return sum(looks[1:], looks[0])

    def _add(self, looks: sparse.csr_array, careful: str, form: str, only: np.ndarray | None = None) -> None:
        """Adds a test for each frequent property, or for each that mostly the tokens in `only` have."""
        counts = self._has.sum(0)
        is_wanted = (counts >= _MIN_OCCURRENCES) & np.array(
            [mark == careful for mark, _ in self._properties], bool
        )
        if only is not None:
            is_wanted &= 2 * (only @ self._has) > counts
        columns = np.flatnonzero(is_wanted)
        self._blocks.append((looks @ self._has[:, columns]) > 0)
        self.names += [form.format(self._properties[column][1]) for column in columns.tolist()]
