"""Whole pairs run from their XML sources."""

import re
import subprocess

import pytest
from rapidfuzz.distance import Levenshtein

from mtpos.base.shipped import shipped_folder
from support.helpers import MTPOS, mtpos, read_until
from support.programs import run
from support.sources import DIX, native, write_pair

DEMO = shipped_folder("data") / "demo"


def test_each_stage_of_a_real_pair(apertium, corpora, tmp_path):
    dix, installed = corpora / "dix/apertium-es-pt", apertium.parent / "apertium-es-pt"
    sources = {"analyser": "es", "bilingual": "es-pt", "generator": "pt", "postgenerator": "post-pt"}
    pair = tmp_path / "es-pt.toml"
    pair.write_text(
        "".join(f'{k} = "{dix}.{v}.dix"\n' for k, v in sources.items()) + f'rules = "{installed}/es-pt.t1x"'
    )
    for key, name in sources.items():
        run("lt-comp", "rl" if key == "generator" else "lr", f"{dix}.{name}.dix", tmp_path / key)
    data = run("apertium-destxt", corpora / "news/spa.txt")
    for name, *command in [
        ("analyser", "lt-proc", tmp_path / "analyser"),
        (None, "apertium-tagger", "-g", installed / "es-pt.prob"),
        ("pretransfer", "apertium-pretransfer"),
        ("bilingual", "lt-proc", "-b", tmp_path / "bilingual"),
        ("rules", "apertium-transfer", "-b", installed / "es-pt.t1x", installed / "es-pt.t1x.bin"),
        ("generator", "lt-proc", "-g", tmp_path / "generator"),
        ("postgenerator", "lt-proc", "-p", tmp_path / "postgenerator"),
    ]:
        data, given = run(*command, stdin=data), data
        if name:
            ours, stock = (
                re.findall(rb"\^[^$]*\$|[^\s^]+", output) for output in (native(pair, name, given), data)
            )
            assert len(stock) > 20_000 and Levenshtein.distance(ours, stock) < 0.0005 * len(stock), name


@pytest.mark.parametrize("pair", [DEMO / "eng-spa.toml", "spa-cat"], ids=["native", "installed"])
def test_the_filters_add_up_to_translate(pair, toy, request):
    if pair == "spa-cat":
        request.getfixturevalue("apertium")
    data = text = b"The girl is old. La casa ^$/[]\\@<>{}~ es\n\n\tblanca.\n"
    for command in (
        ["analyze", "--pair", pair],
        ["tag", toy.model],
        ["transfer", "--pair", pair],
        ["generate", "--pair", pair],
    ):
        data = mtpos(*command, stdin=data).stdout
    assert data == mtpos("translate", "--pair", pair, "--model", toy.model, stdin=text).stdout
    assert b" ^$/[]\\@<>{}~ " in data and (b"La ni\xc3\xb1a es vieja." in data) == (pair != "spa-cat")


def test_requests_on_an_open_pipe(toy):
    command = [*MTPOS, "translate", "-z", "--pair", DEMO / "eng-spa.toml", "--model", toy.model]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for request, answer in [(b"to the old hotel", b"al hotel viejo"), (b"from a car", b"de un coche")]:
            process.stdin.write(request + b"\0")
            process.stdin.flush()
            assert read_until(process.stdout, b"\0") == answer + b"\0"
        process.communicate()


def test_the_cache_follows_the_source(tmp_path):
    pair = write_pair(tmp_path)
    assert native(pair, "analyser", b"dogs") == b"^dogs/*dogs$"
    write_pair(tmp_path, DIX.replace("Paris", "dog"))
    assert native(pair, "analyser", b"dogs") == b"^dogs/dog<n><pl>$"
