"""Learns a context model from a first-order model and its training text."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mtpos.algorithms.compiled import text_context_features
from mtpos.algorithms.context import ContextWeights
from mtpos.algorithms.pairwise import fit_pairs
from mtpos.base.arrays import number
from mtpos.base.messages import log
from mtpos.models.context.properties import kind_of, tag_feature_names, tag_features_each
from mtpos.models.context.stored import ContextModel
from mtpos.models.context.tagger import WideTagger
from mtpos.models.context.text import DescribedText
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence
from mtpos.training.context.contrasts import find_contrasts
from mtpos.training.context.endings import learn_guesser
from mtpos.training.context.examples import Labels, draw_examples
from mtpos.training.context.templates import packed_templates
from mtpos.training.context.word_biases import Forms
from mtpos.training.trainer_input import Training

# These are the exponents of the context scores and of the transitions.
_CONTEXT_WEIGHT, _TRANSITION_WEIGHT = 0.8, 0.55
_LEARNING_RATE = 0.05
# The weights are the mean of this many fits, each on its own examples, since one depends much on its last few.
_FITS = 2
# The table has room for this many context features for each token, within these powers of two.
_FEATURES_PER_TOKEN, _FEWEST_BITS, _MOST_BITS = 8, 10, 22
# A weight is stored in one byte, in steps of this.
_WEIGHT_STEP = 1 / 64
_MAX_TOKENS = 600_000
_LEAST_COUNT = 1e-6


def learn_context(model: Model, evidence: Evidence, training: Training) -> ContextModel:
    """Return the context model for `model`: guesses, context weights and word biases, from its training text.

    Weights and biases come from the first `_MAX_TOKENS` tokens.
    """
    lattice, vocabulary, inflection = training.lattice, evidence.vocabulary, evidence.inflection
    importance = training.importance[:_MAX_TOKENS]
    tokens, read = lattice.tokens[: len(importance)], slice(lattice.slots[len(importance)])
    hints, allowed = (training.hints + lattice.advice)[read], lattice.allowed[read]
    kind_of_candidate, kinds = number(map(kind_of, vocabulary.parts))
    _, tag_features = number(name for kind in kinds for name in tag_feature_names(kind, inflection))
    size = 1 << min(max(_FEWEST_BITS, (_FEATURES_PER_TOKEN * len(tokens)).bit_length()), _MOST_BITS)
    unit = _WEIGHT_STEP * _CONTEXT_WEIGHT / _TRANSITION_WEIGHT
    weights = ContextWeights(packed_templates(), b"", size, tag_features_each(inflection), unit)
    guesser = learn_guesser(vocabulary, evidence.counts.candidates)
    untrained = WideTagger(model, ContextModel(weights, tag_features, guesser, {}, _TRANSITION_WEIGHT))
    text = DescribedText(untrained, lattice.words, tokens)

    posteriors = text.posteriors(None, hints, allowed)
    chosen = (
        lattice.candidate_counts(posteriors, importance) + _LEAST_COUNT,
        (vocabulary.word_of, kind_of_candidate),
    )
    contrasts = find_contrasts(kinds, sparse.csr_array(chosen), inflection)
    labels = Labels(lattice, kind_of_candidate, posteriors, importance)
    log.info("learning wide context from %s tokens", f"{len(tokens):,}")
    context_features = text_context_features(tokens, text.properties, np.array(weights.templates), size)
    tag_feature_table = np.array(list(map(untrained.tag_features, kinds)))
    random = np.random.default_rng(training.seed)
    learned = np.zeros(size + len(tag_features), np.float32)
    for _ in range(_FITS):
        examples = draw_examples(labels, contrasts, random)
        learned += (
            fit_pairs(examples, context_features, tag_feature_table, len(learned), _LEARNING_RATE) / _FITS
        )
    weights = weights._replace(weights=np.clip(np.rint(learned / _WEIGHT_STEP), -127, 127).astype(np.int8))

    counts = lattice.candidate_counts(text.posteriors(weights, hints, allowed), importance)
    forms = Forms(vocabulary)
    word_biases = forms.stored(forms.word_biases(counts, text.priors))
    return ContextModel(weights, tag_features, guesser, word_biases, _TRANSITION_WEIGHT)
