"""Raw and parallel text, in each format and however it was saved."""

import bz2
import re
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mtpos as api
from mtpos.files.inputs import as_utf8
from mtpos.models.hmm.model import read_model
from mtpos.reading.sentences import ReadOptions, read_raw_sentences
from mtpos.reading.sides import WantedSide
from mtpos.reading.splitting import sentences_of
from mtpos.training.sampling import Sampling, sample_text
from support import formats
from support.compiled_demo import DEMO
from support.helpers import mtpos, refusal
from support.outside_plugins import install

SENTENCES = [
    "Él reserva la habitación.",
    'Mrs. J. Smith said "yes" & left!',
    "¿Cuántos años tiene?",
    "It costs 3.5 euros.",
] * 3
ENGLISH, SPANISH = ((DEMO / name).read_text().splitlines()[:600] for name in ("eng.txt", "spa.txt"))
ROWS = list(zip(ENGLISH, SPANISH, strict=True))
SAVED = {
    "utf-8": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "mac": lambda text: text.rstrip("\n").replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1 in bzip2": lambda text: bz2.compress(text.encode("latin-1")),
}


def read(tmp_path, content, **options):
    (tmp_path / "text").write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_raw_sentences(tmp_path / "text", ReadOptions(**options)))


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", [*formats.MONOLINGUAL, "tmx", "po", "tsv"])
def test_every_format_gives_the_same_sentences(tmp_path, name, saved):
    text = (
        formats.MONOLINGUAL[name](SENTENCES)
        if name in formats.MONOLINGUAL
        else getattr(formats, name)([("x y", line) for line in SENTENCES])
    )
    side = WantedSide("2" if name == "tsv" else "spa")
    assert read(tmp_path, SAVED[saved](text), encoding="latin-1", side=side) == SENTENCES


@pytest.mark.parametrize("name", ["tmx", "po", "tsv"])
def test_a_memory_gives_each_side_and_so_the_same_model(tmp_path, name):
    for file, text in [
        ("both", getattr(formats, name)(ROWS)),
        ("eng", "\n".join(ENGLISH)),
        ("spa", formats.MONOLINGUAL["dump"](SPANISH)),
    ]:
        (tmp_path / file).write_text(text)
    for model, source, target in [("one", "both", "both"), ("two", "eng", "spa")]:
        api.train(
            tmp_path / model,
            pair=DEMO / "eng-spa.toml",
            text=tmp_path / source,
            target_text=tmp_path / target,
        )
    one, two = (read_model(tmp_path / model) for model in ("one", "two"))
    assert (one.tables, one.transitions, one.extras) == (two.tables, two.transitions, two.extras)


def test_a_memory_serves_as_parallel_text_in_either_order(tmp_path):
    (tmp_path / "memory").write_text(formats.tsv((b, a) for a, b in ROWS))
    texts = ["--pair", DEMO / "eng-spa.toml", "--text", DEMO / "eng.txt", "--target-text", DEMO / "spa.txt"]
    command = ["improve", *texts, "-o", tmp_path / "out", "--parallel"]
    assert "learning from 600 lines of parallel text" in mtpos(*command, tmp_path / "memory").err
    assert "one language only" in refusal(*command, DEMO / "eng.txt")


def test_a_side_that_cannot_be_told_is_refused_with_the_languages_found(tmp_path):
    (tmp_path / "memory").write_text(formats.tmx(ROWS, ("fr", "es")))
    assert "it has: fr, es" in refusal("text", tmp_path / "memory")
    training = ["--trainer", "baum-welch", "--pair", DEMO / "eng-spa.toml", "-o", tmp_path / "m"]
    assert "which of its sides is eng" in refusal("train", *training, "--text", tmp_path / "memory")


def test_only_the_running_text_of_articles_is_read(tmp_path):
    article = """{{Infobox|a=[[b]]}}
'''Kaapstad''' ({{IPA|x}}) is 'n [[stad]] in [[Suid-Afrika|die land]].<ref name=a>Bron.</ref> Dit is {{km|3}} lank. Dit is mooi.
[[Lêer:A.x|duimnael|Die [[berg]].]] [[Beeld:B.jpg|Die see.]]<!-- Nota. -->
== Geskiedenis ==
{| class="wikitable"
| Sel.
|}
* Lys.
Sien [https://example.org die blad] &amp; meer.
[[Kategorie:Stede]] [[en:Cape Town]]"""
    others = [("#AANSTUUR [[X]]", '<ns>0</ns><redirect title="X"/>'), ("Gesels.", "<ns>4</ns>")]
    expected = ["Kaapstad is 'n stad in die land.", "Dit is mooi.", "Sien die blad & meer."]
    assert read(tmp_path, formats.dump(*others, article)) == expected


def test_the_real_dump(corpora):
    lines = mtpos("text", corpora / "saved/enwiki-pages-articles.xml.bz2").out.splitlines()
    marked = [line for line in lines if re.search(r"\[\[|\]\]|[{}|]|<\w|''|&\w+;|==|thumb", line)]
    assert len(marked) < len(lines) / 200 and sum(len(line.split()) for line in lines) > 350_000


def test_only_what_is_sampled_of_a_large_dump_is_parsed(tmp_path, monkeypatch):
    from mtpos_readers import mediawiki

    parsed = []
    monkeypatch.setattr(mediawiki, "paragraphs", lambda text, _: parsed.append(text) or [text])
    (tmp_path / "dump").write_text(
        formats.dump(*(f"Page {number} has five words." for number in range(5000)))
    )
    assert sample_text([tmp_path / "dump"], Sampling(100, 0, None)).size.words == 100
    assert len(parsed) < 40 and max(int(text.split()[1]) for text in parsed) > 2500


@pytest.mark.parametrize("pack", [formats.tar, formats.zipped, None])
def test_archives_and_folders_give_their_text_and_nothing_else(tmp_path, pack):
    members = {
        "c/c-sentences.txt": formats.MONOLINGUAL["leipzig"](SENTENCES[:2]).encode(),
        "c/c-words.txt": b"1\tword\t7\n",
        "c/more.bz2": bz2.compress(formats.MONOLINGUAL["jsonl"](SENTENCES[2:4]).encode()),
        "c/README.md": b"About this.",
        "c/picture": b"\x89PNG\0\0\0\r",
    }
    if pack:
        assert (
            mtpos("text", "-", stdin=pack(members)).out.splitlines()
            == read(tmp_path, pack(members))
            == SENTENCES[:4]
        )
    else:
        (tmp_path / "c").mkdir()
        for name, content in members.items():
            (tmp_path / name).write_bytes(content)
        assert list(read_raw_sentences(tmp_path, ReadOptions())) == SENTENCES[:4]


@pytest.mark.parametrize(
    "data",
    [
        *(
            text.encode()
            for text in [
                formats.dump(*SPANISH),
                formats.tmx(ROWS),
                formats.MONOLINGUAL["doc"](SPANISH),
                formats.MONOLINGUAL["jsonl"](SPANISH),
            ]
        ),
        bz2.compress("\n".join(SPANISH).encode()),
        *(pack({"a": "\n".join(SPANISH).encode()}) for pack in (formats.tar, formats.zipped)),
    ],
    ids=["dump", "tmx", "doc", "jsonl", "bz2", "tar", "zip"],
)
def test_a_truncated_download_is_refused(tmp_path, data):
    with pytest.raises(api.UserError, match=r"ends too early|cut short"):
        read(tmp_path, data[: len(data) // 2 + 3], side=WantedSide("es"))


def test_no_outside_entity_is_read(tmp_path):
    (tmp_path / "secret").write_text("secret")
    text = formats.tmx([("x", "Un gato.")]).replace(
        'SYSTEM "tmx14.dtd"', f'[<!ENTITY e SYSTEM "{tmp_path}/secret">]'
    )
    assert read(tmp_path, text.replace("Un ", "Un &e;"), side=WantedSide("es")) == ["Un gato."]


def test_each_run_says_what_it_read_and_the_guess_can_be_overruled(tmp_path):
    (tmp_path / "a").write_text("1\tOnce.\n")
    (tmp_path / "b").write_text('<s id="1">Once.</s>\n' * 3)
    assert "as numbered sentences" in mtpos("text", tmp_path / "a").err
    assert mtpos("text", tmp_path / "a", "--format", "plain").out == "1 Once.\n"
    assert '<s id="1">' in mtpos("text", "-q", tmp_path / "b").err
    assert (
        mtpos("text", tmp_path / "a", tmp_path / "b", "--format", f"{tmp_path}/b=html").out == "Once.\n" * 4
    )
    assert "Choose from" in refusal("text", tmp_path / "a", "--format", "nonesuch")
    assert "has no sentences" in mtpos("text", "-q", "-", stdin="").err


def test_a_plugin_adds_a_format(tmp_path):
    plugin = """
import mtpos

@mtpos.hookimpl
def mtpos_readers():
    return [mtpos.Method("quoted", "quoted mail", lambda file: (line[2:] for line in file.lines()) if file.head[:2] == "> " else None)]
"""
    assert mtpos("text", "-", stdin="> Hello.\n", env=install(tmp_path, {"quoted": plugin})).out == "Hello.\n"


@pytest.mark.parametrize("width", [48, 72])
def test_wrapped_text_is_joined_even_before_a_capital(tmp_path, width):
    sentences = [
        f"The train from Cape Town to New York City takes Mary Ann {n} days and nights." for n in range(40)
    ]
    paragraphs = (textwrap.fill(" ".join(sentences[start : start + 5]), width) for start in range(0, 40, 5))
    assert read(tmp_path, "\n\n".join(paragraphs)) == sentences


@given(st.lists(st.text('aA .!?"\t。', max_size=20)))
def test_splitting_loses_nothing(paragraphs):
    sentences = list(sentences_of(paragraphs))
    assert "".join("".join(sentences).split()) == "".join("".join(paragraphs).split())
    assert all(sentence == " ".join(sentence.split()) != "" for sentence in sentences)


@given(st.text("aé€\n"), st.sampled_from(["utf-8", "cp1252"]), st.integers(1, 5))
def test_a_named_encoding_applies_only_to_what_is_not_utf8(text, encoding, size):
    data = f"{text} ".replace("é€", "").encode(encoding)
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    assert b"".join(as_utf8(chunks, "file", "cp1252")).decode() == data.decode(encoding)


def test_a_bots_stubs_do_not_fill_the_sample(corpora, tmp_path):
    prose = (corpora / "text/eng.txt").read_text().splitlines()[:3000]
    stubs = [
        f"{name.capitalize()} is a village in Upper {name.upper()} with {n} people."
        for n in range(300)
        for name in ["ab", "cd", "ef", "gh", "ij"]
    ]
    (tmp_path / "text").write_text("\n".join(stubs * 4 + prose))
    sample = sample_text([tmp_path / "text"], Sampling(20_000, 0, None))
    assert (
        sample.size.words >= 20_000 and sum("is a village" in sentence for sentence in sample.passages) <= 5
    )
