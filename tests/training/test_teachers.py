"""The pair's own grammar and tagger as teachers, and the rules that are put around them."""

import json
import re
import subprocess

import pytest

import mtpos as api
from mtpos.models.hmm.model import read_model
from mtpos.pairs.opinions import line_up
from support.compiled_demo import DEMO
from support.helpers import mtpos

TAGGER = "apertium-tagger -g $2 'demo.prob'"
GRAMMARS = {
    "sound": "REMOVE (vblex) IF (-1C (det)) ;\n",
    "harmful": "REMOVE (vblex) IF (-1C (det)) ;\nREMOVE:no_verbs (vblex) IF (-1C (prn)) ;\n",
}


@pytest.fixture(scope="module")
def trained(demo, tmp_path_factory):
    """For each grammar, its mode and the model that is trained through it."""
    found = {}
    for name, rules in GRAMMARS.items():
        (demo.folder / f"{name}.rlx").write_text(f"DELIMITERS = sent ;\nSECTION\n{rules}")
        subprocess.run(["cg-comp", f"{name}.rlx", f"{name}.rlx.bin"], cwd=demo.folder, check=True)
        mode, model = (
            demo.mode(name, f"cg-proc '{name}.rlx.bin' | {TAGGER}"),
            tmp_path_factory.mktemp(name) / "m",
        )
        mtpos("train", "--pair", mode, *demo.texts, "-o", model)
        found[name] = mode, model
    return found


def error(model, mode):
    result = mtpos("evaluate", model, "--pair", mode, "--gold", DEMO / "test.tagged", "--json").out
    return json.loads(result)["ambiguous"]["percent"]


def test_a_sound_teacher_is_trusted_and_a_poor_one_does_no_harm(trained, demo):
    sound, harmful = (read_model(model).about["advice"] for _, model in trained.values())
    assert sound["grammar"] > 3 and sound["tagger"] > 1 and harmful["grammar"] < 1 > harmful["tagger"]
    mode, model = trained["harmful"]
    assert error(model, mode) <= error(demo.model, mode) + 1


def test_a_tagger_that_crashes_or_is_turned_off_gives_no_advice(demo, tmp_path):
    for name, tagging, flags in [
        ("crash", "apertium-tagger -g $2 demo.automorf.bin", []),
        ("off", TAGGER, ["--no-tagger-advice"]),
    ]:
        mtpos("train", "--pair", demo.mode(name, tagging), *demo.texts, *flags, "-o", tmp_path / name)
        assert not read_model(tmp_path / name).about.get("advice", {}).get("tagger")


def test_rules_go_before_a_grammar_that_does_harm_and_it_is_left_as_it_is(trained, demo, tmp_path):
    mode, model = trained["harmful"]
    mtpos("export", model, "-o", f"{tmp_path}/out/")
    stages = (tmp_path / "out/modes/harmful.mode").read_text()
    assert stages.index("harmful.mtpos.first.rlx.bin") < stages.index("harmful.rlx.bin")
    command = ["apertium", "-d", tmp_path / "out", "harmful"]
    translated = subprocess.run(command, input="He books the room.", capture_output=True, text=True).stdout
    assert "reserva" in translated and "reserva" not in demo.stock(mode, "He books the room.")


def test_a_good_tagger_stays_unless_it_is_to_be_replaced(trained, tmp_path):
    for flags, prob in [([], "demo.prob"), (["--replace-tagger"], "sound.prob")]:
        mtpos("export", trained["sound"][1], *flags, "-o", f"{tmp_path}/out/")
        stages = (tmp_path / "out/modes/sound.mode").read_text()
        assert prob in stages and ".first." not in stages and (tmp_path / "out/sound.prob").exists()


def test_the_report_names_the_harmful_rule(trained):
    header, first, *_ = mtpos("report", trained["harmful"][1], "--lists").out.splitlines()
    row = dict(zip(header.split("\t"), first.split("\t"), strict=True))
    assert (row["word or rule"], row["file"]) == ("REMOVE:no_verbs", "harmful.rlx:4")
    assert "<vblex>" in row["analysis"] and re.search(r"\[\w+\]", row["sentence"])
    assert "harmful.rlx, line 4" in mtpos("report", trained["harmful"][1]).out


def test_a_missing_word_has_its_analysis_a_sentence_and_the_file_to_mend(corpora, apertium, tmp_path):
    texts = {"text": corpora / "news/eng.txt", "target_text": corpora / "news/spa.txt"}
    api.train(tmp_path / "m", pair="eng-spa", max_words=10_000, first_order=True, **texts)
    rows = [line.split("\t") for line in mtpos("report", tmp_path / "m", "--lists").out.splitlines()]
    _, _, word, analysis, file, sentence = next(row for row in rows if row[0] == "not generated")
    assert analysis.lower().startswith(f"{word.lower()}<") and "eng-spa.autogen.bin" in file and sentence
    _, _, word, _, file, sentence = next(row for row in rows if row[0] == "unknown")
    assert f"[{word}]" in sentence and "eng-spa.automorf.bin" in file


def test_a_reading_is_known_again_whatever_cg_proc_does_to_it():
    plain = [["Takes part/take<vblex><sg># part/take<n><pl># part", "Zork/*Zork", "a/a<pr>/a<det>"]]
    filtered = [["Takes part/Take# part<vblex><sg><@root><#1→0>", "Zork/*Zork<#2→1>", "a/a<new>"]]
    [passage], opinions = line_up(plain, filtered, [["Take# part<vblex><sg><@root>", "*Zork", "a<new>"]])
    assert passage[0] == plain[0][0] and passage[2] == "a/a<new>"
    assert opinions.kept.tolist() == [True, False, True, True] == opinions.chosen.tolist()


def test_dependency_links_are_no_part_of_the_tags_and_stock_looks_past_them(apertium, tmp_path):
    line = "^la/el<det><#{0}→2>$ ^casa/casar<vblex><#2→{0}>/casa<n><#2→{0}>$ ^de/de<pr>$ ^la/el<det>$ ^mesa/mesa<n>$^./.<sent>$\n"
    (tmp_path / "text").write_text("".join(map(line.format, range(300))))
    api.train(tmp_path / "m", analysed=tmp_path / "text", trainer="baum-welch")
    assert read_model(tmp_path / "m").size < 30
    mtpos("export", tmp_path / "m", "-o", tmp_path / "m.prob")
    command = ["apertium-tagger", "-g", tmp_path / "m.prob"]
    assert (
        "^casa<n><#2→777>$"
        in subprocess.run(command, input=line.format(777), capture_output=True, text=True).stdout
    )


def test_a_few_right_answers_do_not_overturn_the_text(tmp_path):
    """After `dogs`, seven verbs in ten are present. The two answers are of the other three."""
    sure = {"inf": "^be/be<vblex><inf>$", "pres": "^are/be<vblex><pres>$"}
    either = "^{0}/{0}<vblex><inf>/{0}<vblex><pres>$".format
    lines = [
        f"^dogs/dog<n>$ {verb}"
        for verb in [sure["inf"]] * 3 + [sure["pres"]] * 7 + list(map(either, "abcdef"))
    ]
    lines += [f"^to/to<pr>$ {verb}" for verb in [sure["inf"]] * 6 + list(map(either, "abcdef"))]
    (tmp_path / "text").write_text("".join(f"{line}^./.<sent>$\n" for line in lines * 100))
    (tmp_path / "gold").write_text("".join(f"^dogs/dog<n>$ ^{v}/{v}<vblex><inf>$^./.<sent>$\n" for v in "ab"))
    api.train(tmp_path / "m", analysed=tmp_path / "text", gold=tmp_path / "gold", trainer="baum-welch")
    assert "<pres>" in api.load_tagger(tmp_path / "m").tag(f"^dogs/dog<n>$ {either('f')}^./.<sent>$")
