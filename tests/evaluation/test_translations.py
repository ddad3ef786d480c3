"""`mtpos evaluate --source`."""

import json
import unicodedata

import numpy as np
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from mtpos.evaluation.chrf import chrf, match_counts, paired_gain
from support.compiled_demo import DEMO
from support.helpers import mtpos, refusal
from support.programs import stand_in

sentences = st.text("abÉ .\u00a0", max_size=12)


@given(st.lists(st.tuples(sentences, sentences), min_size=1, max_size=5))
def test_chrf_is_that_of_sacrebleu(rows):
    translations, references = map(list, zip(*rows, strict=True))
    expected = sacrebleu.corpus_chrf(translations, [references]).score
    assert chrf(match_counts(translations, references).sum(0)) == pytest.approx(expected)


def test_the_interval_is_paired():
    random = np.random.default_rng(0)
    references = ["".join(random.choice(list("abcdef"), 40)) for _ in range(100)]
    cuts = random.integers(5, 35, 100)
    ours, theirs = (
        match_counts([text[: cut + more] for text, cut in zip(references, cuts, strict=True)], references)
        for more in (1, 0)
    )
    gain = paired_gain(ours, theirs, 0)
    assert 0 < gain.low < gain.difference < gain.high < gain.low + 0.5
    assert paired_gain(ours, ours, 0) == (0, 0, 0)


@pytest.fixture
def texts(demo, tmp_path):
    """The translation that the model gives serves as reference, so the model cannot lose."""
    mode = demo.mode("first-reading", "cg-proc -1 -n idle.bin")
    source, reference = DEMO / "test.txt", tmp_path / "reference"
    mtpos("translate", "-u", "--pair", mode, "--model", demo.model, source, reference)
    return mode, source, reference


def test_against_the_pair_as_it_is(demo, texts):
    mode, source, reference = texts
    command = ["evaluate", demo.model, "--pair", mode, "--source", source]
    result = json.loads(mtpos(*command, "--reference", reference, "--json", "--top", 100).out)
    shipped, ours = (
        demo.stock(mode, source.read_text(), "-u").splitlines(),
        reference.read_text().splitlines(),
    )
    assert result["chrf"] == 100
    assert result["against"]["chrf"] == pytest.approx(sacrebleu.corpus_chrf(shipped, [ours]).score)
    assert result["against"]["better"] == "model"
    assert (
        result["changed"] == sum(a != b for a, b in zip(shipped, ours, strict=True)) == len(result["changes"])
    )
    for change in result["changes"]:
        assert (change["against"], change["model"]) == (shipped[change["line"] - 1], ours[change["line"] - 1])
        assert change["words"] and all(word["word"] in change["source"] for word in change["words"])
    assert result["changes"][0]["gain"] > result["changes"][-1]["gain"] > 0

    assert "is better than the pair as it is" in mtpos(*command, "--reference", reference).out
    shown = mtpos(*command, "--top", 100).out
    assert "books: book<n><pl> -> book<vblex>" in shown and "--reference" in shown
    itself = mtpos(*command, "--reference", reference, "--against", demo.model).out
    assert "0 of 80 sentences changed" in itself and "Neither" in itself


def test_a_reference_saved_with_its_accents_apart(demo, texts):
    mode, source, reference = texts
    reference.write_text(unicodedata.normalize("NFD", reference.read_text()) + "\n")
    assert (
        "100.00  chrF"
        in mtpos("evaluate", demo.model, "--pair", mode, "--source", source, "--reference", reference).out
    )


def test_a_sentence_that_crashes_the_pair_costs_only_itself(toy, tmp_path):
    mode = toy.write_mode("m", "crash today", tmp_path)
    (tmp_path / "source").write_text("he books the room\n\nhe flies today\nthey see my cats\n")
    (tmp_path / "reference").write_text("él reserva el cuarto\n\n\nellos ven mi gatos\n")
    done = mtpos(
        "evaluate",
        toy.model,
        "--pair",
        mode,
        "--source",
        tmp_path / "source",
        "--reference",
        tmp_path / "reference",
    )
    assert "fails on 1 line," in done.err and "measuring ours alone" in done.err
    assert "100.00  chrF" in done.out


@pytest.mark.parametrize(("stage", "word"), [("analyse", "cat<n><pl>"), ("generate ", "gatos")])
def test_a_line_end_from_a_dictionary_moves_no_line(toy, tmp_path, stage, word):
    wrap = stand_in(tmp_path / "wrap", f"exec sed -uz 's/{word}/&\\n/'")
    (tmp_path / "m.mode").write_text(toy.mode.read_text().replace(stage, f"{stage} | '{wrap}'"))
    (tmp_path / "source").write_text("they see my cats\nhe books the room\n")
    texts = ["--source", tmp_path / "source", "--against", toy.model, "--json"]
    (tmp_path / "reference").write_text("ellos ven mi\nél reserva el cuarto\n")
    done = mtpos(
        "evaluate", toy.model, "--pair", tmp_path / "m.mode", *texts, "--reference", tmp_path / "reference"
    )
    assert "a line at a time" in done.err and json.loads(done.out)["chrf"] > 85


def test_slips(toy, tmp_path):
    command = ["evaluate", toy.model, "--pair", toy.mode]
    (tmp_path / "empty").write_text("\n \n")
    assert "0 words" in refusal(*command, "--source", tmp_path / "empty")
    assert "has 40 lines" in refusal(*command, "--source", toy.text, "--reference", "-", stdin="él\n" * 40)
    assert "analysed stream" in refusal(*command, "--source", toy.analysed)
    assert "needs --source" in refusal(*command, "--gold", toy.gold, "--reference", toy.text)
    assert "--source" in refusal(*command)


def test_a_pair_that_writes_nothing_is_not_measured(toy, tmp_path):
    mode = tmp_path / "m.mode"
    mode.write_text(rf"'{toy.stage}' analyse | apertium-tagger | sed 's/\^[^$]*\$//g'")
    for text in (["--gold", toy.gold], ["--source", toy.text]):
        assert "0 words" in refusal("evaluate", toy.model, "--pair", mode, *text)
