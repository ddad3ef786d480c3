"""Damaged models, tagsets and streams give a result or a message, never a traceback."""

import random
import zlib
from pathlib import Path

import pytest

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
from support.fuzzing import ROUNDS, mutations, survivors, xml_mutations
from support.tagsets import NO_NOUN, TSX

FIXTURES = Path(__file__).parents[1] / "fixtures"
STREAM = b"^He/He<prn><subj><m><sg>$[x] ^books/book<n><pl>/book<vblex><pres><sg>$ ^al/a<pr>+el<det># q/x$ ^z/*z$\0^$"
ODD_VALUES = [None, -1, 10**9, 1e300, 0, "", "x", [], {}, [[]], True]


def spoiled(value, pick):
    if isinstance(value, dict | list) and value and pick.random() < 0.9:
        key = pick.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = spoiled(value[key], pick)
        return value
    return pick.choice(ODD_VALUES)


def tag(path):
    return b"".join(tag_chunks(load_decoder(path), [STREAM], True, Style(remark=str)))


@pytest.mark.parametrize(
    "model", ["tagger-1.mtpos", "tagger-1-tsx.mtpos", "tagger-2.mtpos", "induced-1.mtpos", "exported.prob"]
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


@pytest.mark.parametrize("name", sorted(path.name for path in FIXTURES.glob("*.mtpos")))
def test_model_files_whose_checksums_are_right(name, tmp_path):
    stored = Container(FIXTURES / name)

    def attempt(seed):
        pick, sections = random.Random(seed), {key: bytes(data) for key, data in stored.sections.items()}
        key = pick.choice(list(sections))
        try:
            sections[key] = pack_json(spoiled(stored.json(key), pick))
        except (ValueError, zlib.error):
            sections[key] = pick.choice([sections[key][4:], pick.randbytes(len(sections[key]))])
        write_container(tmp_path / "m", stored.kind, stored.version, sections)
        if stored.kind == "transducer":
            return Parser(read_transducer(tmp_path / "m")).translate(["el", "gato", "zorro", "rojo"])
        return tag(tmp_path / "m"), stored.kind == "tagger" and read_evidence(read_model(tmp_path / "m"))

    assert 0 < survivors(attempt, range(ROUNDS)) < ROUNDS


def test_tagsets(tmp_path):
    def attempt(data):
        (tmp_path / "t").write_bytes(data)
        return read_tsx(tmp_path / "t").states([Part("a", "vblex.sg"), Part("b", "prn.sg")])

    assert survivors(attempt, xml_mutations(TSX.format(rules=NO_NOUN)))
