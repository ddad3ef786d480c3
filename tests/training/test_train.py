import os
import signal
import subprocess
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import mtpos as api
from mtpos.models.hmm.estimator import FINAL_PRIOR_SCALE
from mtpos.models.hmm.lattice import Lattice
from mtpos.models.hmm.model import read_model
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.statistics import read_evidence, read_findings
from mtpos.pairs import batches
from support.helpers import MTPOS, error_percent, mtpos, refusal, wait_until


def tags_gold_exactly(toy, model):
    return api.load_tagger(model).tag(toy.untagged.read_text(), surface=True) == toy.gold.read_text()


def test_the_target_language_decides_what_the_source_cannot(toy, tmp_path):
    (tmp_path / "text").write_text("flies today .\n" * 20)
    for word, analysis in [("moscas", "fly<n><pl>"), ("pilota", "fly<vblex><sg>")]:
        (tmp_path / "target").write_text(f"{word} hoy .\n" * 20 + "él ve moscas .\nél pilota .\n")
        api.train(tmp_path / "m", pair=toy.mode, text=tmp_path / "text", target_text=tmp_path / "target")
        assert api.load_tagger(tmp_path / "m").tag("^flies/fly<n><pl>/fly<vblex><sg>$") == f"^{analysis}$"


@pytest.mark.parametrize(
    ("trainer", "hmm", "figure"),
    [
        ("variational", "factored", "lower_bound"),
        ("variational", "plain", "lower_bound"),
        ("baum-welch", "plain", "log_likelihood"),
    ],
)
def test_the_objective_never_falls(corpora, tmp_path, trainer, hmm, figure):
    api.train(
        tmp_path / "m", analysed=corpora / "gold/spa-cat.untagged", trainer=trainer, hmm=hmm, iterations=12
    )
    values = [point[figure] for point in read_findings(read_model(tmp_path / "m")).history]
    assert len(values) == 12 and values[-1] > values[0]
    assert all(later >= earlier for earlier, later in pairwise(values))


@pytest.mark.parametrize("hmm", ["factored", "plain"])
def test_the_stored_model_weighs_as_training_did(corpora, tmp_path, hmm):
    api.train(tmp_path / "m", analysed=corpora / "gold/spa-cat.untagged", trainer="baum-welch", hmm=hmm)
    model = read_model(tmp_path / "m")
    evidence = read_evidence(model)
    lattice = Lattice(
        evidence.vocabulary, StateMap(evidence.vocabulary, model.tagset), evidence.sample, np.zeros(0, bool)
    )
    trained = lattice.weights(
        evidence.estimator(model.tagset, hmm).estimate(evidence.counts, FINAL_PRIOR_SCALE)
    )
    for word, (begin, end) in zip(lattice.words, pairwise(lattice.first), strict=True):
        if hmm == "plain" and len(set(lattice.enter[begin:end])) < end - begin:
            continue  # Readings in one state are summed in training, and compete in tagging.
        stored = np.array([weight for _, _, weight, _ in model.weigh(word)])
        np.testing.assert_allclose(
            stored / stored.sum(), trained[begin:end] / trained[begin:end].sum(), rtol=0.06
        )


def test_jobs_do_not_change_the_model(apertium, corpora, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_BYTES", 60_000)
    texts = {"text": corpora / "news/eng.txt", "target_text": corpora / "news/spa.txt"}
    for jobs in (1, 3):
        api.train(tmp_path / f"m{jobs}", pair="eng-spa", max_words=1500, seed=5, jobs=jobs, **texts)
    assert (tmp_path / "m1").read_bytes() == (tmp_path / "m3").read_bytes()


def test_reading_stops_when_the_model_settles(toy, tmp_path):
    done = mtpos(*toy.training(), "--block-words", 200, "--max-rounds", 50, "-o", tmp_path / "m")
    assert "has settled" in done.err
    assert read_findings(read_model(tmp_path / "m")).history[-1]["words"] < 1000


def test_crashing_readings_are_skipped_and_counted(toy, tmp_path):
    mode = toy.write_mode("m", "crash 'my<det>$ ^room<vblex><pl>$ ^today'", tmp_path)
    done = mtpos(*toy.training(mode), "-o", tmp_path / "m")
    findings = read_findings(read_model(tmp_path / "m"))
    assert findings.skipped_count and all("room<vblex>" in reading for reading in findings.skipped)
    assert f"were skipped, {findings.skipped_count} in all" in done.err
    assert tags_gold_exactly(toy, tmp_path / "m")


def running(marker):
    def command(path):
        try:
            return path.read_bytes()
        except OSError:
            return b""

    return [path for path in Path("/proc").glob("[0-9]*/cmdline") if marker.encode() in command(path)]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_no_child_and_resumes(toy, tmp_path, number):
    # The stage hangs on the first round's readings while the file `stall` exists.
    stall, log = tmp_path / "stall", tmp_path / "log"
    script, marker = tmp_path / "stalling", f"stall{os.getpid()}"
    script.write_text(
        f"#!/bin/sh\nif [ -e '{stall}' ] && [ $(ls '{tmp_path}/m.work' | wc -l) -ge 2 ]; then\n"
        f"  touch '{stall}ed'; echo {marker} | '{toy.stage}' copy hang {marker} | cat\nfi\n"
        f"exec '{toy.stage}' -z generate --log '{log}'\n"
    )
    script.chmod(0o755)
    mode = tmp_path / "m.mode"
    mode.write_text(f"'{toy.stage}' analyse | apertium-tagger | '{script}'")
    arguments = [*map(str, toy.training(mode)), "--block-words", "200", "-o", str(tmp_path / "m")]
    stall.touch()
    # A shell starts background jobs with interrupts ignored.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*MTPOS, *arguments], stderr=subprocess.PIPE, preexec_fn=heed) as training:
        wait_until(lambda: running(f"hang\0{marker}"), 30)
        training.send_signal(number)
        assert b"Traceback" not in training.stderr.read()
    wait_until(lambda: not running(f"hang\0{marker}"), 10)
    assert training.returncode in (128 + number, -number) and not (tmp_path / "m").exists()

    stall.unlink()
    assert "resumed" in mtpos(*arguments).err
    readings = [line.rpartition("[#")[0] for line in log.read_text().splitlines() if "^" in line]
    assert len(readings) == len(set(readings))
    resumed = (tmp_path / "m").read_bytes()
    mtpos(*arguments)
    assert (tmp_path / "m").read_bytes() == resumed


def test_usual_slips(toy, tmp_path):
    out = ["-o", tmp_path / "m"]
    base = ["train", "--pair", toy.mode, *out]
    assert "analyser first" in refusal(*base, "--analysed", toy.text, "--target-text", toy.target)
    assert "analysed stream" in refusal(*base, "--text", toy.analysed, "--target-text", toy.target)
    assert "source language" in refusal(*base, "--text", toy.target, "--target-text", toy.text)
    assert "does not look like" in refusal(*base, "--text", toy.text, "--target-text", toy.text)
    assert "--target-text" in refusal(*base, "--text", toy.text, "--lm", toy.target)
    assert "needs a target language" in refusal(*base, "--text", toy.text)
    assert "baum-welch" in refusal(*toy.training(), *out, "--trainer", "bw")
    assert "--prune cannot be" in refusal(*toy.training(), *out, "--prune", "2")
    assert "would be lost" in refusal(*toy.training(), "-o", toy.text)
    assert not (tmp_path / "m").exists()


def test_a_given_language_model(toy, tmp_path):
    mtpos("lm", toy.target, "-o", tmp_path / "lm", "--order", 4)
    mtpos(
        "train", "--pair", toy.mode, "--analysed", toy.analysed, "--lm", tmp_path / "lm", "-o", tmp_path / "m"
    )
    assert tags_gold_exactly(toy, tmp_path / "m")


def test_the_main_job(spa_cat, corpora, tmp_path):
    gold, text = corpora / "gold/spa-cat.tagged", ["--text", corpora / "text/spa.txt", "--max-words", 100_000]
    mtpos(
        "train",
        "--trainer",
        "baum-welch",
        "--pair",
        "spa-cat",
        "--no-cg",
        "--no-tagger-advice",
        *text,
        "-o",
        tmp_path / "m",
    )
    assert error_percent(spa_cat, gold) < min(13.5, error_percent(tmp_path / "m", gold))
    done = mtpos(
        "translate", "--pair", "spa-cat", "--no-cg", "--model", spa_cat, stdin="La casa es blanca.\n"
    )
    assert done.out == "La casa és blanca.\n"


def test_a_close_but_wrong_target_language(apertium, corpora, tmp_path):
    text = corpora / "news/spa.txt"
    for pair in ("spa-cat", "es-pt"):
        arguments = ["--pair", pair, "--no-cg", "--text", text, "--target-text", text, "-o", tmp_path / "m"]
        assert "does not look like" in refusal("train", *arguments, "--max-words", 4000)


def test_a_pair_whose_transfer_looks_words_up(apertium, corpora, tmp_path):
    mtpos("translate", "-u", "--pair", "es-pt", corpora / "news/spa.txt", tmp_path / "por.txt")
    texts = {"text": corpora / "text/spa.txt", "target_text": tmp_path / "por.txt"}
    api.train(tmp_path / "m", pair="es-pt", max_words=5000, **texts)
    done = mtpos("translate", "--pair", "es-pt", "--model", tmp_path / "m", stdin="La casa es blanca.")
    assert done.out == "A casa é branca."
