"""The .prob files of Debian's pairs, held against apertium-tagger."""

import os
import subprocess
from pathlib import Path

import pytest

from mtpos.models.prob.file import read_prob
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.from_source.units import BLANKS
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import scan
from support.helpers import check_stream_cases, refusal
from support.programs import MTPOS_TAGGER, is_real, run, units
from support.tagsets import TSX


@pytest.fixture
def shipped(apertium):
    return apertium.parent / "apertium-spa-cat/spa-cat.prob"


@pytest.mark.parametrize("name", ["spa-cat", "cat-spa", "eng-spa", "spa-eng", "es-pt"])
def test_we_differ_from_stock_only_where_it_blends(apertium, corpora, name):
    pair = load_pair(name)
    text = corpora / "news" / f"{name.split('-')[0].replace('es', 'spa')}.txt"
    stream = run(*pair.analyser[0].command, stdin=run("apertium-destxt", text))
    stock, ours = (
        run(program, *pair.tagger.command[1:], stdin=stream) for program in ("apertium-tagger", MTPOS_TAGGER)
    )
    assert scan(ours)[BLANKS] == scan(stock)[BLANKS]
    rows = zip(units(stream), units(stock), units(ours), strict=True)
    differing = [(offered, their, our) for offered, their, our in rows if their != our]
    assert len(differing) < 0.002 * len(units(stream))
    assert all(is_real(our, offered) and not is_real(their, offered) for offered, their, our in differing)


def test_stream_cases_with_a_shipped_model(corpora, shipped):
    check_stream_cases(corpora, shipped)


@pytest.mark.parametrize("flags", [[], ["-z"]])
def test_one_word_changed_in_a_mode(apertium, tmp_path, flags):
    (tmp_path / "modes").mkdir()
    mode = (apertium / "spa-cat.mode").read_text().replace("apertium-tagger", "mtpos-tagger")
    (tmp_path / "modes/spa-cat.mode").write_text(mode)
    text = b"La casa es blanca y el vino es bueno.\n"
    environment = os.environ | {"PATH": f"{Path(MTPOS_TAGGER).parent}:{os.environ['PATH']}"}
    ours = subprocess.run(
        ["apertium", *flags, "-d", tmp_path, "spa-cat"], input=text, env=environment, capture_output=True
    )
    assert ours.stdout == run("apertium", *flags, "spa-cat", stdin=text)
    assert b"vi " in ours.stdout


def test_stock_runs_what_we_write_back(shipped, corpora, tmp_path):
    (tmp_path / "copy.prob").write_bytes(write_prob(read_prob(shipped.read_bytes(), shipped)))
    stream = corpora / "gold/spa-cat.untagged"
    assert run("apertium-tagger", "-g", tmp_path / "copy.prob", stream) == run(
        "apertium-tagger", "-g", shipped, stream
    )


def test_other_taggers_are_refused_by_name(apertium, toy, tmp_path):
    tsx = tmp_path / "t.tsx"
    tsx.write_text(TSX.format(rules=""))
    (tmp_path / "t.mtx").write_text(
        "<metatag><feats><feat><out><int val='0'/></out></feat></feats></metatag>"
    )
    run("apertium-tagger", "-w", "-t", 1, toy.analysed, toy.analysed, tsx, tmp_path / "window")
    run("apertium-tagger", "-u", 1, "-s", 0, tmp_path / "unigram", toy.gold)
    run("apertium-tagger", "-x", "-s", 1, tmp_path / "perceptron", toy.gold, toy.untagged, tmp_path / "t.mtx")
    for name in ("window", "unigram", "perceptron"):
        assert name in refusal("tag", "-g", tmp_path / name).split(": ")[-1]
    assert "neither" in refusal("tag", toy.text)


def test_damage_is_named(shipped, tmp_path):
    data = shipped.read_bytes()
    for damaged in (data[:5000], data[: len(data) // 2], data[:-1]):
        (tmp_path / "m").write_bytes(damaged)
        assert "model is damaged" in refusal("tag", tmp_path / "m")
