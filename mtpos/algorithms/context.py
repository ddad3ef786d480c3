"""Scores each reading by the words around it, and decodes a sentence with those scores.

    score(reading at token i) = Σ over its facets k, Σ over the features f of token i, of weight[f + k]

A *facet* is something that readings share, such as a category or a case. A *feature* is a hash of what some
words near the token are like: a *template* names those words by their *anchors*, and one *trait* of each.

This is the one statement of these rules, for training and for tagging. Like `viterbi.py` it runs as plain Python
and compiled. The scores are whole numbers, so both ways give the same result. Stored models depend on the
numbers of the anchors and traits, and on the hash.
"""

from __future__ import annotations

from math import exp
from typing import Any, NamedTuple

from mtpos.algorithms.viterbi import viterbi

# Anchors. The governor and the head are the nearest words on the left and the right that are no modifiers.
# A clause reaches from a token to the nearest verb or clause break, on either side.
LEFT, SECOND_LEFT, RIGHT, SECOND_RIGHT, GOVERNOR, HEAD, LAST_VERB, CLAUSE_LEFT, CLAUSE_RIGHT = range(9)
ANCHORS = 9
# Traits. A word has a number for each but the last, which is how far away it is.
ROLES, SURFACE, LEMMA, CATEGORY, CORE, CORES, AGREEMENTS, CASES, DISTANCE = range(9)
TRAITS = DISTANCE
# The bits of the trait ROLES.
IS_MODIFIER, IS_VERB, BREAKS_CLAUSE, ENDS_SENTENCE = 1, 2, 4, 8
# A template has this many places for an anchor and a trait.
TEMPLATE_PLACES = 3
NOWHERE = NO_FACET = -1

# A longer sentence is decided in parts.
MAX_SENTENCE = 400
# Hashes stay below 2^31, so that no product overflows 64 bits.
HASH_MASK = 0x7FFFFFFF
_HASH_STEP, _HASH_SPREAD, _HASH_SHIFT = 1_000_003, 0x61C88647, 24
_MAX_EXPONENT = 100.0


class Words(NamedTuple):
    """Distinct words. `first`, `enter` and `leave` are as in `Trellis`.

    Attributes:
        weights: (candidates,) their weights before any context is seen.
        traits: (words · TRAITS,) word by word.
        facets: (candidates · facets_each,) candidate by candidate, filled up with NO_FACET.
    """

    first: Any
    enter: Any
    leave: Any
    weights: Any
    traits: Any
    facets: Any


class ContextWeights(NamedTuple):
    """The numbers of a context model.

    Attributes:
        templates: (templates · TEMPLATE_PLACES · 2,) anchors and traits in turn, filled up with NOWHERE.
        weights: (features + facets,) whole numbers.
        features: How many there are: a power of two.
        facets_each: How many facets a candidate can have.
        unit: The natural logarithm that a score of 1 stands for.
    """

    templates: Any
    weights: Any
    features: int
    facets_each: int
    unit: float


def filled(size: int, value: Any) -> Any:
    """A list; or in compiled code an array, which is several times faster there."""
    return [value] * size


def sentence_end(tokens: Any, traits: Any, begin: int) -> int:
    """Where the sentence that starts at `begin` ends, or NOWHERE if that is after the last of `tokens`."""
    for i in range(begin, len(tokens)):
        if traits[tokens[i] * TRAITS + ROLES] & ENDS_SENTENCE or i + 1 - begin == MAX_SENTENCE:
            return i + 1
    return NOWHERE


def find_anchors(sentence: Any, traits: Any) -> Any:
    """(tokens · ANCHORS,) the place of each token's anchors in the `sentence` of word numbers, or NOWHERE."""
    size = len(sentence)
    anchors = filled(size * ANCHORS, NOWHERE)
    governor = verb = clause = NOWHERE
    for i in range(size):
        own, roles = i * ANCHORS, traits[sentence[i] * TRAITS + ROLES]
        anchors[own + LEFT], anchors[own + SECOND_LEFT] = i - 1, max(i - 2, NOWHERE)
        anchors[own + GOVERNOR], anchors[own + LAST_VERB], anchors[own + CLAUSE_LEFT] = governor, verb, clause
        governor = governor if roles & IS_MODIFIER else i
        verb = i if roles & IS_VERB else verb
        clause = i if roles & (IS_VERB | BREAKS_CLAUSE) else clause
    right = second_right = head = clause = NOWHERE
    for i in range(size - 1, -1, -1):
        own, roles = i * ANCHORS, traits[sentence[i] * TRAITS + ROLES]
        anchors[own + RIGHT], anchors[own + SECOND_RIGHT] = right, second_right
        anchors[own + HEAD], anchors[own + CLAUSE_RIGHT] = head, clause
        right, second_right = i, right
        head = head if roles & IS_MODIFIER else i
        clause = i if roles & (IS_VERB | BREAKS_CLAUSE) else clause
    return anchors


def find_features(
    i: int, sentence: Any, anchors: Any, traits: Any, templates: Any, limit: int, features: Any
) -> None:
    """Fills in the (templates,) `features` of token i, each below `limit`."""
    for template in range(len(features)):
        code = template
        for place in range(2 * TEMPLATE_PLACES * template, 2 * TEMPLATE_PLACES * (template + 1), 2):
            anchor, trait = templates[place], templates[place + 1]
            if anchor == NOWHERE:
                break
            other = anchors[i * ANCHORS + anchor]
            if other == NOWHERE:
                value = 0
            elif trait == DISTANCE:
                distance = abs(other - i)
                value = 1 + (distance >= 2) + (distance >= 4) + (distance >= 8)
            else:
                value = traits[sentence[other] * TRAITS + trait]
            code = ((code + 1) * _HASH_STEP + value) & HASH_MASK
        features[template] = (code * _HASH_SPREAD >> _HASH_SHIFT) & (limit - 1)


def count_slots(sentence: Any, first: Any) -> int:
    count = 0
    for word in sentence:
        count += first[word + 1] - first[word]
    return count


def score_sentence(sentence: Any, words: Words, model: ContextWeights) -> Any:
    """(slots,) the score of each candidate of each token. A word with nothing to choose gets zeros."""
    first, facets, weights, each = words.first, words.facets, model.weights, model.facets_each
    traits, templates, limit = words.traits, model.templates, model.features
    anchors = find_anchors(sentence, traits)
    template_count = len(templates) // (2 * TEMPLATE_PLACES)
    features = filled(template_count, 0)
    # A token's candidates share most facets. For each facet: its sum, and the token for which that was made.
    sums, summed_at = filled(len(weights) - limit, 0), filled(len(weights) - limit, NOWHERE)
    scores, slot = filled(count_slots(sentence, first), 0), 0
    for i in range(len(sentence)):
        has_features = False
        for candidate in range(first[sentence[i]], first[sentence[i] + 1]):
            score = 0
            for place in range(candidate * each, (candidate + 1) * each):
                facet = facets[place]
                if facet == NO_FACET:
                    break
                if not has_features:
                    find_features(i, sentence, anchors, traits, templates, limit, features)
                    has_features = True
                if summed_at[facet] != i:
                    total = 0
                    for template in range(template_count):
                        total += weights[features[template] + facet]
                    sums[facet], summed_at[facet] = total, i
                score += sums[facet]
            scores[slot], slot = score, slot + 1
    return scores


def decode_sentence(
    sentence: Any, words: Words, model: ContextWeights, transitions: Any, endings: Any, state: int
) -> Any:
    """(tokens,) the best candidate of each."""
    first, word_enter, word_leave, word_weights = words.first, words.enter, words.leave, words.weights
    scores, size = score_sentence(sentence, words, model), len(sentence)
    # A trellis in which each token is a type of its own, with its slots for candidates.
    types, slots = filled(size, 0), filled(size + 1, 0)
    enter, leave, weights = filled(len(scores), 0), filled(len(scores), 0), filled(len(scores), 0.0)
    slot = 0
    for i in range(size):
        for candidate in range(first[sentence[i]], first[sentence[i] + 1]):
            enter[slot], leave[slot], weights[slot] = (
                word_enter[candidate],
                word_leave[candidate],
                word_weights[candidate],
            )
            if scores[slot]:
                weights[slot] *= exp(max(-_MAX_EXPONENT, min(scores[slot] * model.unit, _MAX_EXPONENT)))
            slot += 1
        types[i], slots[i + 1] = i, slot
    best = filled(size, 0)
    viterbi(types, slots, enter, leave, weights, transitions, endings, state, True, best)
    for i in range(size):
        best[i] += first[sentence[i]] - slots[i]
    return best


def decode_sentences(
    tokens: Any,
    words: Words,
    model: ContextWeights,
    transitions: Any,
    endings: Any,
    state: int,
    finish: bool,
    chosen: Any,
) -> int:
    """As `viterbi`, with the scores. A sentence is decided when it is whole, or with `finish`."""
    begin = 0
    while begin < len(tokens):
        end = sentence_end(tokens, words.traits, begin)
        if end == NOWHERE:
            if not finish:
                break
            end = len(tokens)
        best = decode_sentence(tokens[begin:end], words, model, transitions, endings, state)
        for i in range(end - begin):
            chosen[begin + i] = best[i]
        state, begin = words.leave[chosen[end - 1]], end
    return begin
