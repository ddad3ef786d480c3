import json

import pytest

from mtpos.gold.treebank.alignment import align
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.pair import load_pair
from mtpos.text.conllu import parse_conllu
from support import toy as toy_language
from support.helpers import error_percent, mtpos, refusal

UPOS = {"prn": "PRON", "vblex": "VERB", "n": "NOUN", "det": "DET", "adv": "ADV", "sent": "PUNCT"}


def conllu(*sentences):
    """Each row is ID, FORM, UPOS and MISC."""
    row = "{}\t{}\t_\t{}\t_\t_\t0\tdep\t_\t{}\n".format
    return "".join("".join(row(*cells) for cells in rows) + "\n" for rows in sentences)


@pytest.fixture
def treebank(tmp_path):
    """The sentences of the toy's gold."""

    def cells(number, analysis):
        return number, toy_language.SURFACES[analysis], UPOS[analysis.split("<")[1][:-1]], "_"

    sentences = ([cells(*word) for word in enumerate(own, 1)] for own in toy_language.sentences(40, 3))
    (tmp_path / "toy.conllu").write_text(conllu(*sentences))
    return tmp_path / "toy.conllu"


def test_the_mapping_is_learned_and_shown(toy, treebank, tmp_path):
    mtpos(*toy.training(), "--gold", treebank, "-o", tmp_path / "m")
    mapping = json.loads(mtpos("inspect", tmp_path / "m", "--json").out)["treebank mapping"]
    assert (mapping["n.pl"], mapping["vblex.sg"], mapping["det"]) == ("NOUN", "VERB", "DET")
    assert "<td>VERB</td>" in mtpos("report", tmp_path / "m").out
    assert "vblex.sg: VERB" in mtpos("inspect", "--gold", treebank, "--pair", toy.mode).out


def test_it_measures_as_the_same_gold_in_the_pairs_tags_does(toy, treebank):
    ours, theirs = (
        json.loads(mtpos("evaluate", toy.model, "--gold", g, "--json").out) for g in (toy.gold, treebank)
    )
    assert ours["ambiguous"] == theirs["ambiguous"]


def test_what_the_treebank_cannot_tell_stays_undecided(toy, treebank):
    treebank.write_text(treebank.read_text().replace("VERB", "NOUN"))
    facts = json.loads(mtpos("inspect", "--gold", treebank, "--pair", toy.mode, "--json").out)
    assert facts["decided"] == 0 < facts["undecided"]


def test_units_and_words_are_matched_by_their_characters(apertium):
    rows = [
        (1, "A", "ADP", "_"), (2, "pesar", "NOUN", "_"), (3, "de", "ADP", "_"), (4, "€", "SYM", "_"),
        ("5-6", "del", "_", "_"), (5, "de", "ADP", "_"), (6, "el", "DET", "_"), ("6.1", "no", "X", "_"),
        (7, "casa-cuna", "NOUN", "SpaceAfter=No"), (8, ".", "PUNCT", "_"),
    ]  # fmt: skip
    trees = list(parse_conllu(conllu(rows).splitlines(), "test"))
    [words] = align(trees, BatchRunner(load_pair("spa-cat").analyser))
    found = {word.surface: annotation and dict(annotation.attributes) for word, annotation in words}
    assert (found["del"]["UPOS"], found["del"]["+UPOS"], found["."]["UPOS"]) == ("ADP", "DET", "PUNCT")
    assert found["A pesar de"]["UPOS"] == "ADP" and found["casa"] is None


def test_refusals(toy, treebank, tmp_path):
    training = ["train", "--trainer", "supervised", "--gold", treebank, "-o", tmp_path / "m"]
    assert "Give --pair" in refusal(*training)
    treebank.write_text(conllu([(1, "flies", "_", "_")]))
    assert "no UPOS" in refusal(*training, "--pair", toy.mode)
    treebank.write_text(conllu([(1, "Fliegen", "NOUN", "_")]))
    assert "knows few of its words" in refusal(*training, "--pair", toy.mode)


def test_a_real_treebank_lowers_the_error(installed_mode, corpora, tmp_path):
    raw = [
        "--pair",
        installed_mode("por-cat"),
        "--no-cg",
        "--no-tagger-advice",
        "--text",
        corpora / "text/por.txt",
        "--max-words",
        60_000,
    ]
    errors = []
    for gold in ([], ["--gold", corpora / "ud/por.conllu.gz"]):
        mtpos("train", "--trainer", "baum-welch", *raw, *gold, "-o", tmp_path / "m")
        errors.append(error_percent(tmp_path / "m", corpora / "gold/por-cat.tagged"))
    assert errors[1] < errors[0] - 2
