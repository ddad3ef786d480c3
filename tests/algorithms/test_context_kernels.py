from itertools import pairwise, product

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from mtpos.algorithms import compiled, context
from mtpos.algorithms.blocks import block_sums, scale_blocks
from mtpos.algorithms.context import ANCHORS_EACH, NOWHERE, PROPERTIES_EACH, ContextWeights, WordArrays
from mtpos.algorithms.pairwise import Examples, fit_pairs
from mtpos.algorithms.viterbi import PathRoom
from mtpos.training.context.templates import packed_templates


def random_problem(seed):
    random = np.random.default_rng(seed)
    first = np.cumsum([0, *random.integers(1, 4, 6)])
    properties = random.integers(0, 2**31, (6, PROPERTIES_EACH))
    properties[:, context.ROLES] = random.integers(0, 8, 6)
    states = random.integers(0, 4, (2, first[-1]))
    tag_features = np.array([random.permutation(5)[:2] for _ in range(first[-1])])
    words = WordArrays(first, *states, random.random(first[-1]), properties.ravel(), tag_features.ravel())
    model = ContextWeights(
        np.array(packed_templates()), random.integers(-127, 128, 64 + 5).astype(np.int8), 64, 2, 0.002
    )
    return random.integers(0, 6, 6), words, model, random.random((4, 4))


def as_lists(record):
    return type(record)(*(field.tolist() if isinstance(field, np.ndarray) else field for field in record))


@pytest.mark.parametrize("seed", range(10))
def test_anchors_are_the_nearest_words_with_their_role(seed):
    tokens, words, *_ = random_problem(seed)
    roles = words.properties.reshape(-1, PROPERTIES_EACH)[tokens, context.ROLES]
    anchors = np.empty((len(tokens), ANCHORS_EACH), int)
    context.find_anchors(tokens, words.properties, anchors.ravel())
    stops_modifiers, is_verb = ~roles & context.IS_MODIFIER, roles & context.IS_VERB
    is_edge = roles & (context.IS_VERB | context.BREAKS_CLAUSE)
    for i, found in enumerate(anchors):
        left, right = [*range(i - 1, -1, -1)], [*range(i + 1, len(tokens))]
        places = [left, left[1:], right, right[1:]]
        for side, has_role in [
            (left, stops_modifiers),
            (right, stops_modifiers),
            (left, is_verb),
            (left, is_edge),
            (right, is_edge),
        ]:
            places.append([j for j in side if has_role[j]])
        assert found.tolist() == [next(iter(options), NOWHERE) for options in places]


@pytest.mark.parametrize("seed", range(10))
def test_a_sentence_is_decoded_as_by_brute_force(seed):
    tokens, words, model, transitions = random_problem(seed)
    features = compiled.text_context_features(
        tokens, words.properties, model.templates, model.context_features
    )

    def weight(path):
        scores = [
            model.weights[np.add.outer(features[i], words.tag_features[2 * c : 2 * c + 2])].sum()
            for i, c in enumerate(path)
        ]
        steps = [transitions[words.leave[a], words.enter[b]] for a, b in pairwise(path)]
        return (
            transitions[0, words.enter[path[0]]]
            * np.prod(steps)
            * words.weights[list(path)].prod()
            * np.exp(model.unit * sum(scores))
        )

    best = max(product(*(range(*words.first[word : word + 2]) for word in tokens)), key=weight)
    chosen = [0] * len(tokens)
    search = (tokens.tolist(), as_lists(words), as_lists(model), transitions.ravel(), np.ones(4), 0)
    rooms = context.context_room(model, 6, 18, lambda _, size: [0] * size), PathRoom([0] * 18, [0] * 18)
    assert context.decode_sentences(*search, False, chosen, *rooms) == 0
    assert context.decode_sentences(*search, True, chosen, *rooms) == len(tokens)
    assert chosen == list(best)


def test_the_numbers_that_models_store_never_shift():
    """Add a new anchor or word property at the end of its list, and change nothing else."""
    anchors = [
        "LEFT",
        "SECOND_LEFT",
        "RIGHT",
        "SECOND_RIGHT",
        "GOVERNOR",
        "HEAD",
        "LAST_VERB",
        "CLAUSE_LEFT",
        "CLAUSE_RIGHT",
    ]
    properties = ["ROLES", "SURFACE", "LEMMA", "CATEGORY", "CORE", "CORES", "AGREEMENTS", "CASES", "DISTANCE"]
    for names, in_use in [
        (anchors, context.ANCHORS),
        (properties, (*context.WORD_PROPERTIES, context.DISTANCE)),
    ]:
        assert [getattr(context, name) for name in names] == sorted(in_use) == list(range(len(names)))
    assert (context.IS_MODIFIER, context.IS_VERB, context.BREAKS_CLAUSE, context.ENDS_SENTENCE) == (
        1,
        2,
        4,
        8,
    )
    assert (NOWHERE, context.TEMPLATE_PLACES) == (-1, 3)


@pytest.mark.parametrize("added", [0, 2])
def test_stored_templates_hash_as_released_however_many_word_properties_there_are(monkeypatch, added):
    each = PROPERTIES_EACH + added
    monkeypatch.setattr(context, "PROPERTIES_EACH", each)
    sentence = [0, 1, 2, 3, 4]
    properties = [
        1000 * word + number if number else [2, 1, 0, 1, 4][word]
        for word in sentence
        for number in range(each)
    ]
    templates = [n for number in range(9) for n in (number, number, 8 - number, number, -1, -1)]
    features, anchors = [0] * 9, [0] * 5 * ANCHORS_EACH
    context.find_anchors(sentence, properties, anchors)
    context.find_context_features(2, sentence, anchors, properties, templates, 1 << 22, features)
    assert features == [3727801, 425717, 3582252, 3769400, 3058744, 911, 3777910, 1497467, 216393]


def test_pairwise_fitting_approaches_logistic_regression():
    random = np.random.default_rng(0)
    values, offset = random.integers(0, 4, (60_000, 2)), 0.7
    odds = offset + np.array([-1, 0, 0.5, 1.5])[values[:, 0]] + np.array([1, -1, 0, 0.3])[values[:, 1]]
    first_wins = random.random(len(odds)) < 1 / (1 + np.exp(-odds))
    features = (3 * (values + np.array([0, 4]))).astype(np.int32)
    examples = Examples(
        np.arange(len(odds)), 1 - first_wins, 0 + first_wins, np.where(first_wins, offset, -offset)
    )
    # The tag feature 2 is shared, and must stay untouched.
    weights = fit_pairs(examples, features, np.array([[0, 2], [1, 2]]), 24, 0.1)
    ours = offset + (weights[features] - weights[features + 1]).sum(1)
    table = np.hstack([np.eye(4)[values[:, 0]], np.eye(4)[values[:, 1]]])
    np.testing.assert_allclose(
        ours, LogisticRegression(C=1e4).fit(table, first_wins).decision_function(table), atol=0.2
    )
    assert not weights[2::3].any()


def test_blocks_against_matrix_products():
    random = np.random.default_rng(0)
    table, factors = random.random((7, 7)), random.random((3, 4))
    rows, columns = np.arange(7) % 3, random.permutation(7) % 4
    np.testing.assert_allclose(
        block_sums(table, rows, columns), np.eye(3)[rows].T @ table @ np.eye(4)[columns]
    )
    expected = table * factors[np.ix_(rows, columns)]
    scale_blocks(table, factors, rows, columns)
    np.testing.assert_allclose(table, expected)
