import json
import re
import shutil

import pytest

from support.helpers import mtpos, reference, refusal


def evaluation(*arguments):
    return json.loads(mtpos("evaluate", *arguments, "--json").out)


def test_agrees_with_the_reference_measures(spa_cat, corpora, apertium, tmp_path):
    stem = corpora / "gold/spa-cat"
    tagged = mtpos("tag", spa_cat, f"{stem}.untagged").stdout
    bare = shutil.copy(f"{stem}.tagged", tmp_path)
    ours = evaluation(spa_cat, "--gold", bare, "--pair", "spa-cat")
    assert round(ours["ambiguous"]["percent"], 2) == reference(corpora, "score", stem, stdin=tagged)
    change = reference(corpora, "mtdiff", stem, apertium / "spa-cat.mode", stdin=tagged)
    assert round(ours["translation"]["percent"], 2) == change
    assert evaluation(spa_cat, "--gold", bare)["ambiguous"] == ours["ambiguous"]


def test_against_a_worse_model(toy, tmp_path):
    wrong = re.sub(r"(book|fly|watch)<n><pl>", r"\1<vblex><sg>", toy.gold.read_text())
    (tmp_path / "wrong.tagged").write_text(wrong)
    mtpos("train", "--trainer", "supervised", "--gold", tmp_path / "wrong.tagged", "-o", tmp_path / "m")
    arguments = [tmp_path / "m", "--gold", toy.gold, "--pair", toy.mode, "--against", toy.model]
    result = evaluation(*arguments)
    assert result["confusions"][0]["gold"] == "n.pl"
    assert 0 < result["ambiguous"]["wrong"] <= wrong.count("<vblex>") - toy.gold.read_text().count("<vblex>")
    assert result["translation"]["wrong"] == result["ambiguous"]["wrong"]
    against = result["against"]["ambiguous"]
    assert against["difference"] == pytest.approx(result["ambiguous"]["percent"])
    assert 0 < against["low"] < against["difference"] < against["high"]
    assert "n.pl -> vblex.sg" in mtpos("evaluate", *arguments).out


def test_gold_that_is_not_gold(toy):
    assert "several analyses" in refusal("evaluate", toy.model, "--gold", toy.untagged)
    assert "analyser first" in refusal("evaluate", toy.model, "--gold", toy.text)
