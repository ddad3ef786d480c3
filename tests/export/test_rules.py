import re
import subprocess

import mtpos as api
from support import case_language
from support.helpers import mtpos, refusal

STREAM, RIGHT = case_language.text(300, seed=1)


def stock(command, stream, folder):
    return subprocess.run(
        command, shell=True, input=stream.encode(), capture_output=True, check=True, cwd=folder
    ).stdout.decode()


def test_rules_give_stock_the_wide_context(case_models, apertium, tmp_path):
    for name in ("x.prob", "x.rlx"):
        mtpos("export", case_models / "wide", "-o", tmp_path / name)
    stock("cg-comp x.rlx x.bin", "", tmp_path)
    alone = case_language.wrong(stock("apertium-tagger -g x.prob", STREAM, tmp_path), RIGHT)
    with_rules = case_language.wrong(
        stock("cg-proc x.bin | apertium-tagger -g x.prob", STREAM, tmp_path), RIGHT
    )
    assert alone > 50 and with_rules < alone / 5

    grammar = (tmp_path / "x.rlx").read_text()
    counts = re.findall(r"# Corrects ([\d,]+) and spoils ([\d,]+) of [\d,]+: .*\[\w+\].*\nSELECT", grammar)
    worth = [int(good.replace(",", "")) - int(bad.replace(",", "")) for good, bad in counts]
    assert len(worth) == grammar.count("SELECT") and worth == sorted(worth, reverse=True)
    assert worth[0] > worth[-1] > 0


def test_a_user_s_text_cannot_break_the_grammar(apertium, tmp_path):
    stream = case_language.text(1000, seed=0)[0]
    for plain, odd in [("od", 'o"d;)\u2028'), ("ka", "k\\\\a#"), ("na", "n\u2028a\x85"), ("k4", "SELECT")]:
        stream = re.sub(rf"\b{plain}\b", lambda _, odd=odd: odd, stream)
    (tmp_path / "text").write_text(stream)
    api.train(tmp_path / "m", analysed=tmp_path / "text", trainer="baum-welch")
    mtpos("export", tmp_path / "m", "--full", "-o", tmp_path / "x.rlx")
    compiled = subprocess.run(
        ["cg-comp", "x.rlx", "x.bin"], cwd=tmp_path, capture_output=True, check=True, text=True
    )
    grammar = (tmp_path / "x.rlx").read_text()
    rules = re.findall(r"(?m)^SELECT \w", grammar)
    assert rules and f"Rules: {len(rules)}," in compiled.stderr
    # The odd words have reached the examples, with their line ends made harmless.
    assert 'o"d;) ' in grammar and "\u2028" not in grammar


def test_a_first_order_model_has_no_rules(case_models, tmp_path):
    assert "no wide context" in refusal("export", case_models / "first-order", "-o", tmp_path / "x.rlx")
    assert not list(tmp_path.iterdir())
