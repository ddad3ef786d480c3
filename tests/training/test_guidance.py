"""The means to settle what one target language cannot."""

import json
import re

import pytest

import mtpos as api
from mtpos.models.hmm.model import read_model
from support.helpers import mtpos
from support.programs import stand_in

FLIES = "^flies/fly<n><pl>/fly<vblex><sg>$"


def choice(model):
    return api.load_tagger(model).tag(FLIES + " ^today/today<adv>$").split()[0]


def test_a_second_target_decides_a_free_ride(toy, tmp_path):
    (tmp_path / "text").write_text("flies today .\n" * 20)
    (tmp_path / "same").write_text("moscas hoy .\n")
    (tmp_path / "verbs").write_text("pilota hoy .\n" * 20 + "él ve moscas .\n")
    blur = stand_in(tmp_path / "blur", "sed -z s/pilota/moscas/")
    (tmp_path / "blind.mode").write_text(toy.mode.read_text().strip() + f" | '{blur}'")
    first = {"pair": tmp_path / "blind.mode", "text": tmp_path / "text", "target_text": tmp_path / "same"}
    with pytest.raises(api.UserError, match="translates rival readings alike"):
        api.train(tmp_path / "one", **first)

    both = first | {"pair": [first["pair"], toy.mode], "target_text": [tmp_path / "same", tmp_path / "verbs"]}
    api.train(tmp_path / "two", **both)
    assert choice(tmp_path / "two") == "^fly<vblex><sg>$"

    # A pair whose analyser lacks one of the rivals cannot compare them.
    narrow = stand_in(tmp_path / "narrow", "sed -z 's|/fly<n><pl>||'")
    (tmp_path / "other.mode").write_text(toy.mode.read_text().replace("analyse |", f"analyse | '{narrow}' |"))
    with pytest.raises(api.UserError, match="never tells readings apart"):
        api.train(tmp_path / "three", **both | {"pair": [first["pair"], tmp_path / "other.mode"]})


def test_gold_overrules_the_target(toy, tmp_path):
    (tmp_path / "text").write_text("flies today .\n" * 20)
    (tmp_path / "target").write_text("moscas hoy .\npilota .\n")
    (tmp_path / "gold").write_text("^flies/fly<vblex><sg>$ ^today/today<adv>$ ^./.<sent>$\n" * 3)
    sources = {"pair": toy.mode, "text": tmp_path / "text", "target_text": tmp_path / "target"}
    api.train(tmp_path / "raw", **sources)
    api.train(tmp_path / "guided", gold=tmp_path / "gold", **sources)
    assert (choice(tmp_path / "raw"), choice(tmp_path / "guided")) == ("^fly<n><pl>$", "^fly<vblex><sg>$")


def test_suggestions_are_distinct_and_feed_gold(toy, tmp_path):
    text = (
        "he sees the cats .\n"
        + "he books my plane .\n" * 30
        + "they see my room .\n" * 9
        + "he flies my plane .\n"
    )
    lines = mtpos("suggest", toy.model, "--text", "-", "--words", 100, stdin=text).out.splitlines()
    assert len(lines) == 3 and "room/room<n><sg>/room<vblex><pl>" in "".join(lines)
    assert mtpos("suggest", toy.model, "--text", "-", "--words", 5, stdin=text).out.splitlines() == lines[:1]
    (tmp_path / "gold").write_text(re.sub(r">/[^$]*", ">", lines[0]) + "\n" + lines[1])
    done = mtpos(*toy.training(), "--gold", tmp_path / "gold", "-o", tmp_path / "m")
    assert "1 still have several analyses, and 0 have one that is not on offer" in done.err


def test_inspect(toy):
    about = json.loads(mtpos("inspect", toy.model, "--json").out)
    assert (about["kind"], about["trainer"], about["seed"]) == ("tagger", "target", 0)
    assert [len(entry["sha256"]) for entry in about["inputs"]] == [64, 64]
    facts = mtpos("inspect", "-", stdin=FLIES + "^a/*a$").out
    assert "percent unknown: 50.0" in facts and "n.pl / vblex.sg: 1" in facts


def test_inspect_reads_a_prob_file(apertium):
    facts = json.loads(mtpos("inspect", apertium.parent / "apertium-spa-cat/spa-cat.prob", "--json").out)
    assert facts["states"] == len(facts["labels"].split()) > 50 and "NOM" in facts["open class"]


def test_a_few_answers_beside_much_text_change_only_the_word_biases(toy, tmp_path):
    (tmp_path / "text").write_text("he books my plane .\nthe flies see my room .\n" * 300)
    (tmp_path / "gold").write_text("^flies/fly<vblex><sg>$ ^today/today<adv>$ ^./.<sent>$\n")
    sources = {"pair": toy.mode, "text": tmp_path / "text", "target_text": toy.target}
    api.train(tmp_path / "raw", **sources)
    api.train(tmp_path / "guided", gold=tmp_path / "gold", **sources)
    raw, guided = (read_model(tmp_path / name) for name in ("raw", "guided"))
    assert (raw.transitions, raw.tables) == (guided.transitions, guided.tables)
    assert [name for name in raw.extras if raw.extras[name] != guided.extras[name]] == ["context"]
