"""Prepares a text so that a trained model's probability of each reading can be computed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.models.hmm.lattice import Lattice, Parameters
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import Word


def text_lattice(model: Model, words: Sequence[Word], tokens: np.ndarray) -> tuple[Lattice, Parameters]:
    """Return the text's lattice, and the parameters that weigh it just as the model does in tagging."""
    vocabulary = Vocabulary(words, np.bincount(tokens, minlength=len(words)))
    lattice = Lattice(vocabulary, StateMap(vocabulary, model.tagset), tokens, gold_allowed=np.zeros(0, bool))
    transitions = np.array(model.transitions, float).reshape(model.size, model.size)
    whole = np.array([candidate.weight for word in words for candidate in model.weigh(word)])
    # The model has multiplied in biases and the steps inside joins, as the lattice will again.
    added = lattice.weights(Parameters(transitions, np.ones(len(whole))))
    return lattice, Parameters(transitions, whole / added)
