import json
import subprocess

import pytest

from support.compiled_demo import DEMO, TEXT, TRANSFER
from support.helpers import mtpos, refusal

SHAPES = {
    "perceptron": ("apertium-tagger -gx missing.prob", "-x (perceptron)"),
    "unigram": ("apertium-tagger -g -u 2 $2 missing.prob", "-u N (unigram)"),
    "chooser": ("cg-proc -w -1 -n idle.bin", "drop -1 -n from its cg-proc"),
    "bare": ("", "before apertium-pretransfer"),
    "keeps-surface": ("apertium-tagger -gp missing.prob | cg-proc -n idle.bin", None),
    "ours": ("mtpos tag -g $2 demo.mtpos", None),
}
# The demo's usual .prob file needs no rules. One this small does.
FEW_STATES = ["--max-states", 20]
HARD_SENTENCE = "The judge questions her and carries the report.\n"
SOURCE = TEXT + HARD_SENTENCE + "zorbal"


def stock(folder, name, *options, text=SOURCE):
    command = ["apertium", *options, "-d", folder, name]
    return subprocess.run(command, input=text, text=True, capture_output=True, cwd="/").stdout


@pytest.mark.parametrize("shape", SHAPES)
def test_stock_runs_the_folder_and_a_bare_file_comes_with_advice(demo, shape, tmp_path):
    tagging, advice = SHAPES[shape]
    mode, folder = demo.mode(shape, tagging), tmp_path / "it's new" / "out"
    mtpos("export", demo.model, "--pair", mode, *FEW_STATES, "-o", f"{folder}/")
    ours = mtpos("translate", "--pair", mode, "--model", demo.model, stdin=SOURCE).out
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
        mtpos("export", demo.model, "--pair", pair, *FEW_STATES, "-o", tmp_path / "out")
        ours = mtpos("translate", "--pair", pair, "--model", demo.model, stdin=SOURCE).out
        assert stock(tmp_path / "out", pair.stem).replace("~", "") == ours


def test_the_rules_correct_the_tagger_unless_they_are_left_out(demo, tmp_path):
    mode, text = demo.mode("no-grammar", "apertium-tagger -g demo.prob"), (DEMO / "eng.txt").read_text()
    ours = mtpos("translate", "--pair", mode, "--model", demo.model, stdin=text).out.splitlines()

    def differing_lines(flag):
        mtpos("export", demo.model, "--pair", mode, *FEW_STATES, flag, "-o", tmp_path)
        return sum(map(str.__ne__, ours, stock(tmp_path, mode.stem, text=text).splitlines()))

    assert differing_lines("--no-cg") < differing_lines("--no-rules") < len(ours) / 4
    assert "cg-proc" not in (tmp_path / "modes" / mode.name).read_text()


def test_our_surest_rules_go_before_a_grammar_that_does_harm(demo, tmp_path):
    (tmp_path / "det.rlx").write_text('DELIMITERS = "<.>" ;\nSECTION\nSELECT (det) ;\n')
    subprocess.run(["cg-comp", "det.rlx", "det.bin"], cwd=tmp_path, check=True, capture_output=True)
    mode = demo.mode("determiners", f"cg-proc '{tmp_path}/det.bin' | apertium-tagger -g demo.prob")
    for flags, is_determiner in [([], False), (["--no-rules"], True)]:
        mtpos("export", demo.model, "--pair", mode, *FEW_STATES, *flags, "-o", f"{tmp_path}/out/")
        words = stock(tmp_path / "out", mode.stem, "-u", text=HARD_SENTENCE).split()
        assert "juez" in words and ("su" in words) == is_determiner
        assert (tmp_path / "out/determiners.mtpos.first.rlx").exists() != is_determiner


def test_exported_selection_follows_the_pair_s_rules_unless_it_overrules_them(demo, lex_tools, tmp_path):
    for name, lemma in [("pair", "vuelo"), ("ours", "avión")]:
        (tmp_path / f"{name}.lrx").write_text(
            f'<rules><rule><match lemma="flight"><select lemma="{lemma}"/></match></rule></rules>'
        )
    subprocess.run(["lrx-comp", "pair.lrx", "pair.bin"], cwd=tmp_path, check=True, capture_output=True)
    transfer = TRANSFER.replace(
        "| apertium-transfer", f"| lrx-proc -m '{tmp_path}/pair.bin' | apertium-transfer"
    )
    mode = demo.mode("selecting", "apertium-tagger -g demo.prob", transfer)
    export = ["export", demo.folder / "demo.prob", "--pair", mode, "--lexsel", tmp_path / "ours.lrx"]
    for flags, expected in [([], "vuelo"), (["--overrule"], "avión")]:
        mtpos(*export, *flags, "-o", f"{tmp_path}/out/")
        assert stock(tmp_path / "out", mode.stem, text="He books the flight.") == f"Él reserva el {expected}."


def test_max_states_bounds_the_prob_file(demo, tmp_path):
    mtpos("export", demo.model, "--max-states", 30, "-o", tmp_path / "small.prob")
    small, usual = (
        json.loads(mtpos("inspect", prob, "--json").out)["states"]
        for prob in (tmp_path / "small.prob", demo.folder / "demo.prob")
    )
    assert 20 < small <= 30 < usual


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
    assert "`|`" in refusal(
        "export", demo.model, "--pair", mode, "--replace-tagger", "-o", f"{tmp_path}/a|b/"
    )
    assert not list(tmp_path.iterdir())
