"""Compiles the functions of `viterbi.py` and `context.py`, and runs the latter over a whole text."""

from __future__ import annotations

import numpy as np
from numba.extending import register_jitable

from mtpos.algorithms import context
from mtpos.algorithms import viterbi as first_order
from mtpos.algorithms.context import (
    ANCHORS_EACH,
    MAX_SENTENCE,
    NOWHERE,
    TEMPLATE_PLACES,
    ContextRoom,
    ContextWeights,
    WordArrays,
    context_room,
    count_slots,
    find_anchors,
    find_context_features,
    score_sentence,
    sentence_end,
)
from mtpos.base.jit import kernel, quick_kernel

for _function in (
    first_order.viterbi,
    sentence_end,
    find_anchors,
    find_context_features,
    count_slots,
    score_sentence,
    context.decode_sentences,
):
    register_jitable(_function)
# This is inlined because a call counts references to all its arrays, which costs more than its work.
register_jitable(inline="always")(first_order.trace_back)

viterbi = quick_kernel(first_order.viterbi)


def as_arrays(model: ContextWeights) -> ContextWeights:
    """Return `model` with its templates and weights as numpy arrays, which compiled code needs."""
    return model._replace(
        templates=np.array(model.templates, np.int64), weights=np.array(model.weights, np.int8)
    )


@kernel
def _sentence_starts(tokens: np.ndarray, properties: np.ndarray) -> list[int]:
    """Return the index at which each sentence starts, followed by the number of tokens.

    A sentence of over `MAX_SENTENCE` tokens is cut into several.
    """
    starts = [0]
    while starts[-1] < len(tokens):
        end = sentence_end(tokens, properties, starts[-1])
        starts.append(len(tokens) if end == NOWHERE else end)
    return starts


@kernel
def text_context_features(
    tokens: np.ndarray, properties: np.ndarray, templates: np.ndarray, limit: int
) -> np.ndarray:
    """Return each token's context feature for each template, a hash below `limit`, shape (tokens, templates)."""
    features = np.empty((len(tokens), len(templates) // (2 * TEMPLATE_PLACES)), np.int32)
    starts, anchors = _sentence_starts(tokens, properties), np.empty(MAX_SENTENCE * ANCHORS_EACH, np.int64)
    for number in range(len(starts) - 1):
        sentence = tokens[starts[number] : starts[number + 1]]
        find_anchors(sentence, properties, anchors)
        for i in range(len(sentence)):
            find_context_features(
                i, sentence, anchors, properties, templates, limit, features[starts[number] + i]
            )
    return features


def text_scores(tokens: np.ndarray, words: WordArrays, model: ContextWeights) -> np.ndarray:
    """Return the context score of each candidate of each token as a natural logarithm, shape (slots,)."""
    room = context_room(model, len(tokens), 0, lambda kind, size: np.zeros(size, kind))
    return _text_scores(tokens, words, model, room)


@kernel
def _text_scores(
    tokens: np.ndarray, words: WordArrays, model: ContextWeights, room: ContextRoom
) -> np.ndarray:
    scores, slot = np.empty(count_slots(tokens, words.first)), 0
    starts = _sentence_starts(tokens, words.properties)
    for number in range(len(starts) - 1):
        slot += score_sentence(tokens[starts[number] : starts[number + 1]], words, model, room, scores[slot:])
    return scores
