"""The compiled path is held to the plain one."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mtpos
from mtpos.algorithms import viterbi
from mtpos.decoding import compiled, flow, interpreted, table
from mtpos.decoding.flow import tag_chunks
from mtpos.decoding.table import Style
from mtpos.models.loading import load_decoder
from support.toy_stage import analyse


def both_ways(decoder, data, monkeypatch, size, null_flush=False, style=None):
    chunks = [data[i : i + size] for i in range(0, len(data), size)]
    monkeypatch.setattr(flow, "_COMPILE_AFTER_BYTES", 1 << 60)
    monkeypatch.setattr(flow, "_LOAD_AFTER_BYTES", 1 << 60)
    plain = b"".join(tag_chunks(decoder, [data], null_flush, style))
    monkeypatch.setattr(flow, "_COMPILE_AFTER_BYTES", 0)
    monkeypatch.setattr(flow, "_LONG_STRETCH_BYTES", 0)
    assert b"".join(tag_chunks(decoder, chunks, null_flush, style)) == plain
    return plain


@pytest.fixture(scope="module")
def kernels_and_table(toy):
    unit_table = table.UnitTable(load_decoder(toy.model), Style(surface=True))
    tagger = compiled.CompiledTagger(unit_table)
    assert tagger.load(may_compile=True)
    return tagger, unit_table


@given(st.text("aaa^^$$//*[]\\é", max_size=60).map(str.encode), st.booleans())
def test_any_bytes_are_read_and_written_alike(kernels_and_table, data, finish):
    tagger, unit_table = kernels_and_table
    plain_table = table.UnitTable(unit_table.decoder, Style(surface=True))
    expected = interpreted.tag_stretch(plain_table, data, plain_table.start, finish)
    assert tagger.tag_stretch(data, unit_table.start, finish) == expected


@pytest.mark.parametrize("seed", range(10))
def test_random_streams(toy, monkeypatch, seed):
    generator = random.Random(seed)
    pieces = [*map(analyse, ["he", "books", "room", "flies", "the"]), "^$", " ", "[^$]", "\\^", "é", "\0"]
    data = "".join(generator.choice([*pieces, analyse(f"new{i}")]) for i in range(400)).encode()
    monkeypatch.setattr(table, "_MAX_CANDIDATES", 20)
    style = Style(*[generator.random() < 0.5 for _ in range(3)])
    both_ways(load_decoder(toy.model), data, monkeypatch, generator.randint(1, 300), seed % 2, style)


def test_two_threads_tag_as_one_does(toy, case_models, monkeypatch):
    monkeypatch.setattr(compiled, "_SHARED_TOKENS", 40)
    for model, text in [(toy.model, toy.analysed), (case_models / "wide", case_models / "text")]:
        both_ways(load_decoder(model), text.read_bytes()[:60_000].rpartition(b"\n")[0], monkeypatch, 3000)


def test_a_very_long_ambiguous_run(toy, monkeypatch):
    words = random.Random(0).choices(["books", "room", "flies"], k=2 * viterbi.MAX_RUN + 50)
    output = both_ways(load_decoder(toy.model), analyse(" ".join(words)).encode(), monkeypatch, 50_000)
    assert output.count(b"^") == len(words)


@pytest.mark.parametrize("size", [997, 20_000, 1 << 20])
def test_a_model_that_changes_its_open_class(apertium, corpora, monkeypatch, size):
    monkeypatch.setattr(compiled, "_SHARED_TOKENS", 40)
    decoder = load_decoder(apertium.parent / "apertium-spa-cat/spa-cat.prob")
    both_ways(decoder, (corpora / "gold/spa-cat.untagged").read_bytes(), monkeypatch, size)


def test_short_input_loads_no_numpy(toy):
    code = (
        f"import sys, mtpos.cli as c; c._execute(['tag', {str(toy.model)!r}]); print('numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], input=b"^a/a<n>$", capture_output=True, check=True)
    assert done.stdout == b"^a<n>$False\n"


def test_stored_kernels_need_no_numba_and_a_server_never_waits_for_the_compiler(toy, tmp_path):
    # An edit gives the kernels a new name, under which nothing is stored yet.
    shutil.copytree(Path(mtpos.__file__).parent, tmp_path / "mtpos")
    with open(tmp_path / "mtpos/algorithms/viterbi.py", "a") as source:
        source.write("# edited\n")
    code = f"""
import sys, mtpos.cli, mtpos.decoding.machine_code as code
mtpos.cli._execute(["tag", "-z", {str(toy.model)!r}])
print(bool(code._loaded), "numba" in sys.modules, file=sys.stderr)
"""

    def loads_kernels_and_numba(stream):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", code]
        return subprocess.run(
            command, input=stream, cwd=tmp_path, env=environment, capture_output=True
        ).stderr

    requests = (analyse("he books the room") + "\0").encode() * 3000
    assert loads_kernels_and_numba(requests) == b"False False\n"
    assert loads_kernels_and_numba(toy.analysed.read_bytes() * 80) == b"True True\n"
    assert loads_kernels_and_numba(requests) == b"True False\n"
    [stored] = (tmp_path / "cache").glob("kernels-*")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert loads_kernels_and_numba(requests) == b"False False\n"


def test_an_install_where_nothing_can_be_cached(toy, tmp_path):
    # A file where each cache folder would go stops root too.
    shutil.copytree(
        Path(mtpos.__file__).parent, tmp_path / "mtpos", ignore=shutil.ignore_patterns("__pycache__")
    )
    for package in tmp_path.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    environment = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], os.devnull)
    command = [sys.executable, "-m", "mtpos", "tag", toy.model]
    done = subprocess.run(
        command, input=toy.analysed.read_bytes() * 80, cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.stdout.decode() == mtpos.load_tagger(toy.model).tag(toy.analysed.read_text()) * 80, (
        done.stderr
    )
