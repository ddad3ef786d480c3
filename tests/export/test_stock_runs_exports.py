"""Stock apertium-tagger does about as well with an exported model as we do with the original."""

import re
from pathlib import Path

import pytest

import mtpos as api
from mtpos.text.stream import split_fields
from support.helpers import mtpos
from support.programs import MTPOS_TAGGER, is_real, run, units


def error_percent(tagged, stem):
    """On the ambiguous words whose gold analysis is offered. Case and syntactic tags do not count."""
    streams = [Path(f"{stem}.untagged").read_bytes(), Path(f"{stem}.tagged").read_bytes(), tagged]
    plain = [[re.sub("<@[^>]*>", "", unit).lower() for unit in units(stream)] for stream in streams]
    errors = []
    for offered, gold, chosen in zip(*plain, strict=True):
        _, *analyses = split_fields(offered)
        *_, right = split_fields(gold)
        if len(set(analyses)) > 1 and right in analyses:
            errors.append(chosen != right)
    return 100 * sum(errors) / len(errors)


def test_stock_follows_an_exported_model(spa_cat, corpora, tmp_path):
    prob, stem = tmp_path / "m.prob", corpora / "gold/spa-cat"
    assert "chooses as the model does for 9" in mtpos("export", spa_cat, "-o", prob).err
    assert prob.stat().st_size < 10e6
    odd = "^a/a<zz>+b<yy># c$ ^d/d$ ^e/<x>e<n>$ ^f/de<pr>+el<det><def><m><sg><@X>/dar<vblex><inf># g+lo<prn>$"
    stream = Path(f"{stem}.untagged").read_bytes()
    stock = run("apertium-tagger", "-g", prob, stdin=stream + odd.encode())
    assert all(is_real(*pair) for pair in zip(units(stock), units(stream + odd.encode()), strict=True))
    assert mtpos("tag", prob, stdin=stream + odd.encode()).stdout == stock
    by_stock = error_percent(run("apertium-tagger", "-g", prob, stdin=stream), stem)
    by_us = error_percent(mtpos("tag", spa_cat, stdin=stream).stdout, stem)
    # The file lacks the wide context, which is worth about a point and a half here.
    assert by_stock < by_us + 2


def test_the_rules_of_a_real_pair_bring_stock_nearer_to_the_model(spa_cat, corpora, tmp_path):
    # A small file leaves the rules enough to do.
    mtpos("export", spa_cat, "--max-states", 60, "-o", tmp_path)
    assert (tmp_path / "modes/spa-cat.mode").read_text().count("cg-proc") == 2
    translation = run("apertium", "-d", tmp_path, "spa-cat", stdin=b"Tengo que ver la casa del pueblo.\n")
    assert translation == b"Haig de veure la casa del poble.\n"

    stream = (corpora / "gold/spa-cat.untagged").read_bytes()
    ours = units(mtpos("tag", spa_cat, stdin=stream).stdout)

    def count_differences(offered):
        """Count the choices of stock that are not the model's. cg-proc moves a queue (`# de`), so those are skipped."""
        stock = units(run("apertium-tagger", "-g", tmp_path / "spa-cat.prob", stdin=offered))
        return sum(a.lower() != b.lower() for a, b in zip(ours, stock, strict=True) if "#" not in a)

    with_rules = count_differences(run("cg-proc", tmp_path / "spa-cat.mtpos.rlx.bin", stdin=stream))
    assert with_rules < count_differences(stream)


@pytest.mark.parametrize("pair", ["spa-cat", "cat-spa", "eng-spa"])
def test_real_tagsets(apertium, corpora, tmp_path, pair):
    stem, tsx = corpora / "gold" / pair, corpora / f"dix/apertium-{pair[:3]}.{pair[:3]}.tsx"
    api.train(tmp_path / "m", analysed=f"{stem}.untagged", tsx=tsx, trainer="baum-welch", hmm="plain")
    mtpos("export", tmp_path / "m", "-o", tmp_path / "m.prob")
    ours, stock = (
        error_percent(run(program, "-g", tmp_path / model, f"{stem}.untagged"), stem)
        for program, model in [(MTPOS_TAGGER, "m"), ("apertium-tagger", "m.prob")]
    )
    assert ours < 25 and abs(ours - stock) < 1
