"""IBM models 1 and 2 (Brown et al. 1993), smoothed, and trained in both directions at once.

Each target word f comes from one source word e, or from none:

    P(f comes from the e at position i) ∝ t(f | e) · a(i)

t is the lexicon. In model 1, a is the same for all positions; in model 2 it depends on the distance from the diagonal.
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
# Added to each word pair's count, so that rare words do not collect everything (Moore 2004).
_LEXICAL_SMOOTHING = 0.001
_NULL_SHARE = 0.05
# Keeps a word that moves across the sentence, as `please` does, within reach of its source.
_JUMP_SMOOTHING = 0.1
# Greater distances from the diagonal count as this one.
_FAR = 12
# Pseudo-counts of how often a distance is taken, and offered.
_TAKEN_PRIOR, _OFFERED_PRIOR = 1, 10
_LEAST_TOTAL = 1e-300
_BLOCK_CELLS = 1 << 21


class _Side(NamedTuple):
    """Sentence s has the word numbers `words[starts[s]:starts[s + 1]]`."""

    words: np.ndarray
    starts: np.ndarray
    vocabulary: int


class _Tables(NamedTuple):
    """The parameters of one direction, or their counts.

    Attributes:
        pairs: (pairs of words,) t(f | e).
        nulls: (words,) t(f | no word).
        jumps: (2, distances) a, in the first row; or how often each distance was taken, and offered.
    """

    pairs: np.ndarray
    nulls: np.ndarray
    jumps: np.ndarray


def _numbered(sentences: Sentences) -> _Side:
    words, vocabulary = number(chain.from_iterable(sentences))
    return _Side(words, offsets(list(map(len, sentences))), len(vocabulary))


@kernel
def _cell_keys(source: _Side, target: _Side, first: int, last: int) -> np.ndarray:
    """A key for the two words of each cell of these sentences. A *cell* is a source and a target token of one."""
    sizes = np.diff(source.starts[first : last + 1]) * np.diff(target.starts[first : last + 1])
    keys, cell = np.empty(sizes.sum(), np.int64), 0
    for s in range(first, last):
        for e in source.words[source.starts[s] : source.starts[s + 1]]:
            for f in target.words[target.starts[s] : target.starts[s + 1]]:
                keys[cell], cell = e * target.vocabulary + f, cell + 1
    return keys


def _number_cells(source: _Side, target: _Side) -> tuple[np.ndarray, np.ndarray]:
    """(cells,) the pair of words in each, and the (pairs,) keys. The cells' own keys are never all in memory."""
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
        own = cells[starts[first] : starts[last]]
        own[:] = np.searchsorted(pairs, keys)[own]
    return cells, pairs


@kernel
def _jump(i: int, j: int, sources: int, targets: int) -> int:
    """The distance of source position i from the diagonal at target position j, as an index."""
    return int(min(max(np.rint(i - ((j + 0.5) * sources / targets - 0.5)), -_FAR), _FAR)) + _FAR


@kernel
def _expect(cells: np.ndarray, words: np.ndarray, model: _Tables) -> np.ndarray:
    """(1 + sources, targets) P(where each of the target `words` comes from), no word first. `cells` lacks that row."""
    sources, targets = cells.shape
    shares, floor = np.empty((sources + 1, targets)), _JUMP_SMOOTHING * model.jumps[0].max()
    for j in range(targets):
        places = lexical = 0.0
        for i in range(sources):
            place = model.jumps[0, _jump(i, j, sources, targets)] + floor
            shares[i + 1, j] = place * model.pairs[cells[i, j]]
            places, lexical = places + place, lexical + shares[i + 1, j]
        scale, null = (1 - _NULL_SHARE) / max(places, _LEAST_TOTAL), _NULL_SHARE * model.nulls[words[j]]
        total = null + scale * lexical
        shares[0, j] = null / total
        for i in range(sources):
            shares[i + 1, j] *= scale / total
    return shares


@kernel
def _count(
    cells: np.ndarray, words: np.ndarray, nulls: np.ndarray, agreed: np.ndarray, counts: _Tables
) -> None:
    """Adds one sentence, from the (targets,) probabilities of no word and the (sources, targets) `agreed` ones."""
    sources, targets = cells.shape
    for j in range(targets):
        total = nulls[j] + agreed[:, j].sum()
        counts.nulls[words[j]] += nulls[j] / total
        for i in range(sources):
            jump = _jump(i, j, sources, targets)
            counts.pairs[cells[i, j]] += agreed[i, j] / total
            counts.jumps[0, jump] += agreed[i, j] / total
            counts.jumps[1, jump] += 1


@kernel
def _read_text(
    source: _Side,
    target: _Side,
    cells: np.ndarray,
    models: tuple[_Tables, _Tables],
    counts: tuple[_Tables, _Tables],
) -> tuple[np.ndarray, np.ndarray]:
    """Fills the `counts` of both directions. Returns the best position on the other side, or -1, for each target
    token and for each source token.
    """
    best_source, best_target, cell = np.empty_like(target.words), np.empty_like(source.words), 0
    for s in range(len(source.starts) - 1):
        e, f = source.starts[s], target.starts[s]
        source_words, target_words = (
            source.words[e : source.starts[s + 1]],
            target.words[f : target.starts[s + 1]],
        )
        own = cells[cell : cell + len(source_words) * len(target_words)].reshape(
            len(source_words), len(target_words)
        )
        cell += own.size
        forward, backward = _expect(own, target_words, models[0]), _expect(own.T, source_words, models[1])
        agreed = forward[1:] * backward[1:].T
        _count(own, target_words, forward[0], agreed, counts[0])
        _count(own.T, source_words, backward[0], agreed.T, counts[1])
        for j in range(len(target_words)):
            best_source[f + j] = forward[:, j].argmax() - 1
        for i in range(len(source_words)):
            best_target[e + i] = backward[:, i].argmax() - 1
    return best_source, best_target


def _maximise(counts: _Tables, given: np.ndarray, with_jumps: bool) -> _Tables:
    """`given` is (pairs,): the word of each that the other comes from."""
    smoothing = _LEXICAL_SMOOTHING * len(counts.nulls)
    taken, offered = counts.jumps
    jumps = (taken + _TAKEN_PRIOR) / (offered + _OFFERED_PRIOR) if with_jumps else np.ones_like(taken)
    return _Tables(
        (counts.pairs + _LEXICAL_SMOOTHING) / (group_totals(given, counts.pairs) + smoothing),
        (counts.nulls + _LEXICAL_SMOOTHING) / (counts.nulls.sum() + smoothing),
        np.array([jumps, offered]),
    )


def _links(best: np.ndarray, side: _Side) -> Iterator[Links]:
    """As (position on the other side, position on this one)."""
    for begin, end in pairwise(side.starts.tolist()):
        yield [(other, own) for own, other in enumerate(best[begin:end].tolist()) if other >= 0]


def align(
    sources: Sentences, targets: Sentences, model: int = 2, iterations: int = 5
) -> dict[str, list[Links]]:
    """The `direct`, `inverse` and `cross` alignments, all as (source position, target position).

    Each direction counts a link only as far as the other believes in it too (Liang, Taskar and Klein 2006).
    Alone, on a small vocabulary, either one ties function words to whatever often stands near them.
    """
    if not any(map(all, zip(sources, targets, strict=True))):
        return {name: [[] for _ in sources] for name in ("direct", "inverse", "cross")}
    source, target = _numbered(sources), _numbered(targets)
    cells, pairs = _number_cells(source, target)
    given = np.divmod(pairs, target.vocabulary)

    def tables(value: float) -> tuple[_Tables, ...]:
        sizes = ((len(pairs), side.vocabulary, (2, 2 * _FAR + 1)) for side in (target, source))
        return tuple(_Tables(*(np.full(size, value) for size in own)) for own in sizes)

    models = tables(1.0)
    for iteration in range(iterations * model):
        _read_text(source, target, cells, models, counts := tables(0.0))
        with_jumps = model == 2 and iteration + 1 >= iterations
        models = tuple(_maximise(own, words, with_jumps) for own, words in zip(counts, given, strict=True))
    best_source, best_target = _read_text(source, target, cells, models, tables(0.0))
    direct = list(_links(best_source, target))
    inverse = [[(i, j) for j, i in links] for links in _links(best_target, source)]
    cross = [sorted(set(ours) & set(theirs)) for ours, theirs in zip(direct, inverse, strict=True)]
    return {"direct": direct, "inverse": inverse, "cross": cross}


def one_to_one(links: Links) -> Links:
    """Those links whose words have no other."""
    sources, targets = Counter(i for i, _ in links), Counter(j for _, j in links)
    return [(i, j) for i, j in links if sources[i] == targets[j] == 1]
