"""Modes of every shape run as `apertium` runs them."""

import json
import os
import shlex
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtpos.evaluation.chrf import chrf, match_counts
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.modes import read_mode
from mtpos.pairs.options import option_letters, without_options
from mtpos.pairs.program import Program
from mtpos.pairs.variables import with_command, without_command
from support.compiled_demo import DEMO, GENERATE, TEXT
from support.helpers import mtpos, sample

TAGGER = "apertium-tagger -g $2 demo.prob"
SHAPES = {
    "surface": "apertium-tagger -p -g $2 demo.prob | cg-proc -n -1 idle.bin",
    "spelt-otherwise": "apertium-tagger --tagger --show-superficial ${2} demo.prob | cg-proc -n1 idle.bin",
    "all-analyses": "apertium-tagger -gf demo.prob | cg-proc -1 -n idle.bin",
    "no-tagger": "cg-proc -1 -n idle.bin",
    "two-grammars": "cg-proc -1 idle.bin | cg-proc -n idle.bin",
}


@pytest.mark.parametrize(
    ("command", "letters", "dropped", "rest"),
    [
        ("apertium-tagger -gxz p", "gxz", "x", "apertium-tagger -g -z p"),
        ("apertium-tagger -gu 2 p", "gu", "u", "apertium-tagger -g p"),
        ("apertium-tagger -u2 --show --null-flush p", "upz", "uz", "apertium-tagger --show p"),
        ("apertium-tagger --unigram=3 --unigram 3 p", "u", "u", "apertium-tagger p"),
        ("/bin/lt-proc -N1 -we a", "Nwe", "w", "/bin/lt-proc -N1 -e a"),
        ("cg-proc -s 1 -w1n -- -1", "sw1n", "1n", "cg-proc -s 1 -w -- -1"),
    ],
)
def test_spellings_of_options(command, letters, dropped, rest):
    assert option_letters(command.split()) == set(letters)
    assert " ".join(without_options(command.split(), dropped)) == rest


def test_every_installed_mode_is_rewritten_as_stock_does(apertium):
    for mode in apertium.glob("*.mode"):
        script = subprocess.run(["apertium-wblank-mode", mode], capture_output=True, text=True).stdout
        stock = [shlex.split(stage.replace("$1", "-g").replace("$2", "")) for stage in script.split("|")]
        assert [list(program.command) for program in read_mode(mode, True)] == stock, mode


@pytest.mark.parametrize("shape", SHAPES)
def test_translating_and_training_with_each_shape(demo, shape, tmp_path):
    mode, plain = demo.mode(shape, SHAPES[shape]), demo.mode("plain", TAGGER)
    assert mtpos("translate", "--pair", mode, stdin=TEXT).out == demo.stock(mode)
    with_model = mtpos("translate", "--pair", mode, "--model", demo.folder / "demo.prob", stdin=TEXT).out
    assert with_model == demo.stock(plain)
    assert "Él reserva la habitación" in with_model

    mtpos("train", "--pair", mode, *demo.texts, "-o", tmp_path / "m")
    figures = [
        json.loads(mtpos("evaluate", model, "--gold", DEMO / "test.tagged", "--pair", pair, "--json").out)
        for model, pair in [(tmp_path / "m", mode), (demo.model, plain)]
    ]
    for measure in ("ambiguous", "translation"):
        assert figures[0][measure]["of"] == figures[1][measure]["of"]
        assert figures[0][measure]["wrong"] <= figures[1][measure]["wrong"] + 1


def test_look_up_inside_transfer_finds_a_word_with_two_translations(demo):
    entries = "".join(
        f'<e><p><l>room<s n="n"/></l><r>{word}<s n="n"/><s n="f"/></r></p></e>'
        for word in ("habitación", "mesa")
    )
    (demo.folder / "two.dix").write_text(
        f'<dictionary><sdefs><sdef n="n"/><sdef n="f"/></sdefs><section id="m" type="standard">{entries}</section></dictionary>'
    )
    subprocess.run(["lt-comp", "lr", "two.dix", "two.autobil.bin"], cwd=demo.folder, check=True)
    transfer = (
        "apertium-pretransfer | apertium-transfer 'demo.stock.t1x' 'demo.stock.t1x.bin' 'two.autobil.bin'"
    )
    mode = demo.mode("look-up", TAGGER, transfer)
    ours = mtpos("translate", "--pair", mode, stdin="the room").out
    assert ours == demo.stock(mode, "the room") and "#" not in ours and "room" not in ours


def test_word_bound_blanks_pass_through_the_filters(demo):
    mode, text = demo.mode("plain", TAGGER), "He books the [[t:i:x]]room[[/]].[]"
    stream = text
    for command in (
        ["analyze", "--stream", "--pair", mode],
        ["tag", demo.model],
        ["transfer", "--pair", mode],
        ["generate", "--stream", "--pair", mode],
    ):
        stream = mtpos(*command, stdin=stream, timeout=60).out
    assert stream == demo.stock(mode, text, "-f", "none")
    assert "[[t:i:x]]habitación[[/]]" in stream


def test_ap_setvar(demo, monkeypatch):
    mode = demo.mode("variant", f"cg-proc variant.bin | {TAGGER}")
    unset = demo.stock(mode)
    monkeypatch.setenv("AP_SETVAR", "nouns")
    assert mtpos("translate", "--pair", mode, stdin=TEXT).out == demo.stock(mode) != unset
    answers = mtpos("translate", "-z", "--pair", mode, stdin=f"{TEXT}\0{TEXT}\0").out.split("\0")
    assert answers[:2] == [demo.stock(mode)] * 2
    grammar = Program(("cg-proc", str(demo.folder / "variant.bin")))
    assert BatchRunner([grammar]).run(["^a/a<v>/a<n>$ "] * 2) == ["^a/a<n>$ "] * 2


@given(st.lists(st.text("a[<]\0", max_size=6)), st.integers(1, 9))
def test_the_variables_command_comes_and_goes(texts, size):
    data, command = "".join(texts).encode(), b"[<SET>]"
    sent = b"".join(with_command(map(str.encode, texts), command))
    assert all(request.startswith(command) for request in sent.split(b"\0") if request)
    assert b"".join(without_command([sent[i : i + size] for i in range(0, len(sent), size)], command)) == data


@pytest.mark.parametrize("program", ["tr a b", "sed s/a/b/g", "sh -c 'tr -d \"\\\\000\" | tr a b'"])
def test_a_program_that_takes_no_z(program):
    assert BatchRunner([Program(tuple(shlex.split(program)))]).run(["a", "", "ca"]) == ["b", "", "cb"]


def test_training_through_a_program_that_takes_no_z(demo, tmp_path):
    mode = demo.mode("cat", TAGGER, generation=f"{GENERATE} | cat")
    mtpos("train", "--pair", mode, *demo.texts, "-o", tmp_path / "m")
    assert "Él reserva" in mtpos("translate", "--pair", mode, "--model", tmp_path / "m", stdin=TEXT).out


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [
        pytest.param("es-pt", "spa", "por", id="look-up inside transfer"),
        pytest.param("isl-eng", "isl", "eng", id="a grammar after the tagger"),
        pytest.param("hbs-slv", "hbs", "slv", id="no tagger"),
        pytest.param("eng-cat", "eng", "cat", id="a perceptron"),
        pytest.param("rus-ukr", "rus", "ukr", id="a tagger that crashes"),
        pytest.param("dan-nno", "dan", "nno", id="recursive transfer, and a grammar after generation"),
    ],
)
def test_the_main_job_on_a_real_mode(installed_mode, corpora, tmp_path, name, source, target):
    def stock(*options):
        return subprocess.run(
            ["apertium", *options, name], input=news, capture_output=True, cwd=os.sep
        ).stdout

    pair, model = ["--pair", installed_mode(name)], tmp_path / "m"
    for language in (source, target):
        lines = (corpora / f"news/{language}.txt").read_bytes().splitlines(True)
        (tmp_path / language).write_bytes(b"".join(lines[:60]))
    news, crashes = (tmp_path / source).read_bytes(), name == "rus-ukr"
    if not crashes:
        assert mtpos("translate", *pair, stdin=news).stdout == stock()

    target_text = sample(corpora / f"text/{target}.txt", tmp_path / "target", 20_000)
    mtpos(
        "train",
        *pair,
        "--text",
        corpora / f"text/{source}.txt",
        "--target-text",
        target_text,
        "--max-words",
        2500,
        "-o",
        model,
    )
    texts = ["--source", tmp_path / source, "--reference", tmp_path / target]
    result = json.loads(mtpos("evaluate", model, *pair, *texts, "--json").out)
    assert result["chrf"] > 30
    assert result["against"] is None if crashes else result["against"]["difference"] > -1

    mtpos("export", model, *pair, "--replace-tagger", "-o", f"{tmp_path}/out/")
    ours = mtpos("translate", *pair, "--model", model, stdin=news).stdout.splitlines()
    exported = stock("-d", tmp_path / "out").splitlines()
    # They differ a little, since the files hold part of the model, and their rules may overrule the grammar.
    assert len(ours) == len(exported)
    assert chrf(match_counts(*(list(map(bytes.decode, lines)) for lines in (ours, exported))).sum(0)) > 90
