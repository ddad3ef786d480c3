import gzip
import logging

import pytest

import mtpos as api
from mtpos.training import target_text
from mtpos.training.sampling import Sampling, sample_text
from mtpos.training.target_text import TargetText
from support.helpers import mtpos


def test_a_sample_is_even(tmp_path):
    (tmp_path / "text").write_text("".join(f"{line} a b c\n" for line in range(20_000)))
    sample = sample_text([tmp_path / "text"], Sampling(8000, 0, None), in_order=True)
    tenths = [int(line.split()[0]) // 2000 for line in sample.passages]
    assert sample.size == (8000, 80_000) and tenths == sorted(tenths)
    assert all(150 < tenths.count(tenth) < 250 for tenth in range(10))


def test_a_second_process_draws_the_same_sample_and_leaves_faults_to_the_first(toy, tmp_path, monkeypatch):
    (tmp_path / "text.gz").write_bytes(gzip.compress(toy.target.read_bytes()))
    (tmp_path / "bad").write_bytes(b"good\n\xff\n")
    expected = TargetText([toy.target], Sampling(100, 3, None)).sentences()
    monkeypatch.setattr(target_text, "_LARGE_BYTES", 0)
    good, bad = (TargetText([tmp_path / name], Sampling(100, 3, None)) for name in ("text.gz", "bad"))
    good.read_ahead()
    bad.read_ahead()
    with pytest.raises(api.UserError, match="line 2"):
        bad.sentences()
    monkeypatch.delattr(target_text, "sample_text")
    assert good.sentences() == expected
    good.close()
    bad.close()


def test_training_says_what_it_sampled_and_what_would_help(toy, tmp_path):
    said = mtpos(*toy.training(), "--max-target-words", 1200, "-o", tmp_path / "m").err
    assert "spa.txt: using an even sample, 1,20" in said and "eng.txt: using" not in said
    source, target = (line for line in said.splitlines() if line.startswith("mtpos: more "))
    assert "more source text would help" in source and "raise" not in source
    assert "more target text would help" in target and "raise --max-target-words" in target


def test_the_grammar_runs_on_only_a_part(toy, tmp_path, caplog):
    grammar = tmp_path / "cg-proc"
    grammar.write_text(f"#!/bin/sh\nexec tee -a '{tmp_path}/seen'\n")
    grammar.chmod(0o755)
    (tmp_path / "m.mode").write_text(toy.mode.read_text().replace("analyse |", f"analyse | '{grammar}' |"))
    with caplog.at_level(logging.INFO, "mtpos"):
        api.train(
            tmp_path / "m", pair=tmp_path / "m.mode", text=toy.text, trainer="baum-welch", grammar_words=200
        )
    # It reads that part twice: for its advice, and to trace its rules.
    assert 200 <= (tmp_path / "seen").read_text().count("^") < 420
    assert f"{len(toy.text.read_text().split()):,} tokens are" in caplog.text


def test_dropping_passages_on_the_way_changes_no_sample(tmp_path, monkeypatch):
    lines = [
        f"It is {'abcdefghij'[n % 10]}{n} here." if n % 3 else f"Town{n} lies in Spain."
        for n in range(30_000)
    ]
    (tmp_path / "text").write_text("\n".join(lines))
    whole = sample_text([tmp_path / "text"], Sampling(12_000, 0, None))
    monkeypatch.setattr("mtpos.training.sampling._SPARE_WORDS", 6000)
    assert sample_text([tmp_path / "text"], Sampling(12_000, 0, None)) == whole
    assert sum("Spain" in line for line in whole.passages) == 5
