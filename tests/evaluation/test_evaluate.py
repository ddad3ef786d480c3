import json
import re
import shutil

import pytest

from support.helpers import mtpos, refusal


def evaluation(*arguments):
    return json.loads(mtpos("evaluate", *arguments, "--json").out)


def fields(stream):
    return [
        re.findall(r"(?:[^\\/]|\\.)+", unit.lower()) for unit in re.findall(r"\^((?:[^\\$]|\\.)+)\$", stream)
    ]


def test_errors_are_those_counted_on_the_output_of_tag(spa_cat, corpora, tmp_path):
    stem = corpora / "gold/spa-cat"
    streams = [stem.with_suffix(".tagged").read_text(), stem.with_suffix(".untagged").read_text()]
    rows = zip(*map(fields, [*streams, mtpos("tag", spa_cat, f"{stem}.untagged").out]), strict=True)
    wrong = [
        chosen[-1] != right[-1]
        for right, (_, *offered), chosen in rows
        if len(set(offered)) > 1 and right[-1] in offered
    ]
    # Away from its .untagged twin, the gold is analysed by the pair.
    bare = shutil.copy(f"{stem}.tagged", tmp_path)
    ours = evaluation(spa_cat, "--gold", bare, "--pair", "spa-cat")
    assert (ours["ambiguous"]["wrong"], ours["ambiguous"]["of"]) == (sum(wrong), len(wrong))
    assert 0 < ours["translation"]["wrong"] < sum(wrong)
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
    title, ours, theirs, verdict = mtpos("evaluate", *arguments).out.splitlines()[:4]
    assert title == "error on ambiguous words" and verdict.endswith(f"{toy.model} is better")
    assert ours.startswith(f"{result['ambiguous']['percent']:6.2f} %  {tmp_path / 'm'} (")
    assert theirs.startswith(f"  0.00 %  {toy.model} (")
    assert "n.pl -> vblex.sg" in mtpos("evaluate", *arguments).out


def test_a_confusion_between_equal_tags_shows_the_lemmas(tmp_path):
    rivals = "^fue/ir<vblex><ifi>/ser<vblex><ifi>$^./.<sent>$\n"
    (tmp_path / "untagged").write_text(rivals * 2)
    (tmp_path / "gold").write_text(
        rivals.replace("/ir<vblex><ifi>", "") + rivals.replace("/ser<vblex><ifi>", "")
    )
    mtpos("train", "--trainer", "baum-welch", "--analysed", tmp_path / "untagged", "-o", tmp_path / "m")
    done = mtpos("evaluate", tmp_path / "m", "--gold", tmp_path / "gold", "--untagged", tmp_path / "untagged")
    assert sorted(done.out.splitlines()[-1].strip("1 ").split(" -> ")) == ["ir vblex.ifi", "ser vblex.ifi"]


def test_gold_that_is_not_gold(toy):
    assert "several analyses" in refusal("evaluate", toy.model, "--gold", toy.untagged)
    assert "Gold is a stream" in refusal("evaluate", toy.model, "--gold", toy.text)
