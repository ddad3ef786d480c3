from types import SimpleNamespace

from mtpos import Word
from mtpos_target.ties import Ties

# Candidates 0 and 1, 2 and 3, and 4 and 5.
WORDS = [Word(lemma, (f"{lemma}<n><nom>", f"{lemma}<n><acc>")) for lemma in "abc"]


def tried(ties, first, outcomes):
    for same in outcomes:
        ties.add_comparisons([[(first,), (first + 1,)]], iter(["x", "x" if same else "y"]))


def test_readings_that_keep_tying_are_translated_once():
    ties, paths = Ties(SimpleNamespace(words=WORDS)), [(1, 2), (0, 2), (1, 3), (0, 5)]
    tried(ties, 0, [True] * 5)
    assert ties.stand_ins(paths) == paths
    tried(ties, 0, [True] * 30)
    assert ties.stand_ins(paths[:3]) == [(1, 2)] * 3


def test_a_word_that_has_differed_does_not_go_by_its_tags():
    ties = Ties(SimpleNamespace(words=WORDS))
    tried(ties, 0, [True] * 50)
    tried(ties, 2, [False])
    assert ties.stand_ins([(2, 4), (3, 5)]) == [(2, 4), (3, 4)]
