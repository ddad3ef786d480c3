"""`mtpos tag --probabilities`, and measuring the models that only stock runs."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from mtpos.models.loading import load_decoder
from mtpos.tools import probabilities
from support.compiled_demo import DEMO
from support.helpers import mtpos, refusal

STREAM = "[<p>]^He/prpers<prn><subj><p3><m><sg>$ ^books/book<n><pl>/book<vblex><pres><sg>$ ^Zork/*Zork$^./.<sent>$\n"
MANUAL = (Path(__file__).parents[2] / "docs/tagging.md").read_text()


@pytest.mark.parametrize("model", ["demo.mtpos", "demo.prob"])
def test_the_taggers_choice_comes_first_and_all_else_stays(demo, model):
    marked = mtpos("tag", "--probabilities", demo.folder / model, stdin=STREAM).out
    first, second = map(
        int, re.search(r"book<vblex><pres><sg><P:(\d+)>/book<n><pl><P:(\d+)>", marked).groups()
    )
    assert first > second and abs(first + second - 100) <= 1
    assert marked.startswith("[<p>]^He/") and marked.endswith(" ^Zork/*Zork$^./.<sent><P:100>$\n")
    assert (
        mtpos("tag", "-z", "--probabilities", demo.folder / model, stdin=f"{STREAM}\0").out == f"{marked}\0\0"
    )


def test_the_manuals_grammar_selects_by_the_number(demo, tmp_path):
    (tmp_path / "g.rlx").write_text(re.search(r"(?s)```\n(DELIMITERS.*?)```", MANUAL)[1])
    subprocess.run(["cg-comp", "g.rlx", "g.bin"], cwd=tmp_path, check=True)
    marked = mtpos("tag", "--probabilities", demo.model, stdin=STREAM).out
    done = subprocess.run(["cg-proc", "g.bin"], cwd=tmp_path, input=marked, capture_output=True, text=True)
    assert "^books/book<vblex><pres><sg>$" in done.stdout and "P:" not in done.stdout


def test_a_long_stream_is_marked_in_stretches_and_a_cut_one_is_refused(toy, monkeypatch):
    data, decoder = toy.analysed.read_bytes(), load_decoder(toy.model)
    whole = b"".join(probabilities.with_probabilities(decoder, [data], False))
    monkeypatch.setattr(probabilities, "_STRETCH_BYTES", 500)
    pieces = list(
        probabilities.with_probabilities(
            decoder, (data[i : i + 333] for i in range(0, len(data), 333)), False
        )
    )
    assert len(pieces) > 10 and b"".join(pieces) == whole
    assert "line 2" in refusal("tag", "--probabilities", toy.model, stdin="^a/a<n>$\n^b/b")


@pytest.mark.parametrize("unigram", [1, 2, 3])
def test_a_unigram_model_is_measured_by_running_stock(demo, tmp_path, unigram):
    model, gold = tmp_path / "u.prob", DEMO / "test.tagged"
    subprocess.run(["apertium-tagger", "-s", "0", "-u", str(unigram), model, gold], check=True)
    pair = ["--pair", DEMO / "eng-spa.toml", "--json"]
    on_gold = json.loads(mtpos("evaluate", demo.model, "--against", model, "--gold", gold, *pair).out)
    assert on_gold["ambiguous"]["percent"] < on_gold["against"]["ambiguous"]["percent"] < 50
    assert json.loads(
        mtpos("evaluate", model, "--against", demo.model, "--source", DEMO / "test.txt", *pair).out
    )["changed"]


def test_a_perceptron_is_measured_as_its_pair_runs_it(installed_mode, apertium, corpora, tmp_path):
    (tmp_path / "text").write_text("".join((corpora / "news/eng.txt").read_text().splitlines(True)[:20]))
    model = apertium.parent / "apertium-eng-cat/eng-cat.prob"
    result = mtpos(
        "evaluate", model, "--pair", installed_mode("eng-cat"), "--source", tmp_path / "text", "--json"
    )
    assert json.loads(result.out)["changed"] == 0 < json.loads(result.out)["words"]
