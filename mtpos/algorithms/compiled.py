"""The rules of `viterbi.py` and `context.py`, compiled; and the latter run over a whole text."""

from __future__ import annotations

import numpy as np
from numba.extending import overload, register_jitable

from mtpos.algorithms import context
from mtpos.algorithms import viterbi as first_order
from mtpos.algorithms.context import (
    NOWHERE,
    TEMPLATE_PLACES,
    ContextWeights,
    Words,
    count_slots,
    find_anchors,
    find_features,
    score_sentence,
    sentence_end,
)
from mtpos.base.jit import kernel, quick_kernel


@overload(context.filled)
def _filled_array(size, value):  # type: ignore[no-untyped-def]
    return lambda size, value: np.full(size, value)


for _function in (
    first_order.viterbi,
    *(sentence_end, find_anchors, find_features, count_slots, score_sentence, context.decode_sentence),
):
    register_jitable(_function)
# A call would cost more than the work, by counting references to all its arrays.
register_jitable(inline="always")(first_order.trace_back)

viterbi = quick_kernel(first_order.viterbi)
decode_sentences = quick_kernel(context.decode_sentences)


def as_arrays(model: ContextWeights) -> ContextWeights:
    """In the form that compiled code takes."""
    return model._replace(
        templates=np.array(model.templates, np.int64), weights=np.array(model.weights, np.int8)
    )


@kernel
def _sentence_starts(tokens: np.ndarray, traits: np.ndarray) -> list[int]:
    """And the end of the last."""
    starts = [0]
    while starts[-1] < len(tokens):
        end = sentence_end(tokens, traits, starts[-1])
        starts.append(len(tokens) if end == NOWHERE else end)
    return starts


@kernel
def text_features(tokens: np.ndarray, traits: np.ndarray, templates: np.ndarray, limit: int) -> np.ndarray:
    """(tokens, templates)"""
    features = np.empty((len(tokens), len(templates) // (2 * TEMPLATE_PLACES)), np.int32)
    starts = _sentence_starts(tokens, traits)
    for number in range(len(starts) - 1):
        sentence = tokens[starts[number] : starts[number + 1]]
        anchors = find_anchors(sentence, traits)
        for i in range(len(sentence)):
            find_features(i, sentence, anchors, traits, templates, limit, features[starts[number] + i])
    return features


@kernel
def text_scores(tokens: np.ndarray, words: Words, model: ContextWeights) -> np.ndarray:
    """(slots,) as natural logarithms."""
    scores, slot = np.empty(count_slots(tokens, words.first)), 0
    starts = _sentence_starts(tokens, words.traits)
    for number in range(len(starts) - 1):
        own = score_sentence(tokens[starts[number] : starts[number + 1]], words, model)
        for score in own:
            scores[slot], slot = score * model.unit, slot + 1
    return scores
