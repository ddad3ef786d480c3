import numpy as np
import pytest

from mtpos.models.hmm.inflection import STANDARD_INFLECTION
from mtpos.models.hmm.transitions import Level, TransitionTying, fine_levels

TAGS = ["det.m.sg", "det.f.sg", "n.m.sg", "n.f.sg", "adj.m.sg", "adj.f.sg"]
TYING = TransitionTying(TAGS, TAGS, TAGS, STANDARD_INFLECTION)
FINE_LEVELS = fine_levels(STANDARD_INFLECTION)


def test_one_level_is_observed_over_expected():
    counts = np.random.default_rng(0).integers(0, 20, (6, 6)).astype(float)
    chance = np.outer(counts.sum(1), counts.sum(0)) / counts.sum()
    affinities = TYING.affinities(counts, [Level(("category",), ("category",), 5.0)])
    determiner_then_noun = np.s_[:2, 2:4]
    expected = (counts[determiner_then_noun].sum() + 5) / (chance[determiner_then_noun].sum() + 5)
    np.testing.assert_allclose(affinities[determiner_then_noun], expected, rtol=1e-3)


def test_with_plenty_of_counts_the_finest_level_gives_them_back():
    counts = 1e7 * np.random.default_rng(0).uniform(0.1, 1, (6, 6))
    estimated = TYING.affinities(counts, FINE_LEVELS) * counts.sum(0)
    np.testing.assert_allclose(
        estimated / estimated.sum(1)[:, None], counts / counts.sum(1)[:, None], rtol=1e-3
    )


def test_agreement_carries_over_to_a_step_never_seen():
    counts = np.zeros((6, 6))
    for before, after in [(0, 2), (1, 3), (2, 4), (3, 5)]:
        counts[before, after] = 500
    affinities = TYING.affinities(counts, FINE_LEVELS)
    assert affinities[0, 4] > 5 * affinities[0, 5]
    untied = TYING.affinities(counts, [Level(("state",), ("state",), 30.0)])
    assert untied[0, 4] == pytest.approx(untied[0, 5])


def test_agreement_carries_over_to_values_never_seen():
    tags = [f"{category}.{case}" for category in ("adj", "n") for case in ("nom", "gen", "dat", "ins")]
    counts = np.zeros((8, 8))
    counts[0, 4] = counts[1, 5] = 500
    affinities = TransitionTying(tags, tags, tags, STANDARD_INFLECTION).affinities(counts, FINE_LEVELS)
    assert affinities[2, 6] > 20 * affinities[2, 7]
