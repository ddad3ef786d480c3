"""Pairs run from their XML sources, held against the stock programs."""

import re
import subprocess

import pytest
from rapidfuzz.distance import Levenshtein

from mtpos import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.pairs.from_source.regex import Regex
from support.helpers import MTPOS, mtpos, read_until, refusal
from support.sources import ACTIONS, DIX, FORMS, T1X, TEXT, WORDS, native, write_pair

DEMO = shipped_folder("data") / "demo"


def run(*command, stdin=b""):
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("key", "flag"), [("name", None), ("alt", "-a"), ("variant", "-v"), ("variant_right", "-r")]
)
def test_dictionary_features(apertium, tmp_path, key, flag):
    pair = write_pair(tmp_path, more=f'{key} = "x"')
    for side, stage, mode, data in [("lr", "analyser", "-a", TEXT), ("rl", "generator", "-g", FORMS)]:
        options = [flag, "x"] if flag and (flag, side) != ("-r", "rl") else []
        run("lt-comp", *options, side, tmp_path / "x.dix", tmp_path / "x.bin")
        stock = run("lt-proc", mode, tmp_path / "x.bin", stdin=data.encode())
        for size in (1, 7, 1000):
            assert native(pair, stage, data.encode(), size).decode() == stock.decode()


def test_pretransfer(apertium, tmp_path):
    data = b"^a<v>+b<prn># c d$ ^a<v># c+b<prn>$ ^c++<n>$[^]^*x#y$ ^a<v><@+X>$"
    assert native(write_pair(tmp_path), "pretransfer", data) == run("apertium-pretransfer", stdin=data)


@pytest.mark.parametrize("action", ACTIONS, ids=range(len(ACTIONS)))
def test_the_rule_language(apertium, tmp_path, action):
    pair = write_pair(tmp_path, rules=T1X.replace("ACTION", action))
    run("apertium-preprocess-transfer", tmp_path / "x.t1x", tmp_path / "x.bin")
    # Stock prints a superblank twice when a rule rejects.
    words = (WORDS.replace("[x]", " ") if "reject" in action else WORDS).encode()
    stock = run("apertium-transfer", "-b", tmp_path / "x.t1x", tmp_path / "x.bin", stdin=words)
    for size in (3, 1000):
        assert native(pair, "rules", words, size).decode() == stock.decode()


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


@pytest.mark.parametrize("expression", ["a(b|c)*d?", "(ab+)+|c", "[a-c]?[^a]", "(a*)*b", "a|", "[a\\-c]+"])
def test_regular_expressions_against_python(expression):
    regex = Regex(expression)
    paths = [("", regex.START)]
    for _ in range(4):
        paths = [(text + c, regex.advance(state, c)) for text, state in paths for c in "abcd-"]
        for text, state in paths:
            assert regex.accepts(state) == bool(re.fullmatch(expression, text)), text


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


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<par n="number"/>', '<par n="noun"/>', "line 4: the paradigm noun is not defined before"),
        ('<s n="sg"/>', '<s n="du"/>', "line 3: the tag du is not defined"),
        ("[0-9]+(", "[0-9]+((", "a `\\(` is never closed"),
    ],
)
def test_faulty_dictionaries(tmp_path, old, new, message):
    with pytest.raises(UserError, match=message):
        native(write_pair(tmp_path, DIX.replace(old, new)), "analyser", b"cat")


def test_chunking_rules_are_refused(tmp_path):
    pair = write_pair(tmp_path, rules=T1X.replace("ACTION", '<out><chunk name="x"/></out>'))
    assert "give its mode as --pair" in refusal("transfer", "--pair", pair, stdin="^a<n>$")
