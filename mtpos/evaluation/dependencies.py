"""How useful tags are: the accuracy of a dependency parser that learns from them alone.

The test is that of Zhang and Chan, section 5.2 (docs/induction.md), and the parser is the dependency model
with valence (Klein and Manning 2004).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.inside_outside import GO, LEFT, RIGHT, STOP, Grammar, empty_counts, inside_outside
from mtpos.base.arrays import number, offsets
from mtpos.text.conllu import HEAD, UPOS, Sentence

MAX_WORDS = 10
NO_HEAD = -1
_ITERATIONS = 30
_PSEUDO_COUNT = 0.01
# Keeps a sentence of one word from dividing by 0.
_LEAST_TOTAL = 1e-9


class Tree(NamedTuple):
    """A sentence of a treebank, without its punctuation.

    Attributes:
        sentence: Its index in the treebank.
        positions: Where its words are in the whole sentence.
        heads: The head of each word, as an index into `positions`, or `NO_HEAD`.
    """

    sentence: int
    positions: list[int]
    heads: list[int]


def short_trees(sentences: Sequence[Sentence]) -> list[Tree]:
    """The sentences that have heads, and up to `MAX_WORDS` words besides punctuation."""
    trees = []
    for index, sentence in enumerate(sentences):
        positions = [i for i, word in enumerate(sentence.words) if word[UPOS] != "PUNCT"]
        cells = [sentence.words[i][HEAD] for i in positions]
        if 0 < len(positions) <= MAX_WORDS and all(cell.isascii() and cell.isdigit() for cell in cells):
            # CoNLL-U counts words from 1.
            index_of_id = {position + 1: i for i, position in enumerate(positions)}
            trees.append(Tree(index, positions, [index_of_id.get(int(cell), NO_HEAD) for cell in cells]))
    return trees


def directed_accuracy(tagged: Sequence[Sequence[str]], heads: Sequence[Sequence[int]]) -> float:
    """Trains on the tag sequences alone, and gives the percentage of words that get their gold head."""
    tokens, tagset = number(tag for sentence in tagged for tag in sentence)
    sentences = np.split(tokens, offsets([len(sentence) for sentence in tagged])[1:-1])
    grammar = _train_grammar(sentences, len(tagset))
    right = 0
    for found, gold in zip(_likeliest_heads(sentences, grammar), heads, strict=True):
        right += (found == gold).sum()
    return 100 * right / len(tokens)


def _train_grammar(sentences: Sequence[np.ndarray], tagset_size: int) -> Grammar:
    """Expectation-maximisation."""
    grammar = _estimate_grammar(_harmonic_counts(sentences, tagset_size))
    unused_arcs = np.zeros((MAX_WORDS, MAX_WORDS))
    for _ in range(_ITERATIONS):
        counts = empty_counts(tagset_size)
        for tags in sentences:
            inside_outside(tags, grammar, counts, False, unused_arcs)
        grammar = _estimate_grammar(counts)
    return grammar


def _likeliest_heads(sentences: Sequence[np.ndarray], grammar: Grammar) -> list[np.ndarray]:
    unused_counts = empty_counts(len(grammar.root))
    heads = []
    for tags in sentences:
        arcs = np.zeros((len(tags), len(tags)))
        inside_outside(tags, grammar, unused_counts, True, arcs)
        heads.append(np.where(arcs.any(0), arcs.argmax(0), NO_HEAD))
    return heads


def _estimate_grammar(counts: Grammar) -> Grammar:
    smoothed = (table + _PSEUDO_COUNT for table in counts)
    return Grammar(*(table / table.sum(-1, keepdims=True) for table in smoothed))


def _harmonic_counts(sentences: Sequence[np.ndarray], tagset_size: int) -> Grammar:
    """The start: any word may be the root, and else picks a head in inverse proportion to its distance."""
    counts = empty_counts(tagset_size)
    for tags in sentences:
        root_share = 1 / len(tags)
        # The next three tables are (heads, children).
        gaps = np.subtract.outer(np.arange(len(tags)), np.arange(len(tags)))
        sides = np.where(gaps < 0, RIGHT, LEFT)
        arcs = (gaps != 0) / np.maximum(np.abs(gaps), 1)
        arcs *= (1 - root_share) / np.maximum(arcs.sum(0), _LEAST_TOTAL)
        np.add.at(counts.root, tags, root_share)
        np.add.at(counts.attach, (sides, tags[:, None], tags), arcs)
        for side in (LEFT, RIGHT):
            np.add.at(counts.valence[side], tags, _valence_counts(arcs * (sides == side)))
    return counts


def _valence_counts(arcs: np.ndarray) -> np.ndarray:
    """Each head's expected decisions, (heads, 2, 2), from its independent arcs to one side."""
    has_child = 1 - (1 - arcs).prod(1)
    decisions = np.empty((len(arcs), 2, 2))
    first, later = decisions[:, 0], decisions[:, 1]
    first[:, STOP], first[:, GO] = 1 - has_child, has_child
    later[:, STOP], later[:, GO] = has_child, arcs.sum(1) - has_child
    return decisions
