import subprocess

import pytest

from support.compiled_demo import DEMO, TEXT
from support.helpers import mtpos, refusal

SHAPES = {
    "perceptron": ("apertium-tagger -gx missing.prob", "-x (perceptron)"),
    "unigram": ("apertium-tagger -g -u 2 $2 missing.prob", "-u N (unigram)"),
    "chooser": ("cg-proc -w -1 -n idle.bin", "drop -1 -n from its cg-proc"),
    "bare": ("", "before apertium-pretransfer"),
    "keeps-surface": ("apertium-tagger -gp missing.prob | cg-proc -n idle.bin", None),
    "ours": ("mtpos tag -g $2 demo.mtpos", None),
}


def stock(folder, name, *options):
    command = ["apertium", *options, "-d", folder, name]
    return subprocess.run(command, input=TEXT + "zorbal", text=True, capture_output=True, cwd="/").stdout


@pytest.mark.parametrize("shape", SHAPES)
def test_stock_runs_the_folder_and_a_bare_file_comes_with_advice(demo, shape, tmp_path):
    tagging, advice = SHAPES[shape]
    mode, folder = demo.mode(shape, tagging), tmp_path / "it's new" / "out"
    mtpos("export", demo.model, "--pair", mode, "-o", f"{folder}/")
    ours = mtpos("translate", "--pair", mode, "--model", demo.model, stdin=TEXT + "zorbal").out
    assert stock(folder, shape) == ours and "Él reserva" in ours and "*zorbal" in ours
    assert stock(folder, shape, "-u") == ours.replace("*", "")
    assert "mtpos " not in (folder / f"modes/{shape}.mode").read_text()

    said = mtpos("export", "-q", demo.model, "--pair", mode, "-o", tmp_path / "bare.prob").err
    assert advice in said if advice else not said


def test_a_pair_file_is_compiled(apertium, demo, tmp_path):
    (tmp_path / "words.toml").write_text(
        "".join(
            f'{key} = "{DEMO / name}.dix"\n'
            for key, name in [("analyser", "eng"), ("bilingual", "eng-spa"), ("generator", "spa")]
        )
    )
    for pair in (DEMO / "eng-spa.toml", tmp_path / "words.toml"):
        mtpos("export", demo.model, "--pair", pair, "-o", tmp_path / "out")
        ours = mtpos("translate", "--pair", pair, "--model", demo.model, stdin=TEXT + "zorbal").out
        assert stock(tmp_path / "out", pair.stem).replace("~", "") == ours


def test_the_grammar_can_be_left_out(demo, tmp_path):
    mode = demo.mode("with-grammar", "cg-proc idle.bin | apertium-tagger -g demo.prob")
    mtpos("export", demo.folder / "demo.prob", "--pair", mode, "--no-cg", "-o", tmp_path)
    assert "cg-proc" not in (tmp_path / "modes/with-grammar.mode").read_text()
    assert "Él reserva" in stock(tmp_path, "with-grammar")


def test_the_pair_itself_is_never_overwritten(demo, tmp_path):
    mode = demo.mode("own", "apertium-tagger -g demo.prob")
    before = mode.read_text()
    assert "would be lost" in refusal("export", demo.model, "--pair", mode, "-o", demo.folder)
    assert mode.read_text() == before and not (demo.folder / "own.prob").exists()
    assert "`|`" in refusal("export", demo.model, "--pair", mode, "-o", f"{tmp_path}/a|b/")
    assert not list(tmp_path.iterdir())
