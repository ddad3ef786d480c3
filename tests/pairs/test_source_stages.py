"""Each stage of a pair from source.

`stock-stages.json` has what lttoolbox 3.7.1 and Apertium 3.8.3 print for the input of `support.sources`. We are
held to it everywhere, and it is held to the stock programs where they are installed.
"""

import json
import re
from pathlib import Path

import pytest

from mtpos import UserError
from mtpos.pairs.from_source.regex import Regex
from support.helpers import mtpos
from support.programs import run
from support.sources import ACTIONS, FORMS, T1X, TEXT, WORDS, lit, native, say, write_pair

STOCK = json.loads((Path(__file__).parent / "stock-stages.json").read_text("utf-8"))
# A key of a pair file, and lt-comp's option for it. `name` selects nothing.
SELECTIONS = {"name": None, "alt": "-a", "variant": "-v", "variant_right": "-r"}
JOINS = "^a<v>+b<prn># c d$ ^a<v># c+b<prn>$ ^c++<n>$[^]^*x#y$ ^a<v><@+X>$ [[w]]^a<v>+b<prn>$"
CONTRACTIONS = """<dictionary><section id="main" type="standard">
<e><p><l><a/>de<b/>el<b/></l><r>del<b/></r></p></e><e><p><l><a/>y<b/>i</l><r>e<b/>i</r></p></e>
<e><p><l>sss</l><r>ss</r></p></e><e><p><l><a/>xun<b/></l><r>un<b/></r></p></e><e><p><l><a/>le<b/>a</l><r>l'a</r></p></e>
</section></dictionary>"""
GENERATED = (
    "~de el gato ~De el gato ~DE EL GATO ~de El gato ~de la gata ~Xun gato agua ~y[<b>]isla Schlosssaal ~de[<i>] el  x"
    " ~le[<i>]ami x [[a]]~de[[/]] el x [[a]]~y[[/]] [[b]]isla[[/]] \\[ ~de el\n"
)


def output_of(pair, stage, text):
    """It must be the same however the input is cut into chunks."""
    [output] = {native(pair, stage, text.encode(), size) for size in (1, 3, 7, 1000)}
    return output.decode()


def words_for(action):
    # When a rule rejects, stock prints a superblank twice, and may lose a word that has a word-bound blank.
    return WORDS.replace("[x]", " ").splitlines(True)[0] if "reject" in action else WORDS


def stock_dictionary_outputs(folder, key):
    write_pair(folder)
    outputs = {}
    for side, stage, mode, text in [("lr", "analyser", "-a", TEXT), ("rl", "generator", "-g", FORMS)]:
        flag = SELECTIONS[key]
        options = [flag, "x"] if flag and (flag, side) != ("-r", "rl") else []
        run("lt-comp", *options, side, folder / "x.dix", folder / "x.bin")
        outputs[stage] = run("lt-proc", mode, folder / "x.bin", stdin=text.encode()).decode()
    return outputs


def stock_rule_output(folder, action):
    write_pair(folder, rules=T1X.replace("ACTION", action))
    files = [folder / "x.t1x", folder / "x.bin"]
    run("apertium-preprocess-transfer", *files)
    return run("apertium-transfer", "-b", *files, stdin=words_for(action).encode()).decode()


def stock_post_generation(folder):
    (folder / "post.dix").write_text(CONTRACTIONS)
    run("lt-comp", "lr", folder / "post.dix", folder / "post.bin")
    return run("lt-proc", "-p", folder / "post.bin", stdin=GENERATED.encode()).decode()


def stock_outputs(folder):
    return {
        "dictionaries": {key: stock_dictionary_outputs(folder, key) for key in SELECTIONS},
        "pretransfer": run("apertium-pretransfer", stdin=JOINS.encode()).decode(),
        "postgenerator": stock_post_generation(folder),
        "rules": [stock_rule_output(folder, action) for action in ACTIONS],
    }


def test_the_recorded_outputs_are_those_of_stock(apertium, tmp_path):
    assert stock_outputs(tmp_path) == STOCK


@pytest.mark.parametrize("key", SELECTIONS)
def test_dictionary_features(tmp_path, key):
    pair = write_pair(tmp_path, more=f'{key} = "x"')
    assert output_of(pair, "analyser", TEXT) == STOCK["dictionaries"][key]["analyser"]
    assert output_of(pair, "generator", FORMS) == STOCK["dictionaries"][key]["generator"]


def test_pretransfer(tmp_path):
    assert output_of(write_pair(tmp_path), "pretransfer", JOINS) == STOCK["pretransfer"]


@pytest.mark.parametrize("number", range(len(ACTIONS)))
def test_the_rule_language(tmp_path, number):
    pair = write_pair(tmp_path, rules=T1X.replace("ACTION", ACTIONS[number]))
    assert output_of(pair, "rules", words_for(ACTIONS[number])) == STOCK["rules"][number]


def test_variables_last_until_the_end_of_a_segment(tmp_path):
    action = f"<append n='x'>{lit('!')}</append>" + say("<var n='x'/>")
    pair = write_pair(tmp_path, rules=T1X.replace("ACTION", action))
    words = "^a<n><sg>/a<n>$ ^b<v>/b<v>$"
    printed = mtpos(
        "transfer", "-z", "--pair", pair, "--only", "rules", stdin=f"{words} {words}\0{words}\0"
    ).out
    assert printed == "^first!$ ^first!!$\0^first!$\0"


@pytest.mark.parametrize(
    ("unit", "translation"),
    [
        ("cat<n><sg>", "cat"),
        ("Cat<n><pl><x><y>", "Cats<x><y>"),
        ("cat<n>", "@cat<n>"),
        ("dog<n><sg>", "@dog<n><sg>"),
        ("*cat", "*cat"),
        ("İnek<n><sg>", "Inek"),
    ],
)
def test_bilingual_look_up(tmp_path, unit, translation):
    pair = write_pair(tmp_path, more='direction = "rl"')
    assert output_of(pair, "bilingual", f"^{unit}$") == f"^{unit}/{translation}$"


def test_post_generation(tmp_path):
    (tmp_path / "post.dix").write_text(CONTRACTIONS)
    pair = write_pair(tmp_path, more='postgenerator = "post.dix"')
    assert output_of(pair, "postgenerator", GENERATED) == STOCK["postgenerator"]


def test_an_entry_with_no_tags(tmp_path):
    dix = "<dictionary><section><e><p><l>etc</l><r>usw</r></p></e></section></dictionary>"
    assert output_of(write_pair(tmp_path, dix), "bilingual", "^etc$") == "^etc/usw$"
    with pytest.raises(UserError, match="type separable"):
        native(
            write_pair(tmp_path, dix.replace("<dictionary>", '<dictionary type="separable">')),
            "bilingual",
            b"^a$",
        )


def test_an_unfinished_unit_is_reported_with_its_line(tmp_path):
    with pytest.raises(UserError, match="input of the generator, line 3: the input ends inside the unit"):
        native(write_pair(tmp_path), "generator", b"^cat<v>$\n\n^cat<v", size=4)


@pytest.mark.parametrize("expression", ["a(b|c)*d?", "(ab+)+|c", "[a-c]?[^a]", "(a*)*b", "a|", "[a\\-c]+"])
def test_regular_expressions_against_python(expression):
    regex = Regex(expression)
    states = [("", regex.START)]
    for _ in range(4):
        states = [(text + c, regex.advance(state, c)) for text, state in states for c in "abcd-"]
        for text, state in states:
            assert regex.accepts(state) == bool(re.fullmatch(expression, text)), text
