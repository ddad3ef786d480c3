import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtpos import UserError, load_tagger
from mtpos.decoding import flow
from mtpos.decoding.flow import tag_chunks
from mtpos.models.loading import load_decoder
from support.helpers import MTPOS, check_stream_cases, mtpos, read_until, refusal
from support.toy_stage import analyse

PIECES = [analyse(word) for word in ("he", "books", "the", "room", "zorbal")] + [
    "^$",
    " ",
    "\n",
    "[^$]",
    "\\^",
    "é",
]


def test_stream_cases(corpora, toy):
    check_stream_cases(corpora, toy.model)


def test_flags(toy):
    stream = analyse("he books zorbal")
    assert (
        mtpos("tag", "-gp", toy.model, stdin=stream).out
        == "^he/he<prn><sg>$ ^books/book<vblex><sg>$ ^zorbal/*zorbal$"
    )
    assert "^=books/book<vblex><sg>/book<n><pl>$" in mtpos("tag", toy.model, "-mf", stdin=stream).out
    done = mtpos("tag", "-d", toy.model, stdin="^a/a<zz>$")
    assert done.out == "^a<zz>$" and "a<zz>" in done.err


@given(st.lists(st.sampled_from([*PIECES, "\0"]), max_size=25), st.integers(1, 40), st.booleans())
def test_chunking_changes_nothing(toy, pieces, size, null_flush):
    decoder, data = load_decoder(toy.model), "".join(pieces).encode()
    chunks = [data[i : i + size] for i in range(0, len(data), size)]
    try:
        whole = b"".join(tag_chunks(decoder, [data], null_flush))
    except UserError:
        assert b"$ " not in data
        return
    assert b"".join(tag_chunks(decoder, chunks, null_flush)) == whole
    assert whole.count(b"^") == data.count(b"^")


def test_a_huge_superblank_passes_through(toy, monkeypatch):
    monkeypatch.setattr(flow, "_MAX_HELD_BYTES", 100)
    blank = b"[" + b"^x\\]$ " * 500 + b"]"
    data = analyse("he books").encode() + blank + analyse("the room").encode()
    outputs = list(tag_chunks(load_decoder(toy.model), [data[i : i + 7] for i in range(0, len(data), 7)]))
    assert b"".join(outputs) == b"^he<prn><sg>$ ^book<vblex><sg>$" + blank + b"^the<det>$ ^room<n><sg>$"
    assert max(map(len, outputs)) < 200


def test_backing_off(toy):
    tag = load_tagger(toy.model).tag
    # New lemmas, new tag strings, and a class never seen.
    unit = "^x/zap<n><du><@OBJ>/zap<vblex><sg><neg>/zap<odd>$"
    assert tag("^he/he<prn><sg>$" + unit + "^the/the<det>$") == "^he<prn><sg>$^zap<vblex><sg><neg>$^the<det>$"
    assert tag("^the/the<det>$" + unit + "^./.<sent>$") == "^the<det>$^zap<n><du><@OBJ>$^.<sent>$"


def test_answers_at_each_nul_on_an_open_pipe(toy):
    with subprocess.Popen(
        [*MTPOS, "tag", "-z", toy.model], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as tagger:
        for request, answer in [("", b""), ("the room", b"^the<det>$ ^room<n><sg>$")] * 2:
            tagger.stdin.write(analyse(request).encode() + b"\0")
            tagger.stdin.flush()
            assert read_until(tagger.stdout, b"\0") == answer + b"\0"


def test_ends_quietly_on_a_closed_pipe(toy, tmp_path):
    (tmp_path / "long").write_bytes(toy.analysed.read_bytes() * 60)
    command = [*MTPOS, "tag", toy.model, tmp_path / "long"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tagger:
        tagger.stdout.read(10)
        tagger.stdout.close()
        assert tagger.stderr.read() == b""


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"He books the room.\n", "analyser first"),
        (b"^a/a<n>$\n^b/b<n", "line 2: the input ends inside"),
        (b"^a/a<n>$\n^\xe9/\xe9<n>$", "line 2: this is not valid UTF-8"),
        (b"^a" + b"".join(b"/a%d<n>" % i for i in range(1001)) + b"$", "more than 1000 analyses"),
        (b"^" + b"a" * (2 << 20) + b"$", "a unit is longer"),
    ],
    ids=range(5),
)
def test_bad_input_leaves_no_output(toy, tmp_path, data, message):
    assert message in refusal("tag", toy.model, "-", tmp_path / "out", stdin=data)
    assert not list(tmp_path.iterdir())


def test_bad_models(toy, tmp_path):
    data = toy.model.read_bytes()
    for damaged, message in [(data[:-5], "damaged"), (data.replace(b"tagger 2", b"tagger 9", 1), "Upgrade")]:
        (tmp_path / "m").write_bytes(damaged)
        assert message in refusal("tag", tmp_path / "m")
    assert "No such file" in refusal("tag", tmp_path / "absent")


@pytest.mark.parametrize("flags", ["-g", "-p", "-m", "-f"])
@pytest.mark.parametrize("pair", ["spa-cat", "eng-spa"])
def test_words_of_one_shape_tag_as_if_each_were_looked_at(apertium, corpora, pair, flags):
    """-d takes no short cut."""
    command = [
        "tag",
        flags,
        apertium.parent / f"apertium-{pair}/{pair}.prob",
        corpora / f"gold/{pair}.untagged",
    ]
    assert mtpos(*command).out == mtpos(*command, "-d").out
