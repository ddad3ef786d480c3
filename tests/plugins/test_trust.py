import random
import re

import numpy as np
import pytest

from mtpos.base.registry import choose
from mtpos.models.lm.stems import StemModel
from mtpos.training.judge import judge_from_text
from mtpos_target.trust import Belief, Trust, judgement
from support.compiled_demo import DEMO
from support.helpers import mtpos


def test_a_score_is_taken_apart_by_how_the_translations_differ():
    translations = ["a b", "a c", "a", "#d b", "e", None]
    parts = judgement(np.array([-1.0, -3, 0, 2, 5, 4]), np.array([0, 0, 0, 0, 1, 1]), translations).parts()
    assert parts.tolist() == [[0, -2, 0, 0, 0, 0], [-1, -1, 0, 0, 0, -1], [-2, -2, -2, 0, 0, 0]]


def trust_after(agrees, rival, words):
    """Segments of two paths, of which the source is sure of the first."""
    size = len(agrees)
    scores = np.column_stack([np.where(agrees, 2.0, -2.0), np.zeros(size)]).ravel()
    trust = Trust(size)
    belief = Belief(np.tile([0.99, 0.01], size), np.repeat(2 * np.arange(size), 2), np.repeat(words, 2))
    trust.add_checks(judgement(scores, np.repeat(np.arange(size), 2), ["a b", rival] * size), belief)
    return trust


@pytest.mark.parametrize(("kind", "rival"), [(0, "a c"), (1, "a"), (2, "a #c")])
def test_each_kind_of_verdict_earns_its_own_trust(kind, rival):
    words = np.arange(1000)
    assert trust_after(words % 10 > 0, rival, words).weights[kind] == 1
    by_chance = trust_after(words % 2 > 0, rival, words).weights
    assert by_chance[kind] < 0.02 and np.delete(by_chance, kind).min() > 0.5


def test_one_word_that_the_source_has_wrong_costs_little():
    words = np.minimum(np.arange(1000), 200)
    assert trust_after(words < 200, "a c", words).weights[0] == 1


def test_a_target_text_with_its_words_shuffled_is_trusted_less(tmp_path):
    words = (DEMO / "spa.txt").read_text().split()
    random.Random(0).shuffle(words)
    (tmp_path / "shuffled").write_text("\n".join(" ".join(words[i : i + 7]) for i in range(0, len(words), 7)))
    agreement = []
    for target in (DEMO / "spa.txt", tmp_path / "shuffled"):
        done = mtpos(
            "train",
            "--pair",
            DEMO / "eng-spa.toml",
            "--text",
            DEMO / "eng.txt",
            "--target-text",
            target,
            "-o",
            tmp_path / "m",
        )
        [figures] = re.findall(r"on wording are \w+; they agree with (\d+) %.*trusted (\d+) %", done.err)
        agreement.append(int(figures[0]))
        assert f"{figures[1]}\N{NO-BREAK SPACE}%" in mtpos("report", tmp_path / "m").out
    assert agreement[0] > agreement[1] + 10


def test_words_that_the_text_lacks_are_judged_by_their_stems_and_endings():
    assert StemModel({"ventana": 9}).scores([["ventana"], ["ventanas"], ["xyzzynas"]]).argsort().tolist() == [
        2,
        0,
        1,
    ]
    stems = [a + b + c for a in "bcdfg" for b in "lmnprst" for c in ("al", "er", "im")]
    sentences = [
        [article, stem + ending, "."] for stem in stems for article, ending in [("las", "as"), ("el", "o")]
    ]
    judge = judge_from_text(sentences, choose("scorer", "kenlm", None), ["las blalas ."])
    [agreeing, clashing], _ = judge.score(["las zzalas", "las zzalo"], [True, True])
    assert agreeing > clashing + 1
