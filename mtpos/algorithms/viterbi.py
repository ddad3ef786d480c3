"""Finds the best path through a trellis (Viterbi 1967), deciding as the text arrives.

All tagging uses this code. It runs as plain Python, and is compiled for long inputs. So it keeps to what numba can
compile, its arguments are lists or arrays, and it allocates no memory.
"""

from __future__ import annotations

from typing import Any, NamedTuple

# A longer run of ambiguous words is decided as if the text ended there, which bounds memory.
MAX_RUN = 10_000
# Scores are rescaled outside this range, by a power of two, which changes no comparison.
_SMALL, _LARGE = 2.0**-200, 2.0**200


class PathRoom(NamedTuple):
    """The working memory of a search, with a place for each slot of the longest run of undecided tokens.

    Attributes:
        scores: The score of the best path to each slot.
        sources: The candidate of the token before, on that path, counted from that token's first.
    """

    scores: Any
    sources: Any


def viterbi(
    tokens: Any,
    first: Any,
    enter: Any,
    leave: Any,
    weights: Any,
    factors: Any,
    transitions: Any,
    endings: Any,
    state: int,
    finish: bool,
    chosen: Any,
    room: PathRoom,
) -> int:
    """Put the best candidate of each token in `chosen`, and return how many tokens are decided.

    A token with one candidate decides all before it; the rest wait unless `finish`. The order of the products and the
    rule for ties (the last wins) are apertium-tagger's, so that its models give its results. A run of `MAX_RUN`
    undecided tokens is decided as if the text ended there.

    Args:
        tokens, first, enter, leave: As in `Trellis`.
        weights: (candidates,) emission weights.
        factors: (slots,) a further weight for each candidate of each token; or empty.
        transitions: (states · states,) transition weights, row by row.
        endings: (states,) the weight of ending in each state.
        state: The state before the first token.
        finish: Whether the text ends with the last of `tokens`.
        chosen: (tokens,) receives the result.
        room: Is overwritten.
    """
    states, has_factors = len(endings), len(factors) > 0
    scores, sources = room
    # Of the slots so far, `used` belong to undecided tokens.
    decided = slots = used = previous = previous_count = 0
    for i in range(len(tokens)):
        lowest = first[tokens[i]]
        count = first[tokens[i] + 1] - lowest
        slots += count
        if decided == i and count == 1:
            chosen[i], state, decided = lowest, leave[lowest], i + 1
            continue
        previous_slot, top = used - previous_count, 0.0
        for candidate in range(lowest, lowest + count):
            best, source, entered, weight = 0.0, 0, enter[candidate], weights[candidate]
            if has_factors:
                weight *= factors[slots - count + candidate - lowest]
            if decided == i:
                best = transitions[state * states + entered] * weight
            else:
                for k in range(previous_count):
                    step = transitions[leave[previous + k] * states + entered]
                    score = scores[previous_slot + k] * step * weight
                    if score >= best:
                        best, source = score, k
            scores[used], sources[used], used = best, source, used + 1
            top = max(top, best)
        previous, previous_count = lowest, count
        if top < _SMALL or top > _LARGE:
            for slot in range(used - count, used):
                scores[slot] *= _LARGE**2 if top < 1 else _SMALL**2
        if count == 1 or i + 1 - decided == MAX_RUN or (finish and i + 1 == len(tokens)):
            trace_back(tokens, first, leave, endings, room, used, decided, i, chosen)
            state, decided, used = leave[chosen[i]], i + 1, 0
    return decided


def trace_back(
    tokens: Any,
    first: Any,
    leave: Any,
    endings: Any,
    room: PathRoom,
    used: int,
    begin: int,
    last: int,
    chosen: Any,
) -> None:
    """Fill in `chosen` with the best path, through the `used` slots of `room`, from token `last` back to `begin`.

    The path ends in the candidate of `last` whose score times its weight in `endings` is highest; the last wins a tie.
    """
    scores, sources = room
    lowest = first[tokens[last]]
    slot = used - (first[tokens[last] + 1] - lowest)
    best, choice = 0.0, 0
    for k in range(used - slot):
        score = scores[slot + k] * endings[leave[lowest + k]]
        if score >= best:
            best, choice = score, k
    for i in range(last, begin - 1, -1):
        chosen[i] = first[tokens[i]] + choice
        choice = sources[slot + choice]
        if i > begin:
            slot -= first[tokens[i - 1] + 1] - first[tokens[i - 1]]
