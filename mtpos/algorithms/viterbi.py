"""Finds the best path through a trellis (Viterbi 1967), deciding as the text arrives.

All tagging uses this code. It runs as plain Python, and is compiled for long inputs, so it keeps to what numba can
compile, and its arguments are lists or arrays.
"""

from __future__ import annotations

from typing import Any

# A longer run of ambiguous words is decided as if the text ended there, which bounds memory.
MAX_RUN = 10_000
# Scores are rescaled outside this range, by a power of two, which changes no comparison.
_SMALL, _LARGE = 2.0**-200, 2.0**200


def viterbi(
    tokens: Any,
    first: Any,
    enter: Any,
    leave: Any,
    weights: Any,
    transitions: Any,
    endings: Any,
    state: int,
    finish: bool,
    chosen: Any,
) -> int:
    """Put the best candidate of each token in `chosen`, and return how many tokens are decided.

    A token with one candidate decides all before it; the rest wait unless `finish`. The order of the products and the
    rule for ties (the last wins) are apertium-tagger's, so that its models give its results. A run of `MAX_RUN`
    undecided tokens is decided as if the text ended there.

    Args:
        tokens, first, enter, leave: As in `Trellis`.
        weights: (candidates,) emission weights.
        transitions: (states · states,) transition weights, row by row.
        endings: (states,) the weight of ending in each state.
        state: The state before the first token.
        finish: Whether the text ends with the last of `tokens`.
        chosen: (tokens,) receives the result.
    """
    states = len(endings)
    decided = 0
    # Each slot of the undecided tokens has its best score, and the candidate of the token before that gives it.
    scores, sources = [0.0], [0]
    previous = previous_count = 0
    for i in range(len(tokens)):
        lowest = first[tokens[i]]
        count = first[tokens[i] + 1] - lowest
        if decided == i:
            if count == 1:
                chosen[i], state, decided = lowest, leave[lowest], i + 1
                continue
            scores.clear()
            sources.clear()
        previous_slot, top = len(scores) - previous_count, 0.0
        for candidate in range(lowest, lowest + count):
            best, source, entered, weight = 0.0, 0, enter[candidate], weights[candidate]
            if decided == i:
                best = transitions[state * states + entered] * weight
            else:
                for k in range(previous_count):
                    step = transitions[leave[previous + k] * states + entered]
                    score = scores[previous_slot + k] * step * weight
                    if score >= best:
                        best, source = score, k
            scores.append(best)
            sources.append(source)
            top = max(top, best)
        previous, previous_count = lowest, count
        if top < _SMALL or top > _LARGE:
            for slot in range(len(scores) - count, len(scores)):
                scores[slot] *= _LARGE**2 if top < 1 else _SMALL**2
        if count == 1 or i + 1 - decided == MAX_RUN or (finish and i + 1 == len(tokens)):
            trace_back(tokens, first, leave, endings, scores, sources, decided, i, chosen)
            state, decided = leave[chosen[i]], i + 1
    return decided


def trace_back(
    tokens: Any,
    first: Any,
    leave: Any,
    endings: Any,
    scores: Any,
    sources: Any,
    begin: int,
    last: int,
    chosen: Any,
) -> None:
    """Fill in `chosen` with the best path, following `sources` from token `last` back to token `begin`.

    The path ends in the candidate of `last` whose score times its weight in `endings` is highest; the last wins a tie.
    """
    lowest = first[tokens[last]]
    slot = len(scores) - (first[tokens[last] + 1] - lowest)
    best, choice = 0.0, 0
    for k in range(len(scores) - slot):
        score = scores[slot + k] * endings[leave[lowest + k]]
        if score >= best:
            best, choice = score, k
    for i in range(last, begin - 1, -1):
        chosen[i] = first[tokens[i]] + choice
        choice = sources[slot + choice]
        if i > begin:
            slot -= first[tokens[i - 1] + 1] - first[tokens[i - 1]]
