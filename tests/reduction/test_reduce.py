import json
import subprocess
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from scipy import stats
from scipy.cluster import hierarchy
from scipy.spatial.distance import jensenshannon, pdist, squareform

import mtpos as api
from mtpos.algorithms.agglomerative import LINKS, groups_after
from mtpos.models.hmm.model import read_model
from mtpos.models.hmm.statistics import read_evidence
from mtpos_least_loss.merging import least_loss_merges
from mtpos_tag_clustering.distances import distances_between
from support.helpers import error_percent, mtpos, refusal


@pytest.mark.parametrize(
    ("link", "theirs"), list(zip(LINKS, ["average", "weighted", "single", "complete"], strict=True))
)
def test_links_against_scipy(link, theirs):
    condensed = pdist(np.random.default_rng(0).random((40, 3)))
    merges, expected = api.agglomerate(squareform(condensed), link), hierarchy.linkage(condensed, theirs)
    np.testing.assert_allclose([merge.distance for merge in merges], expected[:, 2])
    assert groups_after(merges[:33], 40) == list(hierarchy.cut_tree(expected, 7)[:, 0])


@pytest.mark.parametrize("smoothing", [0, 0.5])
def test_distances_against_scipy(smoothing):
    counts = np.random.default_rng(1).poisson(1.5, (60, 5)) + np.eye(60, 5) + smoothing
    counts = counts[counts.any(1)]
    tables = {
        name: distances_between(counts, name) for name in ("discrepancy", "divergence", "jensen-shannon")
    }
    assert np.isinf(tables["discrepancy"]).any() == (not smoothing)
    for a, b in combinations(range(0, len(counts), 2), 2):
        directed = stats.entropy(counts[a], counts[b], base=2), stats.entropy(counts[b], counts[a], base=2)
        expected = min(directed), sum(directed), jensenshannon(counts[a], counts[b], base=2) ** 2
        assert [table[b, a] for table in tables.values()] == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("seed", range(5))
def test_least_loss_against_brute_force(seed):
    random = np.random.default_rng(seed)
    counts = random.poisson(1, (8, 8)) * (1 + random.random((8, 8)))

    def information(merges):
        member = np.eye(8)[groups_after(merges, 8)]
        joint = member.T @ counts @ member / counts.sum()
        return (
            stats.entropy(joint.sum(0), base=2)
            + stats.entropy(joint.sum(1), base=2)
            - stats.entropy(joint.ravel(), base=2)
        )

    merges, worst = least_loss_merges(counts, np.zeros((8, 8), bool)), 0
    assert len(merges) == 7
    for done, merge in enumerate(merges):
        groups = groups_after(merges[:done], 8)
        options = [(a, b, 0) for a, b in combinations(range(8), 2) if groups[a] != groups[b]]
        best = max(information([*merges[:done], option]) for option in options)
        worst = max(worst, information(merges[:done]) - best)
        assert information(merges[: done + 1]) == pytest.approx(best, abs=1e-9)
        assert merge.distance == pytest.approx(1000 * worst, abs=1e-6)


@given(
    st.lists(st.sets(st.integers(0, 11), min_size=2, max_size=4), max_size=8),
    st.integers(0, 99),
    st.sampled_from([*LINKS, None]),
)
def test_rivals_never_merge_and_all_others_do(classes, seed, link):
    counts = np.random.default_rng(seed).poisson(0.7, (12, 12)).astype(float)
    conflicts = np.zeros((12, 12), bool)
    for members in classes:
        conflicts[np.ix_(list(members), list(members))] = True
    np.fill_diagonal(conflicts, False)
    distances = distances_between(counts, "jensen-shannon")
    merges = api.agglomerate(distances, link, conflicts) if link else least_loss_merges(counts, conflicts)
    groups = np.array(groups_after(merges, 12))
    assert all(len(set(groups[list(members)])) == len(members) for members in classes)
    assert all(conflicts[np.ix_(groups == a, groups == b)].any() for a, b in combinations(set(groups), 2))
    assert all(a.distance <= b.distance + 1e-12 for a, b in pairwise(merges))


@pytest.mark.parametrize("hmm", ["plain", "factored"])
@pytest.mark.parametrize("reducer", ["transitions", "likelihood"])
def test_pooling_counts_is_training_on_the_reduced_tagset(corpora, tmp_path, hmm, reducer):
    common = {"gold": corpora / "gold/spa-cat.tagged", "trainer": "supervised", "hmm": hmm}
    api.train(tmp_path / "fine", **common)
    mtpos("reduce", tmp_path / "fine", "--reducer", reducer, "--threshold", 1.5, "-o", tmp_path / "pooled")
    api.train(tmp_path / "retrained", reducer=reducer, threshold=1.5, retrain=True, **common)
    fine, pooled, retrained = (read_model(tmp_path / name) for name in ("fine", "pooled", "retrained"))
    assert pooled.size < 0.8 * fine.size and pooled.tagset.groups == retrained.tagset.groups
    np.testing.assert_allclose(pooled.transitions, retrained.transitions, rtol=1e-4)
    assert pooled.tables == retrained.tables
    for readings in map(api.Word._make, read_evidence(fine).vocabulary.words):
        before, after = ({candidate[:2] for candidate in model.weigh(readings)} for model in (fine, pooled))
        assert len(before) == len(after)


@pytest.mark.parametrize("hmm", ["plain", "factored"])
def test_a_new_class_that_breaks_the_constraint(toy, tmp_path, hmm):
    api.train(
        tmp_path / "m", analysed=toy.analysed, trainer="baum-welch", hmm=hmm, reducer="likelihood", tags=1
    )
    model = read_model(tmp_path / "m")
    rivals = [
        (seen, f"x<{tags}>")
        for seen in ("he<prn><sg>", "the<det>", "see<vblex><pl>")
        for tags in ("adv", "n><sg", "vblex><pl")
    ]
    both = next(
        both for both in rivals if len({enter for enter, *_ in model.weigh(api.Word("x", both))}) == 1
    )
    for order in (both, both[::-1]):
        assert api.load_tagger(tmp_path / "m").tag(f"^x/{'/'.join(order)}$") == f"^{both[0]}$"


def test_a_sweep(toy, tmp_path):
    mtpos(
        "train", "--analysed", toy.analysed, "--trainer", "baum-welch", "--hmm", "plain", "-o", tmp_path / "m"
    )
    for flags, figure in [([], "held_out_bits"), (["--gold", toy.gold, "--retrain"], "error")]:
        arguments = [
            "--reducer",
            "transitions",
            "--smoothing",
            0.5,
            "--sweep",
            "--json",
            "--plot",
            tmp_path / "p.svg",
            "-o",
            tmp_path / "r",
        ]
        rows = json.loads(mtpos("reduce", tmp_path / "m", *arguments, *flags).out)
        [chosen] = [row for row in rows if row["chosen"]]
        assert [row["threshold"] for row in rows[1:]] == pytest.approx(np.arange(0, 2.51, 0.05))
        assert chosen[figure] == min(row[figure] for row in rows)
        assert read_model(tmp_path / "r").size == chosen["tags"] and rows[-1]["tags"] < rows[0]["tags"]
        assert b"<svg" in (tmp_path / "p.svg").read_bytes()
    assert "needs more than" in refusal("reduce", toy.model, "--retrain", "-o", tmp_path / "r")


def test_applying_a_tsx_file(spa_cat, corpora, tmp_path):
    mtpos("reduce", spa_cat, "--tsx", corpora / "dix/apertium-spa.spa.tsx", "-o", tmp_path / "r")
    model = read_model(tmp_path / "r")
    word = api.Word("x", ("x<n><m><sg>", "x<n><m><pl>", "x<adj><m><sg>"))
    assert [enter == model.weigh(word)[0][0] for enter, *_ in model.weigh(word)] == [True, True, False]
    assert model.size < 150


@pytest.mark.parametrize("hmm", ["plain", "factored"])
def test_stock_trains_from_an_exported_tagset(apertium, corpora, tmp_path, hmm):
    stem, tsx = corpora / "gold/spa-cat", tmp_path / "t.tsx"
    stream = f"{stem}.untagged"
    api.train(tmp_path / "m", analysed=stream, trainer="baum-welch", hmm=hmm, reducer="likelihood", tags=60)
    mtpos("export", tmp_path / "m", "-o", tsx)
    assert any(
        name.startswith("N_M_SG") for name in etree.parse(tsx).xpath("//def-label[not(@closed)]/@name")
    )
    for command in (
        ["apertium-validate-tagger", tsx],
        ["apertium-filter-ambiguity", tsx, stream, tmp_path / "dic"],
        ["apertium-tagger", "-t", "1", tmp_path / "dic", stream, tsx, tmp_path / "prob"],
        ["apertium-tagger", "-g", tmp_path / "prob", stream],
    ):
        subprocess.run(command, capture_output=True, check=True)
    assert error_percent(tmp_path / "prob", f"{stem}.tagged") < 50
    api.train(tmp_path / "again", analysed=stream, trainer="baum-welch", tsx=tsx)
    mtpos("export", tmp_path / "again", "-o", tmp_path / "again.tsx")
    assert etree.parse(tmp_path / "again.tsx").xpath("//@tags") == etree.parse(tsx).xpath("//@tags")
