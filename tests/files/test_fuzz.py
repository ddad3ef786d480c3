"""Damaged files give a result or a message, never a traceback. MTPOS_FUZZ_ROUNDS makes the search longer."""

import os
import random
import re
import zlib
from contextlib import suppress
from pathlib import Path

import pytest

from mtpos import UserError
from mtpos.decoding.flow import tag_chunks
from mtpos.decoding.table import Style
from mtpos.files.container import Container, pack_json, write_container
from mtpos.models.hmm.model import read_model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.models.loading import load_decoder
from mtpos.models.transducer.model import read_transducer
from mtpos.models.transducer.parsing import Parser
from mtpos.text.words import Part
from support.sources import ACTIONS, DIX, FORMS, T1X, TEXT, WORDS, native, write_pair
from support.tagsets import NO_NOUN, TSX

FIXTURES = Path(__file__).parents[1] / "fixtures"
ROUNDS = int(os.environ.get("MTPOS_FUZZ_ROUNDS", "150"))
STREAM = b"^He/He<prn><subj><m><sg>$[x] ^books/book<n><pl>/book<vblex><pres><sg>$ ^al/a<pr>+el<det># q/x$ ^z/*z$\0^$"
ODD_VALUES = [None, -1, 10**9, 1e300, 0, "", "x", [], {}, [[]], True]


def mutations(data, pieces=rb"."):
    for seed in range(ROUNDS):
        pick = random.Random(seed)
        parts = re.findall(pieces, data, re.DOTALL)
        for _ in range(pick.randint(1, 3)):
            place = pick.randrange(len(parts))
            parts[place] = pick.choice([b"", pick.choice(parts), parts[place] * 2, pick.randbytes(1)])
        yield b"".join(parts)


def xml_mutations(text):
    return mutations(text.encode(), rb"<[^<>]*/>|(?<=\")[^\"=<>]*(?=\")|<\w+|.")


def spoiled(value, pick):
    if isinstance(value, dict | list) and value and pick.random() < 0.9:
        key = pick.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = spoiled(value[key], pick)
        return value
    return pick.choice(ODD_VALUES)


def tag(path):
    return b"".join(tag_chunks(load_decoder(path), [STREAM], True, Style(remark=str)))


def survivors(attempt, cases):
    """How many cases gave a result; any exception but a UserError fails the test."""
    results = []
    for case in cases:
        with suppress(UserError):
            results.append(attempt(case))
    return len(results)


@pytest.mark.parametrize(
    "model", ["tagger-1.mtpos", "tagger-1-tsx.mtpos", "induced-1.mtpos", "exported.prob"]
)
def test_streams(model):
    decoder = load_decoder(FIXTURES / model)
    valid = (data for data in mutations(STREAM) if data.isascii())
    assert survivors(
        lambda data: b"".join(tag_chunks(decoder, [data], True, Style(all_analyses=True))), valid
    )


def test_prob_files(tmp_path):
    def attempt(data):
        (tmp_path / "m").write_bytes(data)
        return tag(tmp_path / "m")

    assert 0 < survivors(attempt, mutations((FIXTURES / "exported.prob").read_bytes())) < ROUNDS


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.glob("*-1*.mtpos")))
def test_model_files_whose_checksums_are_right(name, tmp_path):
    stored = Container(FIXTURES / name)

    def attempt(seed):
        pick, sections = random.Random(seed), {key: bytes(data) for key, data in stored.sections.items()}
        key = pick.choice(list(sections))
        try:
            sections[key] = pack_json(spoiled(stored.json(key), pick))
        except (ValueError, zlib.error):
            sections[key] = pick.choice([sections[key][4:], pick.randbytes(len(sections[key]))])
        write_container(tmp_path / "m", stored.kind, 1, sections)
        if stored.kind == "transducer":
            return Parser(read_transducer(tmp_path / "m")).translate(["el", "gato", "zorro", "rojo"])
        return tag(tmp_path / "m"), stored.kind == "tagger" and read_evidence(read_model(tmp_path / "m"))

    assert 0 < survivors(attempt, range(ROUNDS)) < ROUNDS


def test_tagsets(tmp_path):
    def attempt(data):
        (tmp_path / "t").write_bytes(data)
        return read_tsx(tmp_path / "t").states([Part("a", "vblex.sg"), Part("b", "prn.sg")])

    assert survivors(attempt, xml_mutations(TSX.format(rules=NO_NOUN)))


def test_dictionaries_and_rules(tmp_path):
    pair = write_pair(tmp_path, rules="x")

    def attempt(case):
        name, data = case
        (tmp_path / name).write_bytes(data)
        jobs = (
            {"rules": WORDS}
            if name == "x.t1x"
            else {"analyser": TEXT, "generator": FORMS, "bilingual": FORMS}
        )
        return [native(pair, stage, text.encode()) for stage, text in jobs.items()]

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
