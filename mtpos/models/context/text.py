"""Describes a whole text as a tagger sees it, and finds the probability of each reading at each token."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from mtpos.algorithms.compiled import as_arrays, text_scores
from mtpos.algorithms.context import ContextWeights, WordArrays
from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import offsets, owners, softmax_runs
from mtpos.models.context.tagger import WideTagger, full_tagger
from mtpos.models.hmm.lattice import Lattice, Parameters
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import Word

# These keep some path possible through any text.
_LEAST_WEIGHT, _LEAST_TRANSITION = 1e-100, 1e-50


class DescribedText:
    """A text whose words a `WideTagger` has described, ready for forward-backward.

    Inside, an unknown word has a slot for each guess. In arguments and results it has one slot, as in a `Lattice`.

    Attributes:
        properties: (words · PROPERTIES_EACH,) the word properties, word by word.
        priors: (candidates,) P(reading | word), with no context and no word bias.
    """

    def __init__(self, tagger: WideTagger, words: Sequence[Word], tokens: np.ndarray) -> None:
        self._tagger, self._tokens = tagger, tokens
        readings, *states, links, tag_rows, priors, biases, properties = zip(
            *map(tagger.describe, words), strict=True
        )
        sizes = list(map(len, readings))
        reading, enter, leave, self.properties, tag_features = (
            np.fromiter(chain.from_iterable(column), np.int64)
            for column in (readings, *states, properties, chain.from_iterable(tag_rows))
        )
        self._log_priors, self._log_biases, self._log_links = (
            np.fromiter(chain.from_iterable(column), float) for column in (priors, biases, links)
        )
        self._words = WordArrays(
            offsets(sizes), enter, leave, np.ones(len(enter)), self.properties, tag_features
        )
        self._trellis = trellis = Trellis(tokens, self._words.first, enter, leave)
        reading_counts = np.array([len(word.readings) for word in words])
        self.priors = np.bincount(offsets(reading_counts)[owners(sizes)] + reading, np.exp(self._log_priors))
        # This maps each slot of the trellis, guesses included, to the slot of its reading.
        self._outer = (
            offsets(reading_counts[tokens])[trellis.token_of_slot] + reading[trellis.candidate_of_slot]
        )

    def posteriors(
        self,
        context: ContextWeights | None,
        hints: np.ndarray | None = None,
        allowed: np.ndarray | None = None,
    ) -> np.ndarray:
        """Return the probability of each reading at each token, shape (slots,).

        Args:
            context: The weights to use in place of the tagger's. With None, the first-order model and the guesses
                decide without wide context.
            hints: (slots,) log factors for the readings.
            allowed: (slots,) false for the slots that gold rules out.
        """
        tagger, trellis = self._tagger, self._trellis
        exponent = tagger.context_model.transition_weight if context else 1.0
        logs = (self._log_priors + self._log_biases + exponent * self._log_links)[trellis.candidate_of_slot]
        if context:
            logs += exponent * text_scores(self._tokens, self._words, as_arrays(context))
        if hints is not None:
            logs += hints[self._outer]
        factors = softmax_runs(logs, trellis.slots) + _LEAST_WEIGHT
        if allowed is not None:
            factors *= allowed[self._outer]
        transitions = (
            np.array(tagger.transitions, float).reshape(tagger.size, -1) ** exponent + _LEAST_TRANSITION
        )
        expected = trellis.expect(self._words.weights, transitions, tagger.start, slot_factors=factors)
        return np.bincount(self._outer, expected.posteriors)


def text_posteriors(
    model: Model, words: Sequence[Word], tokens: np.ndarray, advice: np.ndarray | None = None
) -> np.ndarray:
    """Return the probability of each reading at each token under any trained model, shape (slots,).

    `advice` has a natural logarithm for each slot, to add to its weight.
    """
    tagger = full_tagger(model)
    if isinstance(tagger, WideTagger):
        return DescribedText(tagger, words, tokens).posteriors(tagger.context, advice)
    lattice, parameters = text_lattice(model, words, tokens)
    lattice.advice += 0 if advice is None else advice
    return lattice.expect(parameters).posteriors


def text_lattice(model: Model, words: Sequence[Word], tokens: np.ndarray) -> tuple[Lattice, Parameters]:
    """Return the text's lattice, and the parameters that weigh it just as the model does in tagging."""
    vocabulary = Vocabulary(words, np.bincount(tokens, minlength=len(words)))
    lattice = Lattice(vocabulary, StateMap(vocabulary, model.tagset), tokens, gold_allowed=np.zeros(0, bool))
    transitions = np.array(model.transitions, float).reshape(model.size, model.size)
    whole = np.array([candidate.weight for word in words for candidate in model.weigh(word)])
    # The model has multiplied in biases and the steps inside joins, as the lattice will again.
    added = lattice.weights(Parameters(transitions, np.ones(len(whole))))
    return lattice, Parameters(transitions, whole / added)
