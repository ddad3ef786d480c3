import gzip
import json
import os
import shutil
import subprocess

import pytest

from mtpos.base.shipped import shipped_folder
from mtpos.files.container import Container
from mtpos.models.bootstrapped.model import read_bootstrapped
from mtpos.models.bootstrapped.word_list import read_word_list
from mtpos_bootstrap.edit_distance import weighted_distance
from support.helpers import mtpos, refusal


@pytest.fixture(scope="module")
def spanish(corpora, tmp_path_factory):
    """From a fifth of the text and of the English."""
    folder = tmp_path_factory.mktemp("bootstrap")
    (folder / "text").write_bytes(b"".join((corpora / "text/spa.txt").read_bytes().splitlines(True)[::5]))
    english = gzip.decompress((corpora / "ud/eng.conllu.gz").read_bytes()).split(b"\n\n")
    (folder / "english").write_bytes(b"\n\n".join(english[::5]))
    files = ["--words", corpora / "spa-eng.words.tsv", "--english", "english", "--text", "text"]
    mtpos("bootstrap", *files, "--grammar", "spa", "--iterations", 1, "-o", "model", cwd=folder)
    return folder / "model"


def test_accuracy_irregular_forms_streams_and_the_dictionary(spanish, corpora, apertium, tmp_path):
    result = json.loads(mtpos("evaluate", spanish, "--gold", corpora / "ud/spa.conllu", "--json").out)
    assert result["core"] > 90 and result["noun_gender"] > 90 and result["dictionary_exact"] > 80
    words = read_bootstrapped(Container(spanish)).lexicon.words
    assert ["poder" in {e[0] for e in words["pueden"]}, "pensar" in {e[0] for e in words["piensa"]}] == [
        True,
        True,
    ]

    text = "Las ciudades cantaban."
    rows = [line.split("\t") for line in mtpos("annotate", spanish, stdin=text).out.splitlines()]
    assert rows[:2] == [["# sent_id = 1"], [f"# text = {text}"]]
    assert rows[3][2:6] == ["ciudad", "NOUN", "n.f.pl", "Gender=Fem|Number=Plur"]
    expected = "^ciudad<n><f><pl>$ ^cantar<vblex><pii><p3><pl>$^.<sent>$"
    assert (
        expected in mtpos("tag", spanish, stdin=mtpos("analyze", "--model", spanish, stdin=text).stdout).out
    )

    mtpos("export", spanish, "-o", tmp_path / "x.dix")
    subprocess.run(["lt-comp", "lr", "x.dix", "x.bin"], cwd=tmp_path, capture_output=True, check=True)
    analysed = subprocess.run(
        ["lt-proc", "x.bin"], cwd=tmp_path, input=text.encode() + b"\n", capture_output=True
    )
    assert expected in mtpos("tag", spanish, stdin=analysed.stdout).out


def test_on_the_demo_text_it_inflects_learns_gender_and_uses_context(tmp_path):
    nouns = "niña:girl niño:boy mujer:woman carta:letter casa:house caja:box coche:car mesa:table flor:flower puerta:door hotel:hotel"
    verbs = "llevar:carry pintar:paint comprar:buy mirar:watch preparar:prepare encontrar:find poder:can regar:water"
    words = {
        "NOUN": f"{nouns} cocina:kitchen",
        "VERB": f"{verbs} cocinar:cook",
        "ADJ": "nuevo:new tranquilo:calm pequeño:small",
    }
    entries = [(*entry.split(":"), upos) for upos, listed in words.items() for entry in listed.split()]
    (tmp_path / "words").write_text("".join(f"{word}\t{english}\n" for word, english, _ in entries))
    (tmp_path / "english").write_text(
        "".join(
            f"1\t{english}\t{english}\t{upos}\t_\t_\t0\troot\t_\t_\n\n" for _, english, upos in entries * 5
        )
    )
    files = ["--words", "words", "--english", "english", "--text", shipped_folder("data") / "demo/spa.txt"]
    for name, hash_seed in [("model", "1"), ("again", "2")]:
        mtpos(
            "bootstrap",
            *files,
            "--grammar",
            "spa",
            "-o",
            name,
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
        )
    assert (tmp_path / "model").read_bytes() == (tmp_path / "again").read_bytes()

    annotated = mtpos(
        "annotate", tmp_path / "model", stdin="Las mujeres compran la cocina y ella cocina la sopa."
    ).out
    rows = [line.split("\t") for line in annotated.splitlines() if line[:1].isdigit()]
    assert [row[2:4] for row in rows[1:3]] == [["mujer", "NOUN"], ["comprar", "VERB"]]
    assert rows[1][5] == "Gender=Fem|Number=Plur"
    assert [row[3] for row in rows if row[1] == "cocina"] == ["NOUN", "VERB"]


def test_weighted_distance():
    assert weighted_distance("o", "ue", {("o", "ue"): 0.5}) == (0.5, (("o", "ue"),))
    assert (
        weighted_distance("i", "í", {})[0]
        < weighted_distance("i", "x", {})[0]
        < weighted_distance("i", "xy", {})[0]
    )
    assert weighted_distance("ab", "ab", {}) == (0, ())


@pytest.mark.parametrize(
    "text",
    [
        "casa\thouse; home\nsol\tsun\n",
        'Spanish words\nword,translations\ncasa,"house; home"\n\nsol,sun',
        "headword;english;\ncasa;house;home\nsol;sun (star);\n",
        "casa,house; home\nsol,sun\n",
        "English\tRemarks\tHeadword\nhouse; home\tcommon\tcasa\nsun\t\tsol\n",
        "word,translation,translation 2,remarks\ncasa,house,home,check this\nsol,sun\n",
    ],
)
def test_word_lists_as_people_save_them(text, tmp_path):
    (tmp_path / "list").write_text(text)
    assert read_word_list(tmp_path / "list", None) == {"casa": ["house", "home"], "sol": ["sun"]}


def test_a_dictd_dictionary(tmp_path):
    (tmp_path / "x.dict.dz").write_bytes(gzip.compress(b"about\ncasa /kasa/\n1. house\n2. home\n"))
    (tmp_path / "x.index").write_text("00databaseinfo\tA\tG\ncasa\tG\td\n")
    assert read_word_list(tmp_path / "x.index", None) == {"casa": ["house", "home"]}


def test_faulty_tables(tmp_path):
    shutil.copytree(shipped_folder("data") / "grammar/template", tmp_path / "g")
    (tmp_path / "w").write_text("casa\thouse\n")
    arguments = ["bootstrap", "--words", "w", "--grammar", "g", "--english", "w", "--text", "w", "-o", "m"]
    assert "Fill it in" in refusal(*arguments, cwd=tmp_path)
    with open(tmp_path / "g/paradigms.tsv", "a") as table:
        table.write("a\tas\tnoun\tNumber=Plur\na\ta\tNOM\n")
    assert "paradigms.tsv, line 3: 'NOM' is not a part of speech" in refusal(*arguments, cwd=tmp_path)
