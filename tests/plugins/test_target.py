from itertools import product

import numpy as np
import pytest

from mtpos_target.beam import Beam
from mtpos_target.paths import JudgedPaths
from mtpos_target.segments import Segmenter
from mtpos_target.ties import Ties
from support.lattices import RandomText

SEEDS = range(10)


def ranked_paths(text, choices):
    return sorted(product(*choices), key=lambda path: -text.weight(text.lattice.start, path))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wide_beam_is_brute_force_down_to_its_margin(seed):
    text = RandomText(seed)
    choices, start = [text.candidates(token) for token in range(4)], text.lattice.start
    expected = ranked_paths(text, choices)
    assert Beam(text.lattice, text.parameters, 1000, 0).search(start, choices) == expected
    near = [path for path in expected if text.weight(start, path) >= text.weight(start, expected[0]) / 10]
    assert Beam(text.lattice, text.parameters, 1000, 0.1).search(start, choices) == near


@pytest.mark.parametrize("seed", SEEDS)
def test_a_narrow_beam_still_offers_every_reading(seed):
    text = RandomText(seed)
    choices = [text.candidates(token) for token in range(6)]
    paths = Beam(text.lattice, text.parameters, 1, 0).search(text.lattice.start, choices)
    assert [set(column) for column in zip(*paths, strict=True)] == list(map(set, choices))
    assert len(paths) <= 1 + sum(len(candidates) - 1 for candidates in choices)


def all_segments(text):
    lattice = text.lattice
    best = lattice.best(text.parameters).tolist()
    beam = Beam(lattice, text.parameters, 1000, 0)
    return list(Segmenter(lattice, 1, Ties(lattice)).segments(range(len(best)), beam, best))


@pytest.mark.parametrize("seed", SEEDS)
def test_segments_cover_the_ambiguous_words_and_stay_in_their_sentence(seed):
    text = RandomText(seed)
    segments = all_segments(text)
    ambiguous = np.flatnonzero(np.diff(text.lattice.slots) > 1).tolist()
    assert [token for segment in segments for token in segment.tokens] == ambiguous
    for segment in segments:
        assert all(stream.count("^") == len(segment.shown) for stream in segment.streams)
        assert not any("<sent>" in stream.removesuffix("<sent>$") for stream in segment.streams)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_verdict_judged_paths_count_as_forward_backward_does(seed):
    text = RandomText(seed)
    lattice, segments = text.lattice, all_segments(text)
    judged = JudgedPaths(lattice, segments)
    counts = judged.counts(text.parameters.transitions, lattice.weights(text.parameters), 0)
    is_ambiguous = np.diff(lattice.slots) > 1
    expected = lattice.expect(
        text.parameters, 1.0 * is_ambiguous, 1.0 * (is_ambiguous | np.roll(is_ambiguous, 1))
    )
    np.testing.assert_allclose(counts.candidates, expected.counts.candidates, atol=1e-12)
    np.testing.assert_allclose(counts.transitions, expected.counts.transitions, atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_verdict_multiplies_the_odds_of_its_path(seed):
    text = RandomText(seed)
    segments = all_segments(text)[:1]
    model = text.parameters.transitions, text.lattice.weights(text.parameters)
    factors = np.arange(1.0, len(segments[0].paths) + 1)
    paths = JudgedPaths(text.lattice, segments)
    neutral, judged = paths.posteriors(*model, 0), paths.posteriors(*model, np.log(factors))
    np.testing.assert_allclose(judged, neutral * factors / (neutral @ factors))
    # A hint is what the verdicts did to one slot.
    token, lattice = segments[0].tokens.start, text.lattice
    has_first = np.array([path[0] for path in segments[0].paths]) == lattice.first[lattice.tokens[token]]
    hint = paths.hints(*model, np.log(factors))[lattice.slots[token]]
    assert hint == pytest.approx(np.log(judged[has_first].sum() / neutral[has_first].sum()))
