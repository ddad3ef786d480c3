"""The one statement of the decoding rules. It runs as plain Python, and compiled for long inputs."""

from __future__ import annotations

from typing import Any

# A longer run of ambiguous words is decided as if the text ended there, which bounds memory.
MAX_RUN = 10_000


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
    """Puts the best candidate of each token in `chosen`, and returns how many tokens are decided.

    The lattice is as in `forward_backward`, with a weight for each candidate and the transitions flat.
    A token with one candidate decides all before it; the rest wait unless `finish`. The order of the
    products and the rule for ties (the last wins) are apertium-tagger's, so that its models agree.
    """
    size = len(endings)
    decided = 0
    scores = [0.0]
    back = [0]
    before = width = 0
    for i in range(len(tokens)):
        here = first[tokens[i]]
        count = first[tokens[i] + 1] - here
        if count == 1 and decided == i:
            chosen[i] = here
            state = leave[here]
            decided = i + 1
            continue
        if decided == i:
            scores.clear()
            back.clear()
        offset = len(scores) - width
        top = 0.0
        for b in range(here, here + count):
            best, source = 0.0, 0
            if decided == i:
                best = transitions[state * size + enter[b]] * weights[b]
            else:
                for a in range(width):
                    score = scores[offset + a] * transitions[leave[before + a] * size + enter[b]] * weights[b]
                    if score >= best:
                        best, source = score, a
            scores.append(best)
            back.append(source)
            top = max(top, best)
        before, width = here, count
        offset = len(scores) - count
        if top < 2.0**-200 or top > 2.0**200:
            # A power of two changes no comparison.
            for a in range(offset, offset + count):
                scores[a] *= 2.0**400 if top < 1 else 2.0**-400
        if count == 1 or i + 1 - decided == MAX_RUN or (finish and i + 1 == len(tokens)):
            best, source = 0.0, 0
            for a in range(count):
                score = scores[offset + a] * endings[leave[here + a]]
                if score >= best:
                    best, source = score, a
            for j in range(i, decided - 1, -1):
                chosen[j] = first[tokens[j]] + source
                source = back[offset + source]
                if j > decided:
                    offset -= first[tokens[j - 1] + 1] - first[tokens[j - 1]]
            state = leave[chosen[i]]
            decided = i + 1
    return decided
