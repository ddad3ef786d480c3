"""Pairs run from their XML sources, held against the stock programs."""

import re
import subprocess

import pytest
from rapidfuzz.distance import Levenshtein

from helpers import MTPOS, mtpos, read_until, refusal
from mtpos import UserError
from mtpos.native.regex import Regex
from mtpos.pairs.pair import load_pair
from mtpos.shipped import shipped_folder

DEMO = shipped_folder("data") / "demo"
TAGS = "".join(f'<sdef n="{tag}"/>' for tag in ("n", "v", "sg", "pl", "num", "sent", "prn"))
DIX = f"""<dictionary><alphabet>abc'</alphabet>
<sdefs>{TAGS}</sdefs><pardefs>
<pardef n="number"><e><p><l/><r><s n="sg"/></r></p></e><e><p><l>s</l><r><s n="pl"/></r></p></e></pardef>
<pardef n="noun"><e><p><l/><r><s n="n"/></r></p><par n="number"/></e></pardef>
<pardef n="verb"><e><p><l/><r><s n="v"/></r></p></e>
  <e r="LR"><p><l>it</l><r><s n="v"/><j/>it<s n="prn"/></r></p></e></pardef>
</pardefs><section id="main" type="standard">
<e><i>cat</i><par n="noun"/></e><e><i>cat</i><par n="verb"/></e><e><i>Paris</i><par n="noun"/></e>
<e><i>cat<b/>flap</i><par n="noun"/></e><e><i>a/b</i><par n="noun"/></e>
<e><i>take</i><par n="verb"/><p><l><b/>off</l><r><g><b/>off</g></r></p></e>
<e r="RL"><i>rl</i><par n="noun"/></e><e i="yes"><i>no</i><par n="noun"/></e>
<e alt="x"><i>alt</i><par n="noun"/></e><e v="x"><i>vx</i><par n="noun"/></e><e v="y"><i>vy</i><par n="noun"/></e>
<e vr="x"><i>vr</i><par n="noun"/></e><e vl="x"><i>vl</i><par n="noun"/></e>
<e><p><l>Mr.</l><r>mister</r></p><par n="noun"/></e>
</section><section id="end" type="inconditional">
<e><re>[0-9]+([.][0-9]+)?</re><p><l/><r><s n="num"/></r></p></e><e><re>([.!]|(\\?)+)</re><p><l/><r><s n="sent"/></r></p></e>
</section><section id="z" type="postblank"><e><p><l>l'</l><r>le<s n="prn"/></r></p></e></section></dictionary>"""
TEXT = (
    "cat Cats CATS catit cat flaps cat flat cat[<b>]flap paris PARIS a\\/b take off takeit off TAKE OFF rl no alt vx vy"
    " vr vl Mr. 3.14cat 3. ?? l'cat é_x \\[\\^ [[b]]cat[[/]] \n"
)
FORMS = (
    "^cat<n><pl>$ ^Cat<v>$ ^CAT<n><sg>$[x]^take<v># off$ ^cat<v>+it<prn>$ ^rl<n><sg>$ ^*x$ ^@y<n>$ ^cat<n>$ "
)
FORMS += " ".join(f"^{word}<n><sg>$" for word in ("alt", "vx", "vy", "vr", "vl", "a\\/b")) + " ^12<num>$\n"


def run(*command, stdin=b""):
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, check=True).stdout


def write_pair(folder, dix=DIX, rules=None, more=""):
    (folder / "x.dix").write_text(dix)
    if rules:
        (folder / "x.t1x").write_text(rules)
    keys = 'analyser = "x.dix"\nbilingual = "x.dix"\ngenerator = "x.dix"\n' + 'rules = "x.t1x"\n' * bool(
        rules
    )
    (folder / "x.toml").write_text(keys + more)
    return folder / "x.toml"


def native(pair, name, data, size=1 << 20):
    pair = load_pair(pair)
    stage = next(stage for stage in pair.before + pair.after if stage.name == name)
    return b"".join(stage.filter([data[i : i + size] for i in range(0, len(data), size)], False))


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


def clip(part, position=1, side="tl"):
    return f'<clip pos="{position}" side="{side}" part="{part}"/>'


def say(*values):
    return f"<out><lu>{''.join(values)}</lu></out>"


def ask(test):
    return f"<choose><when><test>{test}</test>{say(lit('y'))}</when><otherwise>{say(lit('n'))}</otherwise></choose>"


def lit(text):
    return f'<lit v="{text}"/>'


T1X = f"""<transfer><section-def-cats><def-cat n="any"><cat-item tags="*"/></def-cat>
<def-cat n="noun"><cat-item tags="n.*"/><cat-item lemma="run" tags="v"/></def-cat></section-def-cats>
<section-def-attrs><def-attr n="nbr"><attr-item tags="sg"/><attr-item tags="pl"/></def-attr>
<def-attr n="kind"><attr-item tags="n"/><attr-item tags="n.acr"/></def-attr></section-def-attrs>
<section-def-vars><def-var n="x" v="first"/></section-def-vars>
<section-def-lists><def-list n="l"><list-item v="ga"/><list-item v="to"/><list-item v="gato"/></def-list></section-def-lists>
<section-def-macros><def-macro n="copy" npar="2"><let>{clip("nbr")}{clip("nbr", 2)}</let></def-macro></section-def-macros>
<section-rules><rule><pattern><pattern-item n="noun"/><pattern-item n="any"/></pattern><action>ACTION</action></rule>
<rule><pattern><pattern-item n="noun"/></pattern><action>{say(lit("alone"))}</action></rule></section-rules></transfer>"""
WORDS = (
    "^Cat<n><sg>/Gato<n><m><sg>/minino<n><m><sg>$[x]^take# off<v><pl>/ir# se<v><pl>$ ^*z/*z$ ^UN<n><pl>/ONU<n><acr><pl>$"
    " ^q<adv>/@q<adv>$ ^Run<v>/correr<v>$ ^to<pr>/$ ^to<pr>/$ ^cat<n><pl>/gato<n><m><pl>$\n"
)
ACTIONS = [
    *[
        say(clip(part, 2), lit("|"), clip(part, 1, "sl"), clip(part))
        for part in ("lem", "lemh", "lemq", "tags", "kind")
    ],
    f"<out><lu>{clip('whole', 2)}</lu><b/><lu>{clip('whole')}</lu><b pos='1'/></out>",
    f"<out><mlu><lu>{clip('whole')}</lu><lu>{clip('lemh', 2)}</lu><lu>{clip('lemq', 2)}</lu></mlu></out>",
    f"<call-macro n='copy'><with-param pos='2'/><with-param pos='1'/></call-macro>{say(clip('whole', 2))}",
    f"<append n='x'>{clip('lem')}<lit-tag v='a.b'/></append>" + say("<var n='x'/>"),
    f"<let><var n='x'/><concat>{clip('nbr')}{lit('!')}</concat></let><let>{clip('lem')}<var n='x'/></let>{say(clip('whole'))}",
    f"<modify-case>{clip('lem', 2)}<case-of pos='1' side='sl' part='lem'/></modify-case>{say(clip('whole', 2))}",
    say(f"<get-case-from pos='1'>{lit('word')}</get-case-from>"),
    say("<clip pos='1' side='tl' part='nbr' link-to='3'/>"),
    "<reject-current-rule shifting='no'/>",
    *[
        ask(f"<{test}{case}>{clip('lem')}{other}</{test}>")
        for case in ("", " caseless='yes'")
        for test, other in [
            ("equal", lit("gato")),
            ("begins-with", lit("ga")),
            ("ends-with", lit("nu")),
            ("contains-substring", lit("Or")),
            *[(test, "<list n='l'/>") for test in ("in", "begins-with-list", "ends-with-list")],
        ]
    ],
    ask(
        f"<and><not><equal>{clip('nbr')}{lit('')}</equal></not><or><equal>{clip('nbr')}{clip('nbr', 2)}</equal>"
        f"<equal>{clip('lem')}{lit('ONU')}</equal></or></and>"
    ),
]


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
        paths = [(text + c, regex.step(state, c)) for text, state in paths for c in "abcd-"]
        for text, state in paths:
            assert bool(state & regex.finals) == bool(re.fullmatch(expression, text)), text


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
