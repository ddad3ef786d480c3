"""The dependency model with valence (Klein and Manning 2004), as a test of how useful tags are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number, offsets
from mtpos.base.jit import kernel
from mtpos.text.conllu import HEAD, UPOS, Sentence

MAX_WORDS = 10
_ITERATIONS = 30
STOP, GO = 0, 1


class Grammar(NamedTuple):
    """`root[t]`; `attach[side, head, child]`; `valence[side, head, has a child already, STOP or GO]`. Left is 0."""

    root: np.ndarray
    attach: np.ndarray
    valence: np.ndarray


@kernel
def _combine(total: float, term: float, best: bool) -> float:
    return max(total, term) if best else total + term


@kernel
def inside_outside(tags: np.ndarray, grammar: tuple, counts: tuple, best: bool, arcs: np.ndarray) -> float:
    """The sentence's probability. Adds expected counts, and to `arcs[head, child]` each arc's posterior.

    With `best`, all is for the likeliest tree alone. Each side of a head is parsed apart (Eisner 1996):
    `grown[side, h, e]` spans from h to e, `done` is that once stopped, and `linked[h, c]` ends at the child c.
    """
    root, attach, valence = grammar
    n = len(tags)
    grown, done, linked = np.zeros((2, n, n)), np.zeros((2, n, n)), np.zeros((n, n))
    for width in range(n):
        for h in range(n):
            for side in range(2):
                step = 2 * side - 1
                e, t = h + step * width, tags[h]
                if 0 <= e < n:
                    for m in range(h, e, step):
                        term = (
                            grown[side, h, m]
                            * valence[side, t, int(m != h), GO]
                            * done[1 - side, e, m + step]
                        )
                        linked[h, e] = _combine(linked[h, e], term * attach[side, t, tags[e]], best)
                    grown[side, h, e] = 0.0 if width else 1.0
                    for c in range(h + step, e + step, step):
                        grown[side, h, e] = _combine(grown[side, h, e], linked[h, c] * done[side, c, e], best)
                    done[side, h, e] = grown[side, h, e] * valence[side, t, int(width > 0), STOP]
    total = 0.0
    for h in range(n):
        total = _combine(total, root[tags[h]] * done[0, h, 0] * done[1, h, n - 1], best)

    # Each item's posterior flows down to the ways of building it; under `best`, to the first best way.
    at_grown, at_done, at_linked = np.zeros((2, n, n)), np.zeros((2, n, n)), np.zeros((n, n))
    left = 1.0
    for h in range(n):
        share, left = _share(1.0, left, root[tags[h]] * done[0, h, 0] * done[1, h, n - 1], total, best)
        counts[0][tags[h]] += share
        at_done[0, h, 0] += share
        at_done[1, h, n - 1] += share
    for width in range(n - 1, -1, -1):
        for h in range(n):
            for side in range(2):
                step = 2 * side - 1
                e, t = h + step * width, tags[h]
                if 0 <= e < n:
                    counts[2][side, t, int(width > 0), STOP] += at_done[side, h, e]
                    left = mass = at_grown[side, h, e] + at_done[side, h, e]
                    for c in range(h + step, e + step, step):
                        share, left = _share(
                            mass, left, linked[h, c] * done[side, c, e], grown[side, h, e], best
                        )
                        at_linked[h, c] += share
                        at_done[side, c, e] += share
                    left = mass = at_linked[h, e]
                    arcs[h, e] += mass
                    counts[1][side, t, tags[e]] += mass
                    for m in range(h, e, step):
                        term = (
                            grown[side, h, m]
                            * valence[side, t, int(m != h), GO]
                            * done[1 - side, e, m + step]
                        )
                        share, left = _share(mass, left, term * attach[side, t, tags[e]], linked[h, e], best)
                        counts[2][side, t, int(m != h), GO] += share
                        at_grown[side, h, m] += share
                        at_done[1 - side, e, m + step] += share
    return total


@kernel
def _share(mass: float, left: float, term: float, total: float, best: bool) -> tuple[float, float]:
    if best:
        return (left, 0.0) if term == total else (0.0, left)
    return (mass * term / total if total > 0 else 0.0), left


def empty_counts(size: int) -> Grammar:
    return Grammar(np.zeros(size), np.zeros((2, size, size)), np.zeros((2, size, 2, 2)))


def _normalised(counts: Grammar) -> Grammar:
    return Grammar(*((table + 0.01) / (table + 0.01).sum(-1, keepdims=True) for table in counts))


def _harmonic(sentences: Sequence[np.ndarray], size: int) -> Grammar:
    """Each word picks a head in inverse proportion to its distance."""
    counts = empty_counts(size)
    for tags in sentences:
        gaps = np.subtract.outer(np.arange(len(tags)), np.arange(len(tags)))
        pull = (gaps != 0) / np.maximum(np.abs(gaps), 1)
        pull *= (1 - 1 / len(tags)) / np.maximum(pull.sum(0), 1e-9)
        np.add.at(counts.root, tags, 1 / len(tags))
        np.add.at(counts.attach, ((gaps < 0).astype(int), tags[:, None], tags), pull)
        for side, own in enumerate((pull * (gaps > 0), pull * (gaps < 0))):
            some = 1 - (1 - own).prod(1)
            np.add.at(
                counts.valence[side],
                tags,
                np.array([[1 - some, some], [some, own.sum(1) - some]]).transpose(2, 0, 1),
            )
    return _normalised(counts)


def short_trees(sentences: Sequence[Sentence]) -> list[tuple[int, list[int], list[int]]]:
    """For each sentence of up to 10 words less punctuation: its number, those words, and their heads or -1."""
    trees = []
    for index, sentence in enumerate(sentences):
        kept = [i for i, word in enumerate(sentence.words) if word[UPOS] != "PUNCT"]
        heads = [sentence.words[i][HEAD] for i in kept]
        if 0 < len(kept) <= MAX_WORDS and all(head.isascii() and head.isdigit() for head in heads):
            trees.append((index, kept, [kept.index(int(h) - 1) if int(h) - 1 in kept else -1 for h in heads]))
    return trees


def directed_accuracy(tagged: Sequence[Sequence[str]], heads: Sequence[Sequence[int]]) -> float:
    """Trains on the tag sequences alone, and gives the percentage of words that get their gold head."""
    flat, tags = number(tag for sentence in tagged for tag in sentence)
    sentences = np.split(flat, offsets([len(sentence) for sentence in tagged])[1:-1])
    grammar, arcs = _harmonic(sentences, len(tags)), np.zeros((MAX_WORDS, MAX_WORDS))
    for _ in range(_ITERATIONS):
        counts = empty_counts(len(tags))
        for sentence in sentences:
            inside_outside(sentence, tuple(grammar), tuple(counts), False, arcs)
        grammar = _normalised(counts)
    right = 0
    for sentence, gold in zip(sentences, heads, strict=True):
        arcs[:] = 0
        inside_outside(sentence, tuple(grammar), tuple(counts), True, arcs)
        right += (np.where(arcs.any(0), arcs.argmax(0), -1)[: len(gold)] == gold).sum()
    return 100 * right / len(flat)
