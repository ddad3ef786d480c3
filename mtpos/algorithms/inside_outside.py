"""Runs inside-outside for the dependency model with valence (Klein and Manning 2004).

The model draws the tag of the root. Then each word, on each of its sides, decides again and again whether to
stop, and draws one more child if it does not. A decision depends on the word's tag, on the side, and on
whether that side has a child yet.

The two sides of a head are parsed apart (Eisner 1996), so the time is cubic in the length of the sentence.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtpos.base.jit import kernel

LEFT, RIGHT = 0, 1
STOP, GO = 0, 1


class DependencyGrammar(NamedTuple):
    """The tables of the dependency model: probabilities that sum to 1 along the last axis, or their counts.

    Attributes:
        root: (tags,)
        attach: (2, tags, tags), by side, the head's tag and the child's tag.
        valence: (2, tags, 2, 2), by side, the head's tag, whether that side has a child yet, and STOP or GO.
    """

    root: np.ndarray
    attach: np.ndarray
    valence: np.ndarray


class _Chart(NamedTuple):
    """A parse chart, with a number for each *item*: a head with its descendants on one side, up to some word."""

    growing: np.ndarray  # (2, words, words) [side, head, end]: the head may still take children further out
    stopped: np.ndarray  # (2, words, words) [side, head, end]: it takes no more
    linked: np.ndarray  # (words, words) [head, child]: up to a child whose far side is still missing


def empty_counts(tags: int) -> DependencyGrammar:
    """Return the tables of a grammar with this many tags, filled with zeros."""
    return DependencyGrammar(np.zeros(tags), np.zeros((2, tags, tags)), np.zeros((2, tags, 2, 2)))


@kernel
def inside_outside(
    tags: np.ndarray, grammar: DependencyGrammar, counts: DependencyGrammar, best: bool, arcs: np.ndarray
) -> float:
    """Parse one sentence, add to `counts` and `arcs`, and return the sentence's probability.

    Args:
        tags: (words,) the sentence.
        grammar: The model.
        counts: The expected counts are added to this.
        best: Give the probability, counts and arcs of the likeliest tree alone, not of all trees.
        arcs: (words, words) or larger. The posterior of each arc is added at [head, child].
    """
    words = len(tags)
    inside, posteriors = _empty_chart(words), _empty_chart(words)
    for width in range(words):
        _build_items(width, tags, grammar, inside, best)
    probability = 0.0
    for head in range(words):
        probability = _sum_or_max(probability, _root_weight(head, tags, grammar, inside), best)

    # The posterior of each item is shared among the ways to build it, from the whole sentence downwards.
    unshared = 1.0
    for head in range(words):
        share, unshared = _share_posterior(
            1.0, unshared, _root_weight(head, tags, grammar, inside), probability, best
        )
        counts.root[tags[head]] += share
        posteriors.stopped[LEFT, head, 0] += share
        posteriors.stopped[RIGHT, head, words - 1] += share
    for width in range(words - 1, -1, -1):
        _share_items(width, tags, grammar, inside, posteriors, counts, best)
    for head in range(words):
        for child in range(words):
            arcs[head, child] += posteriors.linked[head, child]
    return probability


@kernel
def _empty_chart(words: int) -> _Chart:
    return _Chart(np.zeros((2, words, words)), np.zeros((2, words, words)), np.zeros((words, words)))


@kernel
def _root_weight(head: int, tags: np.ndarray, grammar: DependencyGrammar, inside: _Chart) -> float:
    """Return the inside probability of the whole sentence with the word at `head` as its root."""
    last = len(tags) - 1
    return grammar.root[tags[head]] * inside.stopped[LEFT, head, 0] * inside.stopped[RIGHT, head, last]


@kernel
def _build_items(
    width: int, tags: np.ndarray, grammar: DependencyGrammar, inside: _Chart, best: bool
) -> None:
    """Fill in the inside probabilities of the items that end `width` words from their head."""
    growing, stopped, linked = inside
    for head, tag in enumerate(tags):
        for side, step in ((LEFT, -1), (RIGHT, 1)):
            end = head + step * width
            if not 0 <= end < len(tags):
                continue
            # The head has reached `middle` and goes on to take `end`, whose near side covers the rest.
            for middle in range(head, end, step):
                going_on = growing[side, head, middle] * grammar.valence[side, tag, int(middle != head), GO]
                weight = (
                    going_on * stopped[1 - side, end, middle + step] * grammar.attach[side, tag, tags[end]]
                )
                linked[head, end] = _sum_or_max(linked[head, end], weight, best)
            # The far side of the outermost child reaches `end`.
            total = 0.0 if width else 1.0
            for child in range(head + step, end + step, step):
                total = _sum_or_max(total, linked[head, child] * stopped[side, child, end], best)
            growing[side, head, end] = total
            stopped[side, head, end] = total * grammar.valence[side, tag, int(width > 0), STOP]


@kernel
def _share_items(
    width: int,
    tags: np.ndarray,
    grammar: DependencyGrammar,
    inside: _Chart,
    posteriors: _Chart,
    counts: DependencyGrammar,
    best: bool,
) -> None:
    """Pass the posteriors of the items of this `width` on to their parts, and add the rules used to `counts`.

    It retraces `_build_items` backwards.
    """
    growing, stopped, linked = inside
    for head, tag in enumerate(tags):
        for side, step in ((LEFT, -1), (RIGHT, 1)):
            end = head + step * width
            if not 0 <= end < len(tags):
                continue
            counts.valence[side, tag, int(width > 0), STOP] += posteriors.stopped[side, head, end]

            unshared = posterior = posteriors.growing[side, head, end] + posteriors.stopped[side, head, end]
            for child in range(head + step, end + step, step):
                weight = linked[head, child] * stopped[side, child, end]
                share, unshared = _share_posterior(
                    posterior, unshared, weight, growing[side, head, end], best
                )
                posteriors.linked[head, child] += share
                posteriors.stopped[side, child, end] += share

            unshared = posterior = posteriors.linked[head, end]
            counts.attach[side, tag, tags[end]] += posterior
            for middle in range(head, end, step):
                going_on = growing[side, head, middle] * grammar.valence[side, tag, int(middle != head), GO]
                weight = (
                    going_on * stopped[1 - side, end, middle + step] * grammar.attach[side, tag, tags[end]]
                )
                share, unshared = _share_posterior(posterior, unshared, weight, linked[head, end], best)
                counts.valence[side, tag, int(middle != head), GO] += share
                posteriors.growing[side, head, middle] += share
                posteriors.stopped[1 - side, end, middle + step] += share


@kernel
def _sum_or_max(total: float, weight: float, best: bool) -> float:
    """Return the larger of `total` and `weight` if `best`, and otherwise their sum."""
    return max(total, weight) if best else total + weight


@kernel
def _share_posterior(
    posterior: float, unshared: float, weight: float, total: float, best: bool
) -> tuple[float, float]:
    """Return the share of an item's posterior that one way to build it gets, and the new value of `unshared`.

    It gets `weight` / `total` of it. With `best`, the first of the best ways takes all, so that a tie still
    gives one tree.
    """
    if best:
        return (unshared, 0.0) if weight == total else (0.0, unshared)
    return (posterior * weight / total if total > 0 else 0.0), unshared
