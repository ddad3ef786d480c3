"""Aligns words with IBM models 1 and 2 (Brown et al. 1993), smoothed, and trained in both directions at once.

Each target word f comes from one source word e, or from none:

    P(f comes from the e at position i) ∝ t(f | e) · a(i)

t is the lexicon. In model 1, a is the same for all positions; in model 2 it depends on the distance from the diagonal.
A *cell* is a source token together with a target token of the same pair of sentences.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import group_totals, number, offsets
from mtpos.base.jit import kernel

Sentences = Sequence[Sequence[str]]
Links = list[tuple[int, int]]
# This is added to each word pair's count, so that rare words do not attract all the links (Moore 2004).
_LEXICAL_SMOOTHING = 0.001
_NULL_SHARE = 0.05
# This share of the largest a is added to every a, so that a word can move across the sentence, as `please` does.
_JUMP_SMOOTHING = 0.1
# Greater distances from the diagonal count as this one.
_FAR = 12
# The pseudo-counts of how often a link has a given distance, and of how often a link could have had it.
_TAKEN_PRIOR, _OFFERED_PRIOR = 1, 10
_LEAST_TOTAL = 1e-300
_BLOCK_CELLS = 1 << 21


class _NumberedSentences(NamedTuple):
    """The sentences of one language, as word numbers. Sentence s is `words[starts[s]:starts[s + 1]]`."""

    words: np.ndarray
    starts: np.ndarray
    vocabulary: int


class _Tables(NamedTuple):
    """The parameters of one direction, or their counts.

    Attributes:
        pairs: (pairs of words,) t(f | e).
        nulls: (words,) t(f | no word).
        jumps: (2, distances) As parameters, the first row holds a. As counts, the rows hold how often a link
            had each distance, and how often it could have had it.
    """

    pairs: np.ndarray
    nulls: np.ndarray
    jumps: np.ndarray


def _number_words(sentences: Sentences) -> _NumberedSentences:
    """Return the sentences as one array of word numbers, with their starts and the size of the vocabulary."""
    words, vocabulary = number(chain.from_iterable(sentences))
    return _NumberedSentences(words, offsets(list(map(len, sentences))), len(vocabulary))


@kernel
def _cell_keys(source: _NumberedSentences, target: _NumberedSentences, first: int, last: int) -> np.ndarray:
    """Return a key for each pair of a source and a target token in the sentences `first` to `last - 1`.

    The key is source word * size of the target vocabulary + target word.
    """
    sizes = np.diff(source.starts[first : last + 1]) * np.diff(target.starts[first : last + 1])
    keys, cell = np.empty(sizes.sum(), np.int64), 0
    for s in range(first, last):
        for e in source.words[source.starts[s] : source.starts[s + 1]]:
            for f in target.words[target.starts[s] : target.starts[s + 1]]:
                keys[cell], cell = e * target.vocabulary + f, cell + 1
    return keys


def _number_cells(source: _NumberedSentences, target: _NumberedSentences) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct pairs of a source and a target word that share a sentence.

    Return the number of each cell's pair, shape (cells,), and the key of each pair, shape (pairs,). The text is
    read in blocks, so that the keys of all cells are never in memory at once.
    """
    starts = offsets(np.diff(source.starts) * np.diff(target.starts))
    cuts = np.unique([*np.searchsorted(starts, range(0, starts[-1], _BLOCK_CELLS)), 0, len(starts) - 1])
    cells, distinct = np.empty(starts[-1], np.int32), []
    for first, last in pairwise(cuts):
        keys, cells[starts[first] : starts[last]] = np.unique(
            _cell_keys(source, target, first, last), return_inverse=True
        )
        distinct.append(keys)
    pairs = np.unique(np.concatenate(distinct))
    for (first, last), keys in zip(pairwise(cuts), distinct, strict=True):
        block = cells[starts[first] : starts[last]]
        block[:] = np.searchsorted(pairs, keys)[block]
    return cells, pairs


@kernel
def _jump_index(i: int, j: int, sources: int, targets: int) -> int:
    """Return the column of `_Tables.jumps` for the distance of source position i from the diagonal at target j.

    Distances beyond `_FAR` count as `_FAR`.
    """
    return int(min(max(np.rint(i - ((j + 0.5) * sources / targets - 0.5)), -_FAR), _FAR)) + _FAR


@kernel
def _link_posteriors(cells: np.ndarray, words: np.ndarray, model: _Tables) -> np.ndarray:
    """Return the probability that each of the target `words` comes from each source position.

    The shape is (1 + sources, targets), and row 0 stands for no word. `cells`, shape (sources, targets), holds
    the numbers of the word pairs.
    """
    sources, targets = cells.shape
    shares, floor = np.empty((sources + 1, targets)), _JUMP_SMOOTHING * model.jumps[0].max()
    for j in range(targets):
        places = lexical = 0.0
        for i in range(sources):
            place = model.jumps[0, _jump_index(i, j, sources, targets)] + floor
            shares[i + 1, j] = place * model.pairs[cells[i, j]]
            places, lexical = places + place, lexical + shares[i + 1, j]
        scale, null = (1 - _NULL_SHARE) / max(places, _LEAST_TOTAL), _NULL_SHARE * model.nulls[words[j]]
        total = null + scale * lexical
        shares[0, j] = null / total
        for i in range(sources):
            shares[i + 1, j] *= scale / total
    return shares


@kernel
def _add_counts(
    cells: np.ndarray, words: np.ndarray, nulls: np.ndarray, agreed: np.ndarray, counts: _Tables
) -> None:
    """Add the expected links of one pair of sentences to `counts`.

    `nulls`, shape (targets,), is the probability that each target word comes from no word. `agreed`, shape
    (sources, targets), is the product of the two directions' probabilities for each link.
    """
    sources, targets = cells.shape
    for j in range(targets):
        total = nulls[j] + agreed[:, j].sum()
        counts.nulls[words[j]] += nulls[j] / total
        for i in range(sources):
            jump = _jump_index(i, j, sources, targets)
            counts.pairs[cells[i, j]] += agreed[i, j] / total
            counts.jumps[0, jump] += agreed[i, j] / total
            counts.jumps[1, jump] += 1


@kernel
def _expect_both_directions(
    source: _NumberedSentences,
    target: _NumberedSentences,
    cells: np.ndarray,
    models: tuple[_Tables, _Tables],
    counts: tuple[_Tables, _Tables],
) -> tuple[np.ndarray, np.ndarray]:
    """Run the E step over the text, adding to the `counts` of both directions, and return the best links.

    These are the likeliest source position of each target token, and the likeliest target position of each source
    token. -1 stands for no word.
    """
    best_source, best_target, cell = np.empty_like(target.words), np.empty_like(source.words), 0
    for s in range(len(source.starts) - 1):
        e, f = source.starts[s], target.starts[s]
        source_words, target_words = (
            source.words[e : source.starts[s + 1]],
            target.words[f : target.starts[s + 1]],
        )
        grid = cells[cell : cell + len(source_words) * len(target_words)].reshape(
            len(source_words), len(target_words)
        )
        cell += grid.size
        forward, backward = (
            _link_posteriors(grid, target_words, models[0]),
            _link_posteriors(grid.T, source_words, models[1]),
        )
        agreed = forward[1:] * backward[1:].T
        _add_counts(grid, target_words, forward[0], agreed, counts[0])
        _add_counts(grid.T, source_words, backward[0], agreed.T, counts[1])
        for j in range(len(target_words)):
            best_source[f + j] = forward[:, j].argmax() - 1
        for i in range(len(source_words)):
            best_target[e + i] = backward[:, i].argmax() - 1
    return best_source, best_target


def _maximise(counts: _Tables, given: np.ndarray, with_jumps: bool) -> _Tables:
    """Estimate the smoothed parameters of one direction from its counts: the M step.

    `given`, shape (pairs,), is the word e of each pair in t(f | e). Without `with_jumps`, all distances weigh alike.
    """
    smoothing = _LEXICAL_SMOOTHING * len(counts.nulls)
    taken, offered = counts.jumps
    jumps = (taken + _TAKEN_PRIOR) / (offered + _OFFERED_PRIOR) if with_jumps else np.ones_like(taken)
    return _Tables(
        (counts.pairs + _LEXICAL_SMOOTHING) / (group_totals(given, counts.pairs) + smoothing),
        (counts.nulls + _LEXICAL_SMOOTHING) / (counts.nulls.sum() + smoothing),
        np.array([jumps, offered]),
    )


def _links_by_sentence(best: np.ndarray, side: _NumberedSentences) -> Iterator[Links]:
    """Yield the links of each sentence, as (position on the other side, position on `side`).

    `best` holds the linked position for each token of `side`, or -1 for none.
    """
    for begin, end in pairwise(side.starts.tolist()):
        yield [(other, position) for position, other in enumerate(best[begin:end].tolist()) if other >= 0]


def align(
    sources: Sentences, targets: Sentences, model: int = 2, iterations: int = 5
) -> dict[str, list[Links]]:
    """Return each sentence's word links, as (source position, target position), in three alignments.

    `direct` gives a target word at most one source word, `inverse` does the reverse, and `cross` has the links
    that are in both.

    Each direction counts a link only as far as the other believes in it too (Liang, Taskar and Klein 2006). Trained
    alone on a small vocabulary, a direction ties function words to whatever often stands near them. `model` is IBM
    model 1 or 2. Model 1 runs for `iterations` steps of EM, and model 2 then runs for as many more.
    """
    if not any(map(all, zip(sources, targets, strict=True))):
        return {name: [[] for _ in sources] for name in ("direct", "inverse", "cross")}
    source, target = _number_words(sources), _number_words(targets)
    cells, pairs = _number_cells(source, target)
    given = np.divmod(pairs, target.vocabulary)

    def tables(value: float) -> tuple[_Tables, ...]:
        sizes = ((len(pairs), side.vocabulary, (2, 2 * _FAR + 1)) for side in (target, source))
        return tuple(_Tables(*(np.full(size, value) for size in shapes)) for shapes in sizes)

    models = tables(1.0)
    for iteration in range(iterations * model):
        _expect_both_directions(source, target, cells, models, counts := tables(0.0))
        with_jumps = model == 2 and iteration + 1 >= iterations
        models = tuple(
            _maximise(table, words, with_jumps) for table, words in zip(counts, given, strict=True)
        )
    best_source, best_target = _expect_both_directions(source, target, cells, models, tables(0.0))
    direct = list(_links_by_sentence(best_source, target))
    inverse = [[(i, j) for j, i in links] for links in _links_by_sentence(best_target, source)]
    cross = [sorted(set(ours) & set(theirs)) for ours, theirs in zip(direct, inverse, strict=True)]
    return {"direct": direct, "inverse": inverse, "cross": cross}


def one_to_one(links: Links) -> Links:
    """Return the links whose source word and target word have no other link."""
    sources, targets = Counter(i for i, _ in links), Counter(j for _, j in links)
    return [(i, j) for i, j in links if sources[i] == targets[j] == 1]
