"""Lists the contextual tests that a rule may use, and finds where in a text each of them holds."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mtpos.base.arrays import number, owners
from mtpos.models.hmm.inflection import Inflection
from mtpos.models.hmm.symbols import CLAUSE_BREAKS, MODIFIERS, VERBS
from mtpos.text.letters import is_word
from mtpos.text.words import Part, Word, word_parts

# Such text can stand in a grammar with no escapes, and cannot be taken for one of its keywords.
SAFE_SYMBOL = re.compile(r"[a-z][a-z0-9_]*")
_SAFE_TEXT = re.compile(r"\w[\w'’·-]*( [\w'’·-]+)*|[,.:!?'’–—-]")
_LONGEST_SCAN = 12
_MIN_OCCURRENCES = 5


class Reach(Enum):
    """Where a test looks: at one word, for the start of the sentence, past modifiers, or up to the clause's edge."""

    WORD = auto()
    SENTENCE_START = auto()
    PHRASE = auto()
    CLAUSE = auto()


class ContextTest(NamedTuple):
    """One condition of a rule.

    Attributes:
        reach: Where it looks.
        offset: The place of the word that it looks at, or the direction in which it scans.
        members: What that word must match: tags such as `n pl`, a lemma `"be"i`, or a surface form `"<is>"i`.
        is_careful: Whether all the word's readings must match, and not just one.
    """

    reach: Reach
    offset: int = 0
    members: str = ""
    is_careful: bool = False


def _is_safe(text: str) -> bool:
    """Return whether `text` can stand between quotes in a grammar with no escapes."""
    return is_word(text) or bool(_SAFE_TEXT.fullmatch(text))


def quoted_lemma(part: Part) -> str | None:
    """Return the part's lemma as a grammar matches it in any case, `"lemma"i`, or None if it would need escapes."""
    return f'"{part.lemma}"i' if _is_safe(part.lemma) else None


def _tag_sets(part: Part, inflection: Inflection) -> list[str]:
    """Return the CG sets that match the part: its category alone and with each other tag, and each agreement value.

    There are none if one of its tags does not match `SAFE_SYMBOL`.
    """
    category, *symbols = part.tags.split(".")
    if not all(map(SAFE_SYMBOL.fullmatch, [category, *symbols])):
        return []
    values = [value for value in inflection.split(part.tags).values if value in symbols]
    return [category, *(f"{category} {symbol}" for symbol in symbols), *values]


def _properties(word: Word, parts: Sequence[Part], inflection: Inflection) -> Iterator[tuple[bool, str]]:
    """Yield the sets that the word matches, each as (False, members): its surface form, its tags and its lemmas.

    The tag sets are the `_tag_sets` of each of `parts`, and one that all readings have comes as (True, members) too.
    An unknown word has no tags or lemmas. Text that would need escapes is left out.
    """
    surface = word.surface.lower()
    if _is_safe(surface):
        yield False, f'"<{surface}>"i'
    if word.analyses:
        by_reading = [_tag_sets(part, inflection) for part in parts]
        for tags in dict.fromkeys(tags for sets in by_reading for tags in sets):
            yield False, tags
            if all(tags in sets for sets in by_reading):
                yield True, tags
        yield from ((False, lemma) for lemma in dict.fromkeys(map(quoted_lemma, parts)) if lemma)


class Conditions:
    """The contextual tests that rules may use, and the tokens of one text at which each holds.

    A test looks at a word's readings before any rule has run, and at the first part of a join.

    Attributes:
        tests: The tests. The first stands for no test, and always holds.
        holds: (tokens, tests) true where the test holds.
        modifiers, clause_edges: The categories in the grammar's sets `Modifier` and `ClauseEdge`.
    """

    def __init__(self, words: Sequence[Word], tokens: np.ndarray, inflection: Inflection) -> None:
        parts = [[reading[0] for reading in word_parts(word)] for word in words]
        categories = [{part.tags.partition(".")[0] for part in of_word} for of_word in parts]
        known = sorted(filter(SAFE_SYMBOL.fullmatch, set().union(*categories)))
        self.modifiers = list(filter(MODIFIERS.fullmatch, known))
        self.clause_edges = [name for name in known if VERBS.fullmatch(name) or CLAUSE_BREAKS.fullmatch(name)]
        self._tokens = tokens
        ends = np.array([word.ends_sentence for word in words])[tokens]
        self._sentence = np.cumsum(ends) - ends
        self._list_properties(words, parts, inflection)

        self.tests = [ContextTest(Reach.WORD), ContextTest(Reach.SENTENCE_START)]
        self._blocks = [sparse.csr_array(np.column_stack([np.ones(len(ends), bool), np.roll(ends, 1)]))]
        for offset in (0, -1, 1, -2, 2):
            for is_careful in (False, True):
                self._add_tests(self._look_at(offset), ContextTest(Reach.WORD, offset, is_careful=is_careful))
        can_modify = np.array([not names.isdisjoint(self.modifiers) for names in categories])[tokens]
        is_edge = np.array([names <= set(self.clause_edges) for names in categories])[tokens]
        for step in (-1, 1):
            self._add_tests(self._scan(step, can_modify), ContextTest(Reach.PHRASE, step))
            self._add_tests(self._scan(step, ~is_edge), ContextTest(Reach.CLAUSE, step), only=is_edge)
        self.holds = sparse.csr_array(sparse.hstack(self._blocks), dtype=bool)

    def _list_properties(
        self, words: Sequence[Word], parts: list[list[Part]], inflection: Inflection
    ) -> None:
        """Number the CG sets that the words match, and store which tokens match each."""
        listed = [list(_properties(*of_word, inflection)) for of_word in zip(words, parts, strict=True)]
        columns, self._properties = number(entry for of_word in listed for entry in of_word)
        rows = owners(list(map(len, listed)))
        shape = (len(words), len(self._properties))
        # The table is (tokens, properties), with 1 where the token has the property.
        self._has = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)[self._tokens]

    def _places(self, offset: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the index of the token at `offset` from each token, and whether that is in the same sentence.

        An index beyond the text is clipped to it, and counts as outside the sentence.
        """
        wanted = np.arange(len(self._tokens)) + offset
        places = np.clip(wanted, 0, len(wanted) - 1)
        return places, (places == wanted) & (self._sentence[places] == self._sentence)

    def _look_matrix(self, places: np.ndarray, is_reached: np.ndarray) -> sparse.csr_array:
        """Return a (tokens, tokens) matrix in which row i has a 1 at `places[i]`, if `is_reached[i]`."""
        cells = np.flatnonzero(is_reached), places[is_reached]
        return sparse.csr_array((np.ones(is_reached.sum(), np.float32), cells), (len(places), len(places)))

    def _look_at(self, offset: int) -> sparse.csr_array:
        """Return a (tokens, tokens) matrix that links each token to the one at `offset` in its sentence."""
        return self._look_matrix(*self._places(offset))

    def _scan(self, step: int, is_passed: np.ndarray) -> sparse.csr_array:
        """Return a (tokens, tokens) matrix that links each token to those that a scan in direction `step` sees.

        The scan ends with the first token for which `is_passed` is false, with the sentence, or after `_LONGEST_SCAN`
        tokens.
        """
        is_reached, looks = np.ones(len(self._tokens), bool), []
        for distance in range(1, _LONGEST_SCAN + 1):
            places, is_inside = self._places(step * distance)
            is_reached = is_reached & is_inside
            looks.append(self._look_matrix(places, is_reached))
            is_reached = is_reached & is_passed[places]
        return sum(looks[1:], looks[0])

    def _add_tests(self, looks: sparse.csr_array, form: ContextTest, only: np.ndarray | None = None) -> None:
        """Add a test like `form` for each property, which holds where a token that `looks` links to has the property.

        A property needs `_MIN_OCCURRENCES` tokens. With `only`, keep to the properties that have over half their
        occurrences at those tokens.
        """
        counts = self._has.sum(0)
        is_wanted = (counts >= _MIN_OCCURRENCES) & np.array(
            [is_careful == form.is_careful for is_careful, _ in self._properties], bool
        )
        if only is not None:
            is_wanted &= 2 * (only @ self._has) > counts
        columns = np.flatnonzero(is_wanted)
        self._blocks.append((looks @ self._has[:, columns]) > 0)
        self.tests += [form._replace(members=self._properties[column][1]) for column in columns.tolist()]
