"""Faulty dictionaries, rules and pair files give a result or a message, never a traceback."""

import pytest

from mtpos import UserError
from support.fuzzing import survivors, xml_mutations
from support.helpers import refusal
from support.sources import ACTIONS, DIX, FORMS, T1X, TEXT, WORDS, native, write_pair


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


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("<choose><when/></choose>", "a <test> stands first in each <when>"),
        ("<call-macro n='lost'/>", "the macro lost is not defined"),
        ("<let><lit v='a'/><lit v='b'/></let>", "<let> changes a <clip> or a <var>, not <lit>"),
        ("<out><clip pos='x' part='lem'/></out>", "pos must be a number"),
    ],
)
def test_faulty_rules(tmp_path, action, message):
    with pytest.raises(UserError, match=f"line 9: {message}"):
        native(write_pair(tmp_path, rules=T1X.replace("ACTION", action)), "rules", b"")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('direction = "up"', "the direction cannot be 'up'"),
        ('transducer = "x.dix"', "it needs one way to transfer"),
        ('rules = "lost.t1x"', "its rules, .*lost.t1x, is missing"),
    ],
)
def test_faulty_pair_files(tmp_path, line, message):
    with pytest.raises(UserError, match=message):
        native(write_pair(tmp_path, more=line), "analyser", b"")


def test_dictionaries_and_rules(tmp_path):
    pair = write_pair(tmp_path, rules="x")
    inputs = {"x.dix": {"analyser": TEXT, "generator": FORMS, "bilingual": FORMS}, "x.t1x": {"rules": WORDS}}

    def attempt(case):
        name, data = case
        (tmp_path / name).write_bytes(data)
        return [native(pair, stage, text.encode()) for stage, text in inputs[name].items()]

    assert survivors(attempt, (("x.dix", data) for data in xml_mutations(DIX)))
    rules = T1X.replace("ACTION", "".join(action for action in ACTIONS[4:] if "reject" not in action))
    assert survivors(attempt, (("x.t1x", data) for data in xml_mutations(rules)))


def test_entities_are_never_loaded(tmp_path):
    (tmp_path / "secret").write_text("secret")
    dix = f'<!DOCTYPE dictionary [<!ENTITY e SYSTEM "{tmp_path}/secret">]>' + DIX.replace("Paris", "&e;")
    with pytest.raises(UserError, match="the entity &e; is not expanded"):
        native(write_pair(tmp_path, dix), "analyser", b"secret")


@pytest.mark.parametrize(
    ("depth", "entry", "message"), [(60, "", "nested more than"), (30, "<e><i/></e>", "paths through")]
)
def test_runaway_paradigms(tmp_path, depth, entry, message):
    pardefs = '<pardef n="0"><e><i/></e></pardef>' + "".join(
        f'<pardef n="{n + 1}"><e><par n="{n}"/><par n="{n}"/></e>{entry}</pardef>' for n in range(depth)
    )
    dix = f'<dictionary><pardefs>{pardefs}</pardefs><section><e><i>a</i><par n="{depth}"/></e></section></dictionary>'
    with pytest.raises(UserError, match=message):
        native(write_pair(tmp_path, dix), "analyser", b"a")


def test_a_macro_that_calls_itself(tmp_path):
    call = "<call-macro n='copy'/>"
    rules = T1X.replace("ACTION", call).replace("</def-macro>", call + "</def-macro>")
    with pytest.raises(UserError, match="without end"):
        native(write_pair(tmp_path, rules=rules), "rules", WORDS.encode())
