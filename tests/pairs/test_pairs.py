import subprocess

import pytest

from mtpos import UserError
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.modes import read_mode
from mtpos.pairs.pair import load_pair
from mtpos.pairs.program import Program
from mtpos.pairs.stage import Watch
from support.helpers import MTPOS, mtpos, read_until, refusal


def test_mode_syntax(tmp_path):
    (tmp_path / "m.mode").write_text('#!/bin/sh\n\na \'x | $y\' "b c"|\\\n  lt-proc $1 "$2" z\\ z\n')
    assert [p.command for p in read_mode(tmp_path / "m.mode", True)] == [
        ("a", "x | $y", "b c"),
        ("lt-proc", "-g", "z z"),
    ]


@pytest.mark.parametrize("text", ["a; b", "a > b", "a $(b)", "a `b`", "a $HOME", "a 'b", "a || b", ""])
def test_shell_syntax_is_refused(text, tmp_path):
    (tmp_path / "m.mode").write_text(text)
    with pytest.raises(UserError, match="programs joined"):
        read_mode(tmp_path / "m.mode", True)


def test_a_working_directory(toy, tmp_path):
    modes = tmp_path / "apertium-a-b" / "modes"
    modes.mkdir(parents=True)
    for name in ("a-b", "b-a"):
        toy.write_mode(name, folder=modes)
    assert load_pair(modes.parent).name == "a-b"
    assert load_pair(f"{modes.parent}:b-a").name == "b-a"
    with pytest.raises(UserError, match="a-b, b-a"):
        load_pair(f"{modes.parent}:c")


def test_what_is_missing_is_named(toy, tmp_path):
    assert "no pair 'xx-yy'" in refusal("translate", "--pair", "xx-yy")
    (tmp_path / "m.mode").write_text("no-such-analyser | apertium-tagger | cat")
    assert "no-such-analyser is missing" in refusal("translate", "--pair", tmp_path / "m.mode")


def test_installed_modes(apertium):
    analyser = ["lt-proc", "apertium-wblank-attach"]
    assert [stage.name for stage in load_pair("spa-cat").before] == [*analyser, "cg-proc"]
    assert [stage.name for stage in load_pair("spa-cat", cg=False).before] == analyser
    assert load_pair("es-pt").after[0].name == "apertium-pretransfer"


@pytest.mark.parametrize("fault", ["crash", "hang", "swallow", "split", "buffer"])
def test_a_bad_segment_costs_only_itself(toy, fault):
    segments = [f"{'bad' if i in (0, 17, 18, 39) else 'good'} {i}" for i in range(40)]
    stages = [Program((str(toy.stage), "copy", *more)) for more in [("noisy",), (fault, "bad"), ()]]
    if fault == "hang":
        segments = segments[10:18]
    outputs = BatchRunner(stages, patience=1.5).run(segments)
    assert outputs == [None if "bad" in segment else segment for segment in segments]


def test_a_stage_that_always_fails_stops_the_run(toy):
    with pytest.raises(UserError, match="fails whatever it is given"):
        Program((str(toy.stage), "copy", "crash", "[")).run_segments([b"a", b"b"], Watch(5))


def test_remembered_lookups_change_nothing(apertium, corpora):
    lines = (corpora / "gold/spa-cat.tagged").read_text("utf-8").splitlines()[:60]
    readings = [
        " ".join("^" + unit.split("/")[-1] for unit in line.split(" ^")) for line in lines if "\\" not in line
    ]
    after = load_pair("spa-cat").after
    stream = "[]\0".join(readings).encode()
    for stage in after:
        stream = subprocess.run(stage.arguments(True), input=stream, capture_output=True).stdout
    assert BatchRunner(after).run(readings) == stream.decode().replace("[]", "").split("\0")[: len(readings)]


def test_translate_keeps_text_as_text(toy):
    text = "he books the room ^$/[]\\@<>\0\n\n\tthe  books"
    done = mtpos("translate", "--pair", toy.mode, "--model", toy.model, stdin=text)
    assert done.out == "él reserva el cuarto ^$/[]\\@<>\0\n\n\tel  libros"


def test_translate_answers_each_request(toy):
    command = [*MTPOS, "translate", "-z", "--pair", toy.mode, "--model", toy.model]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for _ in range(2):
            process.stdin.write(b"he flies\0")
            process.stdin.flush()
            assert read_until(process.stdout, b"\0") == "él pilota\0".encode()
        process.stdin.close()
        process.stdout.read()


def test_translate_reports_a_crash(toy, tmp_path):
    mode = toy.write_mode("crashing", "crash book", tmp_path)
    assert "toy-stage ended with" in refusal(
        "translate", "--pair", mode, "--model", toy.model, stdin="he books"
    )


@pytest.mark.parametrize("pair", ["spa-cat", "es-pt"])
def test_translate_is_apertium(apertium, corpora, pair):
    text = b"".join((corpora / "news/spa.txt").read_bytes().splitlines(True)[:80])
    stock = subprocess.run(["apertium", pair], input=text, capture_output=True, check=True).stdout
    assert mtpos("translate", "--pair", pair, stdin=text).stdout == stock
