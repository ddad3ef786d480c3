"""Defines `Text`, the numbered text that a tag inducer is given, and runs forward-backward over it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets
from mtpos.base.jit import kernel
from mtpos.models.induced.spelling import inner_words, opening_word, spelling_features

# The sentence boundary, as a word and as that word's number.
_BOUNDARY_WORD, _BOUNDARY = "", 0
# Forward-backward runs on about this many slots at a time, so that its memory does not grow with the text.
_BLOCK_SLOTS = 30_000
# The floor of every weight, so that no sentence is impossible.
_LEAST_WEIGHT = 1e-100
# Smaller posteriors are left out of a token's entropy, which spares most of the logarithms.
_LEAST_POSTERIOR_IN_ENTROPY = 0.02


class Pass(NamedTuple):
    """The result of one forward-backward pass over a `Text`.

    Attributes:
        transitions: (states + 1, states + 1) the expected count of each step, from row to column. The last
            state is the sentence boundary.
        emissions: (observations, states) the expected count of each observation in each state.
        log_likelihood: The natural logarithm of the weight of the text, summed over all state sequences.
        states: (tokens,) the state with the highest posterior at each token.
        entropies: (tokens,) the entropy of each token's posterior in nats, without its smallest terms.
    """

    transitions: np.ndarray
    emissions: np.ndarray
    log_likelihood: float
    states: np.ndarray
    entropies: np.ndarray


class _EmissionCandidates(NamedTuple):
    """The pairs of an observation and a state that can emit it, sorted by observation."""

    observations: np.ndarray  # (candidates,)
    states: np.ndarray  # (candidates,)
    weights: np.ndarray  # (candidates,)
    first: np.ndarray  # (observations + 1,) as in `Trellis`


class Text:
    """A text as numbers. Word 0 is the sentence boundary, which opens the text and closes each sentence.

    A capitalised form is a separate word, in title case. At the start of a sentence it counts as the word
    in lower case, unless the capital is commoner inside sentences.

    Args:
        sentences: The tokens of each sentence. No sentence or token may be empty.

    Attributes:
        words: The distinct words: "" for the boundary, then the rest from the commonest down.
        tokens: (tokens,) the text, as indexes into `words`.
        frequencies: (words,) how often each word occurs.
        features: (words, 5) numbers for each word's spelling. The columns are its shape (capital, digits,
            punctuation); its last one, two and three characters; and its first character if that has no
            case, or else the shape again.
    """

    def __init__(self, sentences: Sequence[Sequence[str]]) -> None:
        running_words = _running_words(sentences)
        counts = Counter(running_words)
        del counts[_BOUNDARY_WORD]
        self.words = [_BOUNDARY_WORD, *(word for word, _ in counts.most_common())]
        numbers = {word: index for index, word in enumerate(self.words)}
        self.tokens = np.array([numbers[word] for word in running_words])
        self.frequencies = np.bincount(self.tokens)
        columns = zip(*map(spelling_features, self.words), strict=True)
        self.features = np.stack([number(column)[0] for column in columns], axis=1)

    def expect(
        self, transitions: np.ndarray, emissions: np.ndarray, observed: np.ndarray | None = None
    ) -> Pass:
        """Run forward-backward with a hidden Markov model. The weights need not sum to 1.

        Args:
            transitions: (states + 1, states + 1), from row to column. The last state is the boundary.
            emissions: (observations, states) the weight of each observation in each state. Row 0 is the
                boundary's, and is not used. A weight of 0 rules the state out, and costs no time.
            observed: (tokens,) rows of `emissions`, to read in place of `tokens`. It begins and ends with 0.

        Returns:
            The expected counts, and the likeliest state of each token.

        Raises:
            ValueError: If the shapes disagree, or an observation is negative or has no state.
        """
        observed = self.tokens if observed is None else observed
        size = emissions.shape[1] + 1
        if transitions.shape != (size, size) or observed.min() < 0 or not emissions[1:].any(1).all():
            raise ValueError(
                "the transitions must have one more state than the emissions, and no row may be 0"
            )
        return _run_pass(observed, _find_candidates(emissions), np.maximum(transitions, _LEAST_WEIGHT))


def _running_words(sentences: Sequence[Sequence[str]]) -> list[str]:
    """Return the word of each token, with its case settled, and with a boundary before and after each sentence."""
    capitalised = {form.title() for sentence in sentences for form in sentence[1:] if form[0].isupper()}
    insides = [inner_words(sentence[1:], capitalised.__contains__) for sentence in sentences]
    counts_inside = Counter(word for inside in insides for word in inside)
    words = [_BOUNDARY_WORD]
    for sentence, inside in zip(sentences, insides, strict=True):
        words += [opening_word(sentence[0], counts_inside), *inside, _BOUNDARY_WORD]
    return words


def _find_candidates(emissions: np.ndarray) -> _EmissionCandidates:
    """Return the cells of `emissions` that are not 0, and one for the boundary in an added last state.

    Row 0 of `emissions` is ignored, and weights are raised to at least `_LEAST_WEIGHT`.
    """
    table = np.zeros((len(emissions), emissions.shape[1] + 1))
    table[1:, :-1] = emissions[1:]
    table[_BOUNDARY, -1] = 1
    observations, states = np.nonzero(table)
    weights = np.maximum(table[observations, states], _LEAST_WEIGHT)
    return _EmissionCandidates(
        observations, np.ascontiguousarray(states), weights, offsets(np.bincount(observations))
    )


def _run_pass(observed: np.ndarray, candidates: _EmissionCandidates, transitions: np.ndarray) -> Pass:
    """Run forward-backward over `observed`, block by block, and return the results for the whole text."""
    boundary_state = len(transitions) - 1
    transition_counts, candidate_counts = np.zeros(transitions.shape), np.zeros(len(candidates.states))
    log_likelihood = 0.0
    # The blocks leave out the boundary that opens the text.
    states, entropies = [np.array([boundary_state])], [np.zeros(1)]
    for block in _cut_into_blocks(observed, np.diff(candidates.first)):
        trellis = Trellis(block, candidates.first, candidates.states, candidates.states)
        expected = trellis.expect(candidates.weights, transitions, start=boundary_state)
        transition_counts += expected.transitions
        log_likelihood += expected.log_likelihood
        best, block_entropies = _summarise_posteriors(
            expected.posteriors, trellis.slots, trellis.candidate_of_slot, candidate_counts
        )
        states.append(candidates.states[best])
        entropies.append(block_entropies)
    emission_counts = np.zeros((len(candidates.first) - 1, len(transitions)))
    emission_counts[candidates.observations, candidates.states] = candidate_counts
    return Pass(
        transitions=transition_counts,
        emissions=emission_counts[:, :boundary_state],
        log_likelihood=log_likelihood,
        states=np.concatenate(states),
        entropies=np.concatenate(entropies),
    )


def _cut_into_blocks(observed: np.ndarray, candidates_per_observation: np.ndarray) -> Iterator[np.ndarray]:
    """Cut `observed` into runs of whole sentences of about `_BLOCK_SLOTS` slots, each ending in a boundary.

    The boundary that opens the text is in no run.
    """
    boundaries = np.flatnonzero(observed == _BOUNDARY)
    block_of_boundary = np.cumsum(candidates_per_observation[observed])[boundaries] // _BLOCK_SLOTS
    last_in_block = boundaries[np.flatnonzero(np.diff(block_of_boundary))]
    cuts = np.unique([0, *last_in_block, len(observed) - 1])
    return (observed[start + 1 : end + 1] for start, end in pairwise(cuts))


@kernel
def _summarise_posteriors(
    posteriors: np.ndarray, slots: np.ndarray, candidate_of_slot: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add the posteriors to `counts`, shape (candidates,), and return each token's best candidate and entropy.

    The entropy is in nats, and leaves out the smallest posteriors.
    """
    best, entropies = np.empty(len(slots) - 1, np.int64), np.zeros(len(slots) - 1)
    for token in range(len(best)):
        # An unsigned index spares the test for a negative one.
        best_slot = np.uint64(slots[token])
        for slot in range(best_slot, np.uint64(slots[token + 1])):
            posterior = posteriors[slot]
            counts[np.uint64(candidate_of_slot[slot])] += posterior
            if posterior > posteriors[best_slot]:
                best_slot = np.uint64(slot)
            if posterior > _LEAST_POSTERIOR_IN_ENTROPY:
                entropies[token] -= posterior * np.log(posterior)
        best[token] = candidate_of_slot[best_slot]
    return best, entropies
