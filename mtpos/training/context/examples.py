"""Makes examples for the context model out of raw text.

Each token of a known kind is set against a rival kind, drawn by the worth of their contrast. If the word cannot
have the rival, the example is *sure*: `went` shows where a past stands and a participle does not. If it can, the
example repeats what the first-order model and the target language think, mistakes included. Few of those are kept,
unless sure ones are scarce. Gold makes an example sure, by ruling the rival out.

Each example has the offset log (examples of its contrast / examples of the reverse). How common a kind is then
stays out of the weights, which hold only P(context | right) / P(context | rival).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtpos.algorithms.pairwise import Examples
from mtpos.base.arrays import argmax_runs, offsets, owners
from mtpos.models.hmm.lattice import Lattice
from mtpos.training.context.contrasts import Contrasts

# This many rivals are drawn for each token, up to a limit for the whole text.
_DRAWS, _MAX_DRAWS = 6, 1_200_000
_MIN_POSTERIOR = 0.7
# This share of the unsure examples is kept. It halves where a change has this many sure ones in a draw.
_UNSURE_SHARE, _ENOUGH_SURE = 0.3, 50
# A contrast keeps at most this many times the examples of its reverse.
_MAX_IMBALANCE = 4
_EXAMPLE_PRIOR = 0.5
# Advice that is this strong, in natural logarithms, always makes an example sure.
_SURE_ADVICE = 6.0


class Labels(NamedTuple):
    """A text with the probability of each of its readings, from which examples are drawn.

    Attributes:
        kinds: (candidates,) the kind of each.
        posteriors: (slots,) with the trainer's hints.
        importance: (tokens,) for as many tokens as are to be read.
    """

    lattice: Lattice
    kinds: np.ndarray
    posteriors: np.ndarray
    importance: np.ndarray


def draw_examples(labels: Labels, contrasts: Contrasts, random: np.random.Generator) -> Examples:
    """Return training examples in random order, each a token's likeliest kind against a rival drawn at random.

    A token is drawn several times, by its importance, and only if its best reading's posterior is over
    `_MIN_POSTERIOR`. Where the token could have the rival too, at most `_UNSURE_SHARE` of the examples are kept. Then a
    contrast that far outnumbers its reverse is thinned.
    """
    lattice = labels.lattice
    best_slot = argmax_runs(labels.posteriors, lattice.slots[: len(labels.importance) + 1])
    kind = labels.kinds[lattice.candidate_of_slot[best_slot]]
    is_usable = np.isin(kind, contrasts.right) & (labels.posteriors[best_slot] > _MIN_POSTERIOR)
    weights = labels.importance * is_usable
    draws = min(_DRAWS, _MAX_DRAWS / max(1, weights.sum()))
    token = owners((draws * weights + random.random(len(kind))).astype(int))
    contrast = _draw_contrasts(contrasts, kind[token], random)

    rival_slot = _slot_with_kind(labels, token, contrasts.rival[contrast])
    is_sure = rival_slot < 0
    rivals, rights = rival_slot[~is_sure], best_slot[token[~is_sure]]
    # The more the pair's advice is against a rival, the likelier that is to count as ruled out.
    lead = np.maximum(lattice.advice[rights] - lattice.advice[rivals], 0)
    is_sure[~is_sure] = ~lattice.allowed[rivals] | (random.random(len(rivals)) < (lead / _SURE_ADVICE) ** 2)
    sure_counts = np.bincount(contrasts.change[contrast[is_sure]], minlength=len(contrasts.change))
    sure_both_ways = np.minimum(
        sure_counts[contrasts.change], sure_counts[contrasts.change[contrasts.reverse]]
    )
    share = (_UNSURE_SHARE * _ENOUGH_SURE / (_ENOUGH_SURE + sure_both_ways / draws))[contrast]
    kept = is_sure | (random.random(len(token)) < share)
    return _balanced(token[kept], contrast[kept], contrasts, random)


def _draw_contrasts(contrasts: Contrasts, kinds: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Return, for each of `kinds`, a contrast in which it is the right kind, drawn in proportion to worth."""
    starts = offsets(np.bincount(contrasts.right))
    bounds = np.concatenate([[0], np.cumsum(contrasts.worth)])
    points = random.uniform(bounds[starts[kinds]], bounds[starts[kinds + 1]])
    return np.clip(np.searchsorted(bounds, points) - 1, starts[kinds], starts[kinds + 1] - 1)


def _slot_with_kind(labels: Labels, tokens: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Return, for each of `tokens`, its first slot that has the corresponding one of `kinds`, or -1."""
    lattice, limit = labels.lattice, labels.kinds.max() + 1
    word_of = owners(np.diff(lattice.first))
    offered, candidates = np.unique(word_of * limit + labels.kinds, return_index=True)
    words = lattice.tokens[tokens]
    wanted = words * limit + kinds
    found = np.minimum(np.searchsorted(offered, wanted), len(offered) - 1)
    return np.where(
        offered[found] == wanted, lattice.slots[tokens] + candidates[found] - lattice.first[words], -1
    )


def _balanced(
    token: np.ndarray, contrast: np.ndarray, contrasts: Contrasts, random: np.random.Generator
) -> Examples:
    """Return the examples shuffled and with their offsets, thinned where a contrast far outnumbers its reverse."""
    counts = np.bincount(contrast, minlength=len(contrasts.right)) + _EXAMPLE_PRIOR
    wanted = np.minimum(counts, _MAX_IMBALANCE * counts[contrasts.reverse])
    kept = random.permutation(np.flatnonzero(random.random(len(token)) < (wanted / counts)[contrast]))
    token, contrast = token[kept], contrast[kept]
    offset = np.log(wanted / wanted[contrasts.reverse])
    return Examples(token, contrasts.right[contrast], contrasts.rival[contrast], offset[contrast])
