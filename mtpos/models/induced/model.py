"""Defines what an inducer returns, and tags with a stored induced model. saving.py describes the file."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mtpos.files.container import Container, damage_reported
from mtpos.files.inputs import FilePath
from mtpos.models.annotation import Annotation, Annotator, Reading
from mtpos.models.induced.spelling import guess_weights, inner_words, opening_word
from mtpos.text.letters import lower_case

KIND = "induced"
VERSION = 1
MAX_READINGS = 8
# A smaller weight is not stored, and this is added where a 0 would rule out every path.
NEGLIGIBLE_WEIGHT = 1e-12
LEAST_DIVISOR = 1e-300
# A class is a reading of a word only if its posterior is above this share of the best one's.
_LEAST_RELATIVE_POSTERIOR = 1e-3
_CACHED_GUESSES = 20_000
# The numbers of the sentence boundary, and of a word that the model does not know.
_BOUNDARY, _UNKNOWN = 0, -1

# The numbers of the word before a token and of the word after it.
_AdjacentWords = tuple[int, int]
# A stored row of weights is flat: class, weight, class, weight, ...
_CLASSES, _WEIGHTS = slice(0, None, 2), slice(1, None, 2)


class Induced(NamedTuple):
    """A hidden Markov model whose states are word classes. Words are numbered as in the `Text`.

    Attributes:
        weights: (words, classes), each row in proportion to P(word | class). Every word needs a weight
            above 0, except word 0, the sentence boundary.
        transitions: (classes + 1, classes + 1), from row to column. The last state is the boundary.
        contexts: For a pair (word before, word after), weights of the shape (classes,). They replace those
            of any word between the two.
        before: (words, classes). Row w multiplies the weights of a word that has w before it.
        after: (words, classes). Row w multiplies the weights of a word that has w after it.
    """

    weights: np.ndarray
    transitions: np.ndarray
    contexts: dict[tuple[int, int], np.ndarray] | None = None
    before: np.ndarray | None = None
    after: np.ndarray | None = None


class InducedAnnotator(Annotator):
    """An annotator that gives each word one of the classes of a stored induced model.

    The key of a token is its word and its `_AdjacentWords`, with None for those if they make no difference.
    """

    def __init__(self, content: dict[str, Any], path: FilePath) -> None:
        self._content, self._path = content, path
        self._class_sizes = np.array(content["sizes"], float)
        classes = len(self._class_sizes)
        transitions = np.array(content["transitions"], float).reshape(classes + 1, classes + 1)
        boundary_state = classes
        super().__init__(transitions, boundary_state, transitions[:, boundary_state] + NEGLIGIBLE_WEIGHT)
        self._word_numbers = {word: number for number, word in enumerate(content["words"])}
        self._frequencies = dict(zip(content["words"], content["frequencies"], strict=True))
        self._contexts = {(before, after): row for before, after, row in content["contexts"]}
        self._class_annotations = [
            Annotation(lemma="_", upos="_", xpos=f"c{c}", feats="_", tags=f"<c{c}>") for c in range(classes)
        ]
        self._cached_guess = lru_cache(maxsize=_CACHED_GUESSES)(self._guess_weights)

    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        """Return each token's key: its word, and the numbers of the words beside it, or None if those do not matter."""
        words = [opening_word(forms[0], self._frequencies), *inner_words(forms[1:], self._keeps_capital)]
        numbers = [_BOUNDARY, *(self._word_numbers.get(word, _UNKNOWN) for word in words), _BOUNDARY]
        neighbours = zip(numbers[:-2], numbers[2:], strict=True)
        always_matter = "before" in self._content
        return [
            (word, pair if always_matter or pair in self._contexts else None)
            for word, pair in zip(words, neighbours, strict=True)
        ]

    def key_alone(self, form: str) -> Hashable:
        """Return the key of a word whose neighbours are not known: the word, and None.

        The word may open a sentence, so its capital counts for little if the model knows it in lower case. A
        capitalised form is put in title case if the model lacks it in lower case or saw it more often with a capital.
        Any other is put in lower case.
        """
        if form[0].isupper() and lower_case(form) not in self._word_numbers:
            return form.title(), None
        return opening_word(form, self._frequencies), None

    def readings(self, key: Any) -> list[Reading]:
        """Return a reading for each of the token's likeliest classes, best first. Its state is its class.

        There are at most `MAX_READINGS`, none far less likely than the first. Weights are relative to the first's.
        """
        word, neighbours = key
        with damage_reported(self._path):
            weights = self._word_weights(word, neighbours)
            if neighbours:
                weights = self._weigh_by_neighbours(weights, neighbours)
            # By Bayes' rule, these are in proportion to P(class | word).
            posteriors = weights * self._class_sizes
            ranked = np.argsort(-posteriors, kind="stable")[:MAX_READINGS].tolist()
            best, rivals = ranked[0], ranked[1:]
            least = _LEAST_RELATIVE_POSTERIOR * posteriors[best]
            kept = [best, *(c for c in rivals if posteriors[c] > least)]
            scale = max(weights[best], LEAST_DIVISOR)
            return [(c, c, float(weights[c] / scale), self._class_annotations[c]) for c in kept]

    def _keeps_capital(self, capitalised: str) -> bool:
        """Return whether the word keeps its capital. It does unless the model knows it only in lower case."""
        return capitalised in self._word_numbers or lower_case(capitalised) not in self._word_numbers

    def _word_weights(self, word: str, neighbours: _AdjacentWords | None) -> np.ndarray:
        """Return the word's weight in each class, shape (classes,).

        Weights that are stored for these neighbours come first, then those of the word, then a guess from its spelling.
        """
        row = self._contexts.get(neighbours) if neighbours else None
        if not row and word in self._word_numbers:
            row = self._content["weights"][self._word_numbers[word]]
        return self._unpack_row(row) if row else self._cached_guess(word)

    def _weigh_by_neighbours(self, weights: np.ndarray, neighbours: _AdjacentWords) -> np.ndarray:
        """Return `weights` times the factors that the word before and the word after give each class.

        An unknown neighbour changes nothing, nor does a side for which the model has no table.
        """
        for side, neighbour in zip(("before", "after"), neighbours, strict=True):
            if side in self._content and neighbour != _UNKNOWN:
                weights = weights * (self._unpack_row(self._content[side][neighbour]) + NEGLIGIBLE_WEIGHT)
        return weights

    def _guess_weights(self, word: str) -> np.ndarray:
        """Return the weight of an unknown word in each class, going by its spelling."""
        return guess_weights(word, self._content["spellings"], self._class_sizes)

    def _unpack_row(self, row: list[Any]) -> np.ndarray:
        """Turn a stored row (class, weight, class, weight, ...) into an array of the shape (classes,)."""
        weights = np.zeros(len(self._class_sizes))
        weights[row[_CLASSES]] = row[_WEIGHTS]
        return weights


def read_induced(stored: Container) -> InducedAnnotator:
    """Return an annotator for a stored induced model. Raise `UserError` if it is damaged or of another kind."""
    with damage_reported(stored.expect(KIND, VERSION).path):
        return InducedAnnotator(stored.json("model"), stored.path)
