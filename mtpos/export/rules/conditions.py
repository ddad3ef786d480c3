"""Lists the contextual tests that a rule may use, and finds where in a text each of them holds."""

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

# The grammar defines two sets with these names.
MODIFIER, CLAUSE_EDGE = "Modifier", "ClauseEdge"
# Such text can stand in a grammar with no escapes, and cannot be taken for one of its keywords.
SAFE_SYMBOL = re.compile(r"[a-z][a-z0-9_]*")
_SAFE_TEXT = re.compile(r"\w[\w'’·-]*( [\w'’·-]+)*|[,.:!?'’–—-]")
_ENDING = 2
_LONGEST_SCAN = 12
_MIN_OCCURRENCES = 5
_ANY = ""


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


def _properties(word: Word, parts: Sequence[Part], inflection: Inflection) -> Iterator[tuple[str, str]]:
    """Yield the CG sets that the word matches, each as ("", set): its surface form, ending, tags and lemmas.

    The ending is the last two letters of a word of four or more. The tag sets are the `_tag_sets` of each of `parts`,
    and one that all readings have comes as ("C", set) too. An unknown word has no tags or lemmas. Text that would need
    escapes is left out.
    """
    surface = word.surface.lower()
    if _is_safe(surface):
        yield _ANY, f'"<{surface}>"i'
    if fits_in_word(surface[-_ENDING:]) and len(surface) >= _ENDING + 2:
        yield _ANY, f'"<..+{surface[-_ENDING:]}>"ri'
    if word.analyses:
        by_reading = [_tag_sets(part, inflection) for part in parts]
        for tags in dict.fromkeys(tags for sets in by_reading for tags in sets):
            yield _ANY, tags
            if all(tags in sets for sets in by_reading):
                yield "C", tags
        yield from ((_ANY, lemma) for lemma in dict.fromkeys(map(quoted_lemma, parts)) if lemma)


class Conditions:
    """The contextual tests that rules may use, and the tokens of one text at which each holds.

    A test looks at a word's readings before any rule has run, and at the first part of a join.

    Attributes:
        names: Each test as a grammar writes it. The first is empty, and always holds.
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

        self.names = ["", "(-1 (>>>))"]
        self._blocks = [sparse.csr_array(np.column_stack([np.ones(len(ends), bool), np.roll(ends, 1)]))]
        for offset in (0, -1, 1, -2, 2):
            for careful in (_ANY, "C"):
                self._add_tests(self._look_at(offset), careful, f"({offset}{careful} ({{}}))")
        can_modify = np.array([not names.isdisjoint(self.modifiers) for names in categories])[tokens]
        is_edge = np.array([names <= set(self.clause_edges) for names in categories])[tokens]
        for step in (-1, 1):
            self._add_tests(self._scan(step, can_modify), _ANY, f"(*{step} ({{}}) CBARRIER (*) - {MODIFIER})")
            self._add_tests(
                self._scan(step, ~is_edge), _ANY, f"(*{step} ({{}}) CBARRIER {CLAUSE_EDGE})", only=is_edge
            )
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

    def _add_tests(
        self, looks: sparse.csr_array, careful: str, form: str, only: np.ndarray | None = None
    ) -> None:
        """Add a test for each frequent property, which holds where one of the tokens that `looks` links to has it.

        A property needs `_MIN_OCCURRENCES` tokens, and the mark `careful`, which is "C" or "". `form` is how a grammar
        writes the test. With `only`, keep to the properties that have over half their occurrences at those tokens.
        """
        counts = self._has.sum(0)
        is_wanted = (counts >= _MIN_OCCURRENCES) & np.array(
            [mark == careful for mark, _ in self._properties], bool
        )
        if only is not None:
            is_wanted &= 2 * (only @ self._has) > counts
        columns = np.flatnonzero(is_wanted)
        self._blocks.append((looks @ self._has[:, columns]) > 0)
        self.names += [form.format(self._properties[column][1]) for column in columns.tolist()]
