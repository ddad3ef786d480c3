"""The file that `mtpos lexsel` writes does in stock what its selector meant, and replaces no input."""

import shutil

from support.compiled_demo import DEMO
from support.helpers import mtpos, refusal
from support.outside_plugins import install

SELECTOR = """
import mtpos

@mtpos.hookimpl
def mtpos_selectors():
    return [mtpos.Method("fixed", "a flight is an avión, except after `the`", select)]

def select(trials, seed):
    if trials.word.lemma != "flight":
        return []
    number = [translation.lemma for translation in trials.translations].index
    return [mtpos.SelectionRule(number("vuelo"), {-1: mtpos.Pattern("the")}), mtpos.SelectionRule(number("avión"))]
"""
BY_HAND = '<rule><match lemma="flight"><select lemma="{}"/></match></rule></rules>'


def test_a_context_rule_beats_the_default_and_a_merged_rule_beats_both(demo, lex_tools, tmp_path):
    rules, common = tmp_path / "x.lrx", ["--pair", DEMO / "eng-spa.toml", "--model", demo.model]
    environment = install(tmp_path, {"fixed_selector": SELECTOR})
    mtpos("lexsel", *common, *demo.texts, "--selector", "fixed", "-o", rules, env=environment)

    def translate():
        return mtpos("translate", *common, "--lexsel", rules, stdin="He books the flight and my flight.").out

    assert translate() == "Él reserva el vuelo y mi avión."
    learned = rules.read_text()
    for lemma in ("vuelo", "avión"):
        rules.write_text(learned.replace("</rules>", BY_HAND.format(lemma)))
        assert translate() == f"Él reserva el {lemma} y mi {lemma}."


def test_the_rules_never_replace_a_text(toy, tmp_path):
    source, target = (shutil.copy(path, tmp_path) for path in (toy.text, toy.target))
    inputs = ["--pair", toy.mode, "--model", toy.model, "--text", source, "--target-text", target]
    for output in (source, target):
        assert "would be lost" in refusal("lexsel", *inputs, "-o", output)
    assert all((tmp_path / path.name).read_text() == path.read_text() for path in (toy.text, toy.target))
