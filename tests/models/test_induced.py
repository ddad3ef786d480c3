import json
from itertools import pairwise, product

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn import metrics

from mtpos import Dirichlets, Text
from mtpos.algorithms.inside_outside import DependencyGrammar, empty_counts, inside_outside
from mtpos.evaluation.clustering import clustering_measures, mapped_accuracy
from mtpos.evaluation.dependencies import closed_tags, directed_accuracy, neighbour_accuracy, short_trees
from mtpos.files.container import Container
from mtpos.text.conllu import FORM, UPOS, parse_conllu
from mtpos.text.sentences import read_sentences, read_treebank
from mtpos_adaptive.contexts import context_observations
from mtpos_adaptive.splitting import try_split
from mtpos_adaptive.variational import HmmCounts, estimate_rows, fit_hmm
from mtpos_staged.vectors import distances, monotonic_entropy
from support.helpers import mtpos, refusal

LEXICON = {
    "DET": ["the", "a", "my"],
    "ADJ": ["famous", "curious", "nervous", "serious"],
    "NOUN": ["station", "nation", "motion", "option", "lotion"],
    "VERB": ["opened", "closed", "moved", "pushed"],
    "PUNCT": ["."],
}


def sentences(count=300):
    random = np.random.default_rng(0)
    for _ in range(count):
        phrases = [["DET", *["ADJ"] * random.integers(2), "NOUN"] for _ in range(2)]
        yield [(str(random.choice(LEXICON[tag])), tag) for tag in [*phrases[0], "VERB", *phrases[1], "PUNCT"]]


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("induce") / "toy.conllu"
    rows = (
        "".join(f"{i}\t{w}\t_\t{t}\t_\t_\t{i - 1}\t_\t_\t_\n" for i, (w, t) in enumerate(s, 1))
        for s in sentences()
    )
    path.write_text("# a comment\n" + "\n".join(rows))
    mtpos("induce", path, "--classes", 5, "-o", path.with_suffix(".mtpos"))
    return path


@pytest.mark.parametrize(
    ("flags", "least"),
    [
        ("exchange", 100),
        ("staged --prototypes 12 --resolve hmm", 85),
        ("staged --resolve trigram --distance spearman --link average --features probability", 70),
        ("adaptive --start-states 2 --observe words", 85),
        ("adaptive --no-grow --observe contexts", 60),
    ],
)
def test_each_method_finds_the_classes(treebank, tmp_path, flags, least):
    mtpos("induce", treebank, "--classes", 5, "--method", *flags.split(), "-o", tmp_path / "m")
    assert (
        json.loads(mtpos("evaluate", tmp_path / "m", "--gold", treebank, "--json").out)["many_to_one"]
        > least - 1e-6
    )


def test_gold_columns_are_never_read(treebank, tmp_path):
    (tmp_path / "text").write_text("".join(" ".join(word for word, _ in s) + "\n" for s in sentences()))
    mtpos("induce", tmp_path / "text", "--classes", 5, "-o", tmp_path / "m")
    assert Container(tmp_path / "m").json("model") == Container(treebank.with_suffix(".mtpos")).json("model")


def test_new_words_in_text_and_in_a_stream(treebank):
    model, text = (
        treebank.with_suffix(".mtpos"),
        "The furious potion jumped my station. The famous nation opened a lotion.",
    )
    rows = [
        line.split("\t") for line in mtpos("annotate", model, stdin=text).out.splitlines() if "\t" in line
    ]
    classes = [row[4] for row in rows]
    assert classes[:7] == classes[7:] and len(set(classes)) == 5 and rows[5][9] == "SpaceAfter=No"
    tagged = mtpos("tag", model, stdin=mtpos("analyze", "--model", model, stdin=text).stdout).out
    assert tagged.startswith("^The<{}>$ ^furious<{}>$ ^potion<{}>$ ^jumped<{}>$".format(*classes))


def test_conllu_keeps_all_else(treebank):
    given = "# text = x\n# sent_id = a\n1-2\tdu\t_\t_\t_\t_\t_\t_\t_\t_\n1\tthe\tl\tU\tX\tF=1\t2\tdet\t_\tM\n2\ta b\t_\t_\t_\t_\t0\troot\t_\t_\n\n"
    lines = mtpos("annotate", treebank.with_suffix(".mtpos"), stdin=given).out.split("\n")
    cells = [line.split("\t") for line in lines]
    assert [row[:4] + row[5:] for row in cells] == [
        row[:4] + row[5:] for row in (x.split("\t") for x in given.split("\n"))
    ]
    assert cells[3][4].startswith("c")
    assert "line 4" in refusal("annotate", treebank.with_suffix(".mtpos"), stdin=given.replace("\tdet", ""))


def test_forms_of_input(tmp_path):
    for text in ["A dog, 3.\n", "A dog , 3 .\n", "^A/a<det>$ ^dog/*dog$^,/,<cm>$ ^3/3<num>$^./.<sent>$\n"]:
        (tmp_path / "f").write_text(text)
        assert [sentence.forms for sentence in read_sentences(tmp_path / "f")] == [
            ["A", "dog", ",", "3", "."]
        ]


def test_measures_against_scikit_learn():
    random = np.random.default_rng(0)
    tags = random.integers(4, size=500)
    classes = (tags + random.integers(3, size=500)).tolist()
    ours = clustering_measures(["w"] * 500, classes, tags.tolist())
    assert ours["v_measure"] == pytest.approx(100 * metrics.v_measure_score(tags, classes))
    assert ours["nmi"] == pytest.approx(
        100 * metrics.normalized_mutual_info_score(tags, classes, average_method="geometric")
    )
    entropies = sum(stats.entropy(np.bincount(labels)) for labels in (tags, classes))
    assert ours["vi"] == pytest.approx((entropies - 2 * metrics.mutual_info_score(tags, classes)) / np.log(2))
    worked = clustering_measures("aabbc", "11223", "xxxxy")
    assert [worked[name] for name in ("many_to_one", "one_to_one", "ambiguity")] == pytest.approx(
        [100, 60, 1]
    )
    assert mapped_accuracy("1123", "xxyy", "12", "xx") == 50


def test_inside_outside_against_every_tree():
    random = np.random.default_rng(0)
    grammar, tags = (
        [random.random(table.shape) for table in empty_counts(3)],
        np.array([0, 2, 1, 2, 0]),
    )

    def weight(heads):
        def above(word):
            return [word, *above(heads[word])] if word >= 0 else []

        try:
            spans = [(h, w) for c, h in enumerate(heads) if h >= 0 for w in range(min(c, h), max(c, h))]
            if (
                heads.count(-1) != 1
                or not all(map(above, range(5)))
                or any(h not in above(w) for h, w in spans)
            ):
                return 0
        except RecursionError:
            return 0
        total = grammar[0][tags[heads.index(-1)]]
        for head, side in product(range(5), range(2)):
            children = [c for c in range(5) if heads[c] == head and (c > head) == side]
            for place, child in enumerate(children):
                total *= (
                    grammar[1][side, tags[head], tags[child]]
                    * grammar[2][side, tags[head], int(place > 0), 1]
                )
            total *= grammar[2][side, tags[head], int(bool(children)), 0]
        return total

    trees = {heads: weight(heads) for heads in product(range(-1, 5), repeat=5) if heads.count(-1) == 1}
    for best, counted in [(False, trees), (True, dict([max(trees.items(), key=lambda item: item[1])]))]:
        arcs = np.zeros((5, 5))
        total = inside_outside(tags, DependencyGrammar(*grammar), empty_counts(3), best, arcs)
        assert total == pytest.approx(sum(counted.values()))
        expected = [
            [sum(w for heads, w in counted.items() if heads[c] == h) / total for c in range(5)]
            for h in range(5)
        ]
        np.testing.assert_allclose(arcs, expected, atol=1e-12)


def test_the_use_test_and_a_mapping_from_other_text(treebank):
    flags = ["--gold", treebank, "--mapping", treebank, "--parse", "--json"]
    result = json.loads(mtpos("evaluate", treebank.with_suffix(".mtpos"), *flags).out)
    assert result["many_to_one_mapped"] == 100 and result["parse_with_ours"] == result["parse_with_gold"] > 0


def test_the_variational_parts():
    text = Text([[word for word, _ in sentence] for sentence in sentences()])
    counts = np.random.default_rng(0).random((len(text.words), 9))
    bounds = fit_hmm(text, text.tokens, HmmCounts(np.ones((10, 10)), counts), 0.1, 25).bounds
    assert all(later >= earlier - 1e-6 for earlier, later in pairwise(bounds)) and bounds[-1] > bounds[0]
    logs, cost = Dirichlets(np.full(counts.size, 0.1), np.arange(counts.size) // 9).update(counts.ravel())
    assert estimate_rows(counts, 0.1).divergence == pytest.approx(cost) and np.log(
        estimate_rows(counts, 0.1).weights
    ).ravel() == pytest.approx(logs)

    # With nouns and verbs in one state, only that state is worth splitting.
    numbers = {"DET": 0, "ADJ": 1, "NOUN": 2, "VERB": 2, "PUNCT": 3}
    states = np.array([next((numbers[t] for t in LEXICON if word in LEXICON[t]), 4) for word in text.words])[
        text.tokens
    ]
    splits = [try_split(text, text.tokens, states, 4, state, 0.1, 0) for state in (1, 2)]
    assert splits[0].gain < 0 < splits[1].gain
    assert {text.words[token] for token in text.tokens[splits[1].moved]} in [
        set(LEXICON["NOUN"]),
        set(LEXICON["VERB"]),
    ]
    seen = context_observations(text, 10, 0).tokens
    assert len(set(seen[text.tokens == text.words.index("station")])) > 1


def test_staged_vectors_against_scipy():
    a, b = np.random.default_rng(0).integers(5, size=(2, 4, 9))
    np.testing.assert_allclose(distances(a, b, "cosine"), cdist(a, b, "cosine"))
    np.testing.assert_allclose(
        distances(a, b, "spearman"), 1 - stats.spearmanr(a, b, axis=1).statistic[:4, 4:]
    )
    assert monotonic_entropy(np.array([0, 0.25, 0.5, 0.75, 1])) == pytest.approx(
        [0, 0.8113, 1, 1.1887, 2], abs=1e-4
    )


@pytest.mark.parametrize(("language", "many_to_one", "v_measure"), [("deu", 69, 52.3), ("zho", 58, 42.4)])
def test_the_default_on_real_text(corpora, tmp_path, language, many_to_one, v_measure):
    mtpos("induce", corpora / f"ud/{language}.conllu", "-o", tmp_path / "m")
    result = json.loads(
        mtpos("evaluate", tmp_path / "m", "--gold", corpora / f"ud/{language}.conllu", "--json").out
    )
    assert result["many_to_one"] >= many_to_one and result["v_measure"] >= v_measure


@pytest.mark.parametrize("language", ["spa", "deu"])
def test_the_parser_beats_both_neighbours_with_gold_tags(corpora, language):
    sentences = read_treebank(corpora / f"ud/{language}.conllu", None)
    words, trees = [word for sentence in sentences for word in sentence.words], short_trees(sentences)
    closed = closed_tags([word[FORM] for word in words], [word[UPOS] for word in words])
    assert {"DET", "ADP", "CCONJ"} <= closed and closed.isdisjoint({"NOUN", "VERB", "ADJ"})
    heads = [tree.heads for tree in trees]
    tagged = [[sentences[tree.sentence].words[place][UPOS] for place in tree.positions] for tree in trees]
    assert directed_accuracy(tagged, heads, closed) > max(neighbour_accuracy(heads, step) for step in (1, -1))


def test_written_sentences_have_an_id_and_their_text(tmp_path):
    (tmp_path / "text").write_text("It is (nearly) done.")
    [sentence] = read_sentences(tmp_path / "text")
    written = sentence.with_comments(7).text()
    assert written.startswith("# sent_id = 7\n# text = It is (nearly) done.\n1\tIt")
    assert next(parse_conllu(written.splitlines(), "text")).with_comments(8).text() == written
