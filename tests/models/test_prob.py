import os
import subprocess
import sys
from pathlib import Path

import pytest

import mtpos as api
from mtpos.models.prob.file import read_prob
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import scan, split_fields
from support.helpers import check_stream_cases, mtpos, reference, refusal
from support.tagsets import NO_NOUN, ONLY_VERB, TSX

TAGGER = str(Path(sys.executable).with_name("mtpos-tagger"))


def run(*command, stdin=b""):
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, check=True).stdout


def units(stream):
    return [unit.decode() for unit in scan(stream)[1::2]]


def is_real(chosen, offered):
    return chosen in split_fields(offered)[1:]


@pytest.fixture
def shipped(apertium):
    return apertium.parent / "apertium-spa-cat/spa-cat.prob"


@pytest.mark.parametrize("name", ["spa-cat", "cat-spa", "eng-spa", "spa-eng", "es-pt"])
def test_we_differ_from_stock_only_where_it_blends(apertium, corpora, name):
    pair = load_pair(name)
    text = corpora / "news" / f"{name.split('-')[0].replace('es', 'spa')}.txt"
    stream = run(*pair.analyser[0].command, stdin=run("apertium-destxt", text))
    stock, ours = (
        run(program, *pair.tagger.command[1:], stdin=stream) for program in ("apertium-tagger", TAGGER)
    )
    assert scan(ours)[::2] == scan(stock)[::2]
    differing = [
        row for row in zip(units(stream), units(stock), units(ours), strict=True) if row[1] != row[2]
    ]
    assert len(differing) < 0.002 * len(units(stream))
    assert all(is_real(our, offered) and not is_real(their, offered) for offered, their, our in differing)


def test_stream_cases_with_a_shipped_model(corpora, shipped):
    check_stream_cases(corpora, shipped)


@pytest.mark.parametrize("flags", [[], ["-z"]])
def test_one_word_changed_in_a_mode(apertium, tmp_path, flags):
    (tmp_path / "modes").mkdir()
    mode = (apertium / "spa-cat.mode").read_text().replace("apertium-tagger", "mtpos-tagger")
    (tmp_path / "modes/spa-cat.mode").write_text(mode)
    text = b"La casa es blanca y el vino es bueno.\n"
    environment = os.environ | {"PATH": f"{Path(TAGGER).parent}:{os.environ['PATH']}"}
    ours = subprocess.run(
        ["apertium", *flags, "-d", tmp_path, "spa-cat"], input=text, env=environment, capture_output=True
    )
    assert ours.stdout == run("apertium", *flags, "spa-cat", stdin=text)
    assert b"vi " in ours.stdout


def test_stock_runs_what_we_write_back(shipped, corpora, tmp_path):
    (tmp_path / "copy.prob").write_bytes(write_prob(read_prob(shipped.read_bytes(), shipped)))
    stream = corpora / "gold/spa-cat.untagged"
    assert run("apertium-tagger", "-g", tmp_path / "copy.prob", stream) == run(
        "apertium-tagger", "-g", shipped, stream
    )


def test_other_taggers_are_refused_by_name(apertium, toy, tmp_path):
    tsx = tmp_path / "t.tsx"
    tsx.write_text(TSX.format(rules=""))
    (tmp_path / "t.mtx").write_text(
        "<metatag><feats><feat><out><int val='0'/></out></feat></feats></metatag>"
    )
    run("apertium-tagger", "-w", "-t", 1, toy.analysed, toy.analysed, tsx, tmp_path / "window")
    run("apertium-tagger", "-u", 1, "-s", 0, tmp_path / "unigram", toy.gold)
    run("apertium-tagger", "-x", "-s", 1, tmp_path / "perceptron", toy.gold, toy.untagged, tmp_path / "t.mtx")
    for name in ("window", "unigram", "perceptron"):
        assert name in refusal("tag", "-g", tmp_path / name).split(": ")[-1]
    assert "neither" in refusal("tag", toy.text)


def test_damage_is_named(shipped, tmp_path):
    data = shipped.read_bytes()
    for damaged in (data[:5000], data[: len(data) // 2], data[:-1]):
        (tmp_path / "m").write_bytes(damaged)
        assert "model is damaged" in refusal("tag", tmp_path / "m")


def test_stock_follows_an_exported_model(spa_cat, corpora, tmp_path):
    prob, stem = tmp_path / "m.prob", corpora / "gold/spa-cat"
    assert "chooses as the model does for 9" in mtpos("export", spa_cat, "-o", prob).err
    assert prob.stat().st_size < 10e6
    odd = "^a/a<zz>+b<yy># c$ ^d/d$ ^e/<x>e<n>$ ^f/de<pr>+el<det><def><m><sg><@X>/dar<vblex><inf># g+lo<prn>$"
    stream = Path(f"{stem}.untagged").read_bytes()
    stock = run("apertium-tagger", "-g", prob, stdin=stream + odd.encode())
    assert all(map(is_real, units(stock), units(stream + odd.encode())))
    assert mtpos("tag", prob, stdin=stream + odd.encode()).stdout == stock
    errors = [
        reference(corpora, "score", stem, stdin=tagged)
        for tagged in (
            run("apertium-tagger", "-g", prob, stdin=stream),
            mtpos("tag", spa_cat, stdin=stream).stdout,
        )
    ]
    assert abs(errors[0] - errors[1]) < 0.7


BOOKS = "^books/book<n><pl>/book<vblex><sg>$"


@pytest.mark.parametrize("hmm", ["plain", "factored"])
@pytest.mark.parametrize(
    ("rules", "stream", "chosen"),
    [
        ("", "^My/My<det>$" + BOOKS, "book<n><pl>"),
        (NO_NOUN, "^My/My<det>$" + BOOKS, "book<vblex><sg>"),
        (NO_NOUN, "^the/the<det>$" + BOOKS, "book<n><pl>"),
        (ONLY_VERB, "^my/my<det>$" + BOOKS, "book<vblex><sg>"),
        ('<preferences><prefer tags="n.du"/></preferences>', "^x/x<n><pl>/x<n><du>$", "x<n><du>"),
        (
            '<discard-on-ambiguity><discard tags="n.*"/></discard-on-ambiguity>',
            "^the/the<det>$" + BOOKS,
            "book<vblex><sg>",
        ),
    ],
    ids=range(6),
)
def test_the_rules_of_a_tagset(toy, tmp_path, hmm, rules, stream, chosen):
    (tmp_path / "t.tsx").write_text(TSX.format(rules=rules))
    api.train(tmp_path / "m", analysed=toy.analysed, tsx=tmp_path / "t.tsx", trainer="baum-welch", hmm=hmm)
    assert api.load_tagger(tmp_path / "m").tag(stream).endswith(f"^{chosen}$")


@pytest.mark.parametrize("pair", ["spa-cat", "cat-spa", "eng-spa"])
def test_real_tagsets(apertium, corpora, tmp_path, pair):
    stem, tsx = corpora / "gold" / pair, corpora / f"dix/apertium-{pair[:3]}.{pair[:3]}.tsx"
    api.train(tmp_path / "m", analysed=f"{stem}.untagged", tsx=tsx, trainer="baum-welch", hmm="plain")
    mtpos("export", tmp_path / "m", "-o", tmp_path / "m.prob")
    ours, stock = (
        reference(corpora, "score", stem, stdin=run(program, "-g", tmp_path / model, f"{stem}.untagged"))
        for program, model in [(TAGGER, "m"), ("apertium-tagger", "m.prob")]
    )
    assert ours < 25 and abs(ours - stock) < 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name="DET"', 'name="MY"', "line 4: the label MY is defined twice"),
        ("</tagset>", "", "not well-formed"),
        ('<tags-item tags="det"/>', "<tag-item/>", "line 4: <tag-item> cannot stand in <def-label>"),
    ],
)
def test_faulty_tagsets(toy, tmp_path, old, new, message):
    (tmp_path / "t.tsx").write_text(TSX.format(rules="").replace(old, new))
    assert message in refusal(*toy.training(), "--tsx", tmp_path / "t.tsx", "-o", tmp_path / "m")
