"""From a first-order model and its training text to a context model."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from mtpos.algorithms.compiled import text_features
from mtpos.algorithms.context import ContextWeights
from mtpos.algorithms.pairwise import fit_pairs
from mtpos.base.arrays import number
from mtpos.base.messages import log
from mtpos.models.context.stored import ContextModel
from mtpos.models.context.tagger import WideTagger
from mtpos.models.context.text import DescribedText
from mtpos.models.context.traits import facet_names, facets_each, kind_of
from mtpos.models.hmm.emissions import spelling_key
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.training.context.contrasts import find_contrasts
from mtpos.training.context.endings import learn_guesser
from mtpos.training.context.examples import Labels, draw_examples
from mtpos.training.context.templates import packed_templates
from mtpos.training.training import Training

# The exponents of the context scores and of the transitions.
_CONTEXT_WEIGHT, _TRANSITION_WEIGHT = 0.8, 0.55
_LEARNING_RATE = 0.05
# The weights are the mean of this many fits, each on its own examples, since one depends much on its last few.
_FITS = 2
# The table has room for this many features for each token, within these powers of two.
_FEATURES_PER_TOKEN, _FEWEST_BITS, _MOST_BITS = 8, 10, 22
# A weight is stored in one byte, in steps of this.
_WEIGHT_STEP = 1 / 64
_MAX_TOKENS = 600_000
_HABIT_EXPONENT, _HABIT_PRIOR = 0.6, 5.0
# Smaller logarithms are not stored.
_NEGLIGIBLE_HABIT = 0.1
_LEAST_COUNT = 1e-6


def learn_context(model: Model, evidence: Evidence, training: Training) -> ContextModel:
    lattice, vocabulary, inflection = training.lattice, evidence.vocabulary, evidence.inflection
    importance = training.importance[:_MAX_TOKENS]
    tokens, read = lattice.tokens[: len(importance)], slice(lattice.slots[len(importance)])
    hints, allowed = training.hints[read], lattice.allowed[read]
    kind_of_candidate, kinds = number(map(kind_of, vocabulary.parts))
    _, facets = number(name for kind in kinds for name in facet_names(kind, inflection))
    size = 1 << min(max(_FEWEST_BITS, (_FEATURES_PER_TOKEN * len(tokens)).bit_length()), _MOST_BITS)
    unit = _WEIGHT_STEP * _CONTEXT_WEIGHT / _TRANSITION_WEIGHT
    weights = ContextWeights(packed_templates(), b"", size, facets_each(inflection), unit)
    guesser = learn_guesser(vocabulary, evidence.counts.candidates)
    untrained = WideTagger(model, ContextModel(weights, facets, guesser, {}, _TRANSITION_WEIGHT))
    text = DescribedText(untrained, lattice.words, tokens)

    posteriors = text.posteriors(None, hints, allowed)
    chosen = (
        lattice.candidate_counts(posteriors, importance) + _LEAST_COUNT,
        (vocabulary.word_of, kind_of_candidate),
    )
    contrasts = find_contrasts(kinds, sparse.csr_array(chosen), inflection)
    labels = Labels(lattice, kind_of_candidate, posteriors, importance)
    log.info("learning wide context from %s words", f"{len(tokens):,}")
    features = text_features(tokens, text.traits, np.array(weights.templates), size)
    facet_table = np.array(list(map(untrained.facets, kinds)))
    random = np.random.default_rng(training.seed)
    learned = np.zeros(size + len(facets), np.float32)
    for _ in range(_FITS):
        examples = draw_examples(labels, contrasts, random)
        learned += fit_pairs(examples, features, facet_table, len(learned), _LEARNING_RATE) / _FITS
    weights = weights._replace(weights=np.clip(np.rint(learned / _WEIGHT_STEP), -127, 127).astype(np.int8))

    counts = lattice.candidate_counts(text.posteriors(weights, hints, allowed), importance)
    return ContextModel(
        weights, facets, guesser, _habits(vocabulary, counts, text.priors), _TRANSITION_WEIGHT
    )


def _habits(vocabulary: Vocabulary, counts: np.ndarray, priors: np.ndarray) -> dict[str, float]:
    """The first-order model shares a lemma's count among its forms, so it cannot know that `emerged` is seldom a
    participle. With n for the word's count, and p for the reading's prior:

        habit = ((count + k · p) / (n · p + k · p))^0.6
    """
    candidates = np.flatnonzero((vocabulary.sizes > 1)[vocabulary.word_of])
    words = vocabulary.word_of[candidates]
    # Words that differ in their capitals, or in what a grammar has left of them, are pooled.
    pool, keys = number(
        spelling_key(vocabulary.words[word], vocabulary.parts[candidate])
        for word, candidate in zip(words.tolist(), candidates.tolist(), strict=True)
    )
    # A word may occur only after the tokens that were read.
    totals = np.bincount(vocabulary.word_of, counts)[words] + _LEAST_COUNT
    expected = np.bincount(pool, totals * priors[candidates])
    held_back = _HABIT_PRIOR * expected / np.bincount(pool, totals) + _LEAST_COUNT
    logs = _HABIT_EXPONENT * np.log(
        (np.bincount(pool, counts[candidates]) + held_back) / (expected + held_back)
    )
    return {
        key: own
        for key, own in zip(keys, logs.round(1).tolist(), strict=True)
        if abs(own) > _NEGLIGIBLE_HABIT
    }
