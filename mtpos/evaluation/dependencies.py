"""Measures how useful tags are, by the accuracy of a dependency parser that learns from them alone.

The test is that of Zhang and Chan, section 5.2 (docs/induction.md), and the parser is the dependency model
with valence (Klein and Manning 2004).

Left alone, EM makes function words the heads, while Universal Dependencies makes them leaves. So closed tags take
no dependents. A tag is *closed* if few of its tokens are words that occur only once, which works for induced tags too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.inside_outside import (
    GO,
    LEFT,
    RIGHT,
    STOP,
    DependencyGrammar,
    empty_counts,
    inside_outside,
)
from mtpos.base.arrays import number, offsets
from mtpos.text.conllu import HEAD, UPOS, Sentence
from mtpos.text.letters import lower_case

MAX_WORDS = 10
NO_HEAD = -1
_ITERATIONS = 30
_PSEUDO_COUNT = 0.01
# This floor avoids a division by 0 in a sentence of one word.
_LEAST_TOTAL = 1e-9
# A tag is closed if its share of words that occur once is below this part of the whole text's.
_CLOSED_SHARE = 0.25
# A closed tag takes a dependent with this probability, so that a sentence with only closed tags still has a tree.
_LEAF_GO = 1e-6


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
    """Return the trees of the sentences that have heads, and up to `MAX_WORDS` words besides punctuation."""
    trees = []
    for index, sentence in enumerate(sentences):
        positions = [i for i, word in enumerate(sentence.words) if word[UPOS] != "PUNCT"]
        cells = [sentence.words[i][HEAD] for i in positions]
        if 0 < len(positions) <= MAX_WORDS and all(cell.isascii() and cell.isdigit() for cell in cells):
            # CoNLL-U counts words from 1.
            index_of_id = {position + 1: i for i, position in enumerate(positions)}
            trees.append(Tree(index, positions, [index_of_id.get(int(cell), NO_HEAD) for cell in cells]))
    return trees


def closed_tags(forms: Sequence[str], tags: Sequence[str]) -> set[str]:
    """Return the tags that seldom fall on a word which occurs only once, as those of function words do.

    `forms` and `tags` have an entry for each token of a whole text.
    """
    words = list(map(lower_case, forms))
    counts = Counter(words)
    new = Counter(tag for word, tag in zip(words, tags, strict=True) if counts[word] == 1)
    return {
        tag
        for tag, count in Counter(tags).items()
        if new[tag] / count < _CLOSED_SHARE * new.total() / len(tags)
    }


def neighbour_accuracy(heads: Sequence[Sequence[int]], step: int) -> float:
    """Return the percentage of words whose head is `step` places on. A word with none there must be the root."""
    right = [
        head == (place + step if 0 <= place + step < len(sentence) else NO_HEAD)
        for sentence in heads
        for place, head in enumerate(sentence)
    ]
    return 100 * sum(right) / len(right)


def directed_accuracy(
    tagged: Sequence[Sequence[str]], heads: Sequence[Sequence[int]], closed: Container[str]
) -> float:
    """Train a parser on the tag sequences alone, and return the percentage of words that get their gold head.

    The `closed` tags almost never take a dependent.
    """
    tokens, tagset = number(tag for sentence in tagged for tag in sentence)
    sentences = np.split(tokens, offsets([len(sentence) for sentence in tagged])[1:-1])
    grammar = _train_grammar(sentences, np.array([tag in closed for tag in tagset]))
    right = 0
    for found, gold in zip(_likeliest_heads(sentences, grammar), heads, strict=True):
        right += (found == gold).sum()
    return 100 * right / len(tokens)


def _train_grammar(sentences: Sequence[np.ndarray], is_closed: np.ndarray) -> DependencyGrammar:
    """Train a grammar by EM, from even odds of stopping. `is_closed` has the shape (tags,)."""
    counts = _harmonic_counts(sentences, len(is_closed))
    unused_arcs = np.zeros((MAX_WORDS, MAX_WORDS))
    for _ in range(_ITERATIONS):
        grammar, counts = _estimate_grammar(counts, is_closed), empty_counts(len(is_closed))
        for tags in sentences:
            inside_outside(tags, grammar, counts, False, unused_arcs)
    return _estimate_grammar(counts, is_closed)


def _likeliest_heads(sentences: Sequence[np.ndarray], grammar: DependencyGrammar) -> list[np.ndarray]:
    """Return, for each sentence, the position of each word's head in the likeliest tree, or `NO_HEAD`."""
    unused_counts = empty_counts(len(grammar.root))
    heads = []
    for tags in sentences:
        arcs = np.zeros((len(tags), len(tags)))
        inside_outside(tags, grammar, unused_counts, True, arcs)
        heads.append(np.where(arcs.any(0), arcs.argmax(0), NO_HEAD))
    return heads


def _estimate_grammar(counts: DependencyGrammar, is_closed: np.ndarray) -> DependencyGrammar:
    """Turn counts into smoothed probabilities, in which a closed tag almost never takes a dependent."""
    smoothed = (table + _PSEUDO_COUNT for table in counts)
    grammar = DependencyGrammar(*(table / table.sum(-1, keepdims=True) for table in smoothed))
    grammar.valence[:, is_closed, :, GO], grammar.valence[:, is_closed, :, STOP] = _LEAF_GO, 1 - _LEAF_GO
    return grammar


def _harmonic_counts(sentences: Sequence[np.ndarray], tagset_size: int) -> DependencyGrammar:
    """Return the counts that training starts from.

    Each word is as likely as any other to be the root, and otherwise picks a head in inverse proportion to its
    distance.
    """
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
    return counts
