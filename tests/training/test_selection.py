"""Lexical selection, on the demo pair with some translations added."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from lxml import etree

import mtpos as api
from mtpos.base.registry import Choice
from mtpos.export.decisions import Decisions
from mtpos.export.lrx import CountedRule, Example, rule_form, to_lrx
from mtpos.pairs.added_stages import after_selection
from mtpos.pairs.pair import load_pair
from mtpos.training.selection.judging import Tried
from mtpos.training.selection.occurrences import find_occurrences, read_passages
from mtpos.training.selection.rules import counted_rules
from mtpos_lexsel.rules import select
from support.compiled_demo import DEMO
from support.helpers import mtpos, refusal, sample

SETTINGS = {"frequency_discount": 1.0, "clarity": 0.6, "context_rules": True}


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """`letter` is first translated as a fly. The folder has a tagger, `model`, and the rules, `x.lrx`."""
    folder = tmp_path_factory.mktemp("selection") / "pair"
    shutil.copytree(DEMO, folder)
    dictionary = folder / "eng-spa.dix"
    [entry] = re.findall(r"<e><p><l>letter<.*", dictionary.read_text())
    dictionary.write_text(dictionary.read_text().replace(entry, entry.replace("carta", "mosca") + entry))
    texts = ["--pair", "eng-spa.toml", "--text", "eng.txt", "--target-text", "spa.txt"]
    mtpos("train", *texts, "-o", "model", cwd=folder)
    mtpos("lexsel", *texts, "--model", "model", "-o", "x.lrx", cwd=folder)
    return folder


def test_a_wrong_first_translation_is_replaced_and_a_right_one_stays(pair):
    rules = etree.parse(pair / "x.lrx")
    assert rules.xpath("//rule[count(match) = 1]/match[select]/@lemma") == ["letter"]
    assert rules.xpath("//select/@lemma") == ["carta"]
    assert re.search(
        r"letter: carta for mosca. Changes \d+ of \d+; .*\n.*\[letters?\].*\n.*mosca.*\n.*carta",
        (pair / "x.lrx").read_text(),
    )
    assert not (pair / "x.lrx.work").exists()


def test_translate_evaluate_and_stock_use_the_rules(pair, lex_tools, tmp_path):
    (tmp_path / "source").write_text("He answers the letter.\n" * 30)
    (tmp_path / "reference").write_text("Él contesta la carta.\n" * 30)
    common = ["--pair", pair / "eng-spa.toml", "--lexsel", pair / "x.lrx"]
    assert "mosca" in mtpos("translate", *common[:2], "--model", pair / "model", tmp_path / "source").out
    expected = (tmp_path / "reference").read_text()
    assert mtpos("translate", *common, "--model", pair / "model", tmp_path / "source").out == expected

    texts = ["--source", tmp_path / "source", "--reference", tmp_path / "reference"]
    result = json.loads(
        mtpos("evaluate", pair / "model", *common, "--against", pair / "model", *texts, "--json").out
    )
    assert (result["chrf"], result["changed"], result["against"]["better"]) == (100, 30, "model")

    # The second time, the rules are those that the folder holds.
    for rules in (pair / "x.lrx", tmp_path / "out/eng-spa.mtpos.lrx"):
        mtpos("export", pair / "model", *common[:3], rules, "-o", f"{tmp_path}/out/")
        done = subprocess.run(
            ["apertium", "-d", tmp_path / "out", "eng-spa", tmp_path / "source"],
            capture_output=True,
            text=True,
        )
        assert done.stdout == expected


def test_the_pair_s_own_rules_go_first_unless_overruled(apertium, lex_tools, tmp_path):
    for name, lemma in [("own", "conseguir"), ("ours", "coger")]:
        (tmp_path / f"{name}.lrx").write_text(
            f'<rules><rule><match lemma="get"><select lemma="{lemma}"/></match></rule></rules>'
        )
    subprocess.run(["lrx-comp", "own.lrx", "own.bin"], cwd=tmp_path, check=True)
    mode = re.sub(r"[^ ]*autolex.bin'?", f"'{tmp_path}/own.bin'", (apertium / "eng-spa.mode").read_text())
    (tmp_path / "m.mode").write_text(mode)
    arguments = ["translate", "--pair", tmp_path / "m.mode", "--lexsel", tmp_path / "ours.lrx"]
    assert "Consiguen" in mtpos(*arguments, stdin="They get the money.").out
    assert "Cogen" in mtpos(*arguments, "--overrule", stdin="They get the money.").out


def test_with_overrule_the_present_choice_is_that_of_the_pair_s_rules():
    stream = "^a<n>/x<n>/y<n>$ ^b<n>/u<n>/v<n>$"
    found = find_occurrences(read_passages([stream], ["^a<n>/y<n>$ ^b<n>/u<n>/v<n>$"]))
    assert [own.present.lemma for [own] in found.values()] == ["y", "u"]
    assert list(found["b", "n"][0].streams().values()) == [
        "^a<n>/y<n>$ ^b<n>/u<n>$",
        "^a<n>/y<n>$ ^b<n>/v<n>$",
    ]


@pytest.mark.parametrize(
    ("mode", "before", "after"),
    [("eng-spa", "lrx-proc", "apertium-transfer"), ("es-pt", "lt-proc", "apertium-transfer")],
)
def test_the_place_of_the_stage(apertium, mode, before, after):
    stages = load_pair(mode).transfer
    place = after_selection(stages)
    assert (stages[place - 1].name, stages[place].name) == (before, after)


def test_a_real_pair_with_its_own_tagger_gains_on_the_news(lex_tools, corpora, tmp_path):
    texts = [
        "--text",
        corpora / "text/eng.txt",
        "--target-text",
        sample(corpora / "text/spa.txt", tmp_path / "spa", 150_000),
    ]
    mtpos("lexsel", "--pair", "eng-spa", *texts, "--max-words", 40_000, "-o", tmp_path / "x.lrx")
    subprocess.run(["apertium-validate-lrx", tmp_path / "x.lrx"], check=True)
    changes = [
        int(count.replace(",", ""))
        for count in re.findall(r"Changes ([\d,]+)", (tmp_path / "x.lrx").read_text())
    ]
    assert changes == sorted(changes, reverse=True)
    news = ["--source", corpora / "news/eng.txt", "--reference", corpora / "news/spa.txt"]
    result = json.loads(
        mtpos("evaluate", "--pair", "eng-spa", "--lexsel", tmp_path / "x.lrx", *news, "--json").out
    )
    assert result["against"]["difference"] > 0.3


def test_a_pair_with_nothing_to_select_says_so(toy, pair, tmp_path):
    done = mtpos("lexsel", *toy.training()[1:], "--model", toy.model, "-o", tmp_path / "x.lrx")
    assert "nothing to select: no stage" in done.err and not etree.parse(tmp_path / "x.lrx").xpath("//rule")
    (tmp_path / "text").write_text("He books the room.\n")
    texts = ["--text", tmp_path / "text", "--target-text", pair / "spa.txt", "--model", pair / "model"]
    assert (
        "no word of" in mtpos("lexsel", "--pair", pair / "eng-spa.toml", *texts, "-o", tmp_path / "x.lrx").err
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<rules>\n<rule>", "x.lrx, line 2"),
        ("<dictionary/>", "not <rules>"),
        ("<rules>\n<wrong/></rules>", "lrx-comp failed"),
    ],
)
def test_faulty_rules_are_refused_before_anything_is_written(pair, lex_tools, tmp_path, content, message):
    (tmp_path / "x.lrx").write_text(content)
    arguments = ["--pair", pair / "eng-spa.toml", "--lexsel", tmp_path / "x.lrx", "-o", f"{tmp_path}/out/"]
    assert message in refusal("export", pair / "model", *arguments) and not (tmp_path / "out").exists()


def test_text_stays_text_and_stock_follows_a_context(lex_tools, tmp_path):
    odd = 'a&b"c--d'
    stream = f"^x<pr>/x<pr>$ ^y<adv>/y<adv>$ ^{odd}<n><sg>/e<n><f>/e<n><m><sg>/f\\/g<n>/h<n>$"
    [(word, [occurrence])] = find_occurrences(read_passages([stream])).items()
    assert list(occurrence.streams()) == [("e", "n.f"), ("e", "n.m.*"), ("h", "n")]
    for translation, unit in occurrence.streams().items():
        form = rule_form(word, {-2: occurrence.context()[-2]}, translation)
        rule = CountedRule(form, 0.02, replaced=word, examples=[Example("--> <x/>\x01", "-", "-")])
        (tmp_path / "x.lrx").write_bytes(to_lrx([rule], "a--b", 1, False))
        subprocess.run(["lrx-comp", "x.lrx", "x.bin"], cwd=tmp_path, check=True, capture_output=True)
        both = f"{stream} {stream.replace('^x<', '^z<')}"
        done = subprocess.run(
            ["lrx-proc", "-m", "x.bin"], cwd=tmp_path, input=both, capture_output=True, text=True
        )
        assert done.stdout == f"{unit} {stream.replace('^x<', '^z<')}"


def trials(leads, left=None, alone=(-5, -5), failures=(0, 0)):
    """The second translation leads by `leads`. `left` is the lemma before each occurrence."""
    size = len(leads)
    contexts = [{0: api.Pattern("w", "n"), -1: api.Pattern(lemma, "adj")} for lemma in left or ["x"] * size]
    tables = [
        np.column_stack([np.zeros(size), leads]),
        *(np.tile(row, (size, 1)) for row in (alone, (5, 5), failures)),
    ]
    translations = [api.Pattern("first", "n"), api.Pattern("second", "n")]
    return api.Trials(
        api.Pattern("w", "n"), translations, size, 10_000 * size, contexts, np.zeros(size, int), *tables
    )


def counted(found, selector=None, decisions=()):
    chosen = Choice(api.Method("votes", "", selector or select), {} if selector else SETTINGS)
    tried = Tried(found, [None] * len(found.present))
    return [rule.counted for rule in counted_rules(tried, chosen, 0, Decisions(decisions))]


def test_a_default_needs_clear_evidence():
    assert select(trials([2] * 20), 0, **SETTINGS) == [api.SelectionRule(1)]
    assert select(trials([2, -2] * 10), 0, **SETTINGS) == select(trials([0] * 20), 0, **SETTINGS) == []


def test_neither_a_very_common_word_nor_a_failure_wins():
    assert select(trials([2] * 20, alone=(-5, -1)), 0, **SETTINGS) == []
    assert select(trials([9] * 20, failures=(0, 1)), 0, **SETTINGS) == []


def test_a_context_rule_must_hold_on_other_occurrences():
    left = ["river"] * 40 + ["money"] * 80
    found = trials([3] * 40 + [-3] * 80, left)
    assert select(found, 0, **SETTINGS) == [api.SelectionRule(1, {-1: api.Pattern("river")})]
    noise = np.random.default_rng(0).choice([3, -3, -3], 3000)
    assert select(trials(noise, [str(i // 10) for i in range(3000)]), 0, **SETTINGS) == []

    [rule] = counted(found)
    assert (rule.changes, rule.better, rule.worse, rule.replaced) == (40, 40, 0, ("first", "n"))


def test_meaning_outweighs_fluency():
    assert select(trials([2] * 20)._replace(meaning=np.array([2.0, 0])), 0, **SETTINGS) == []
    assert select(trials([-1] * 20)._replace(meaning=np.array([0, 2.0])), 0, **SETTINGS) == [
        api.SelectionRule(1)
    ]


def translated(found, firsts, seconds):
    """A human used the first translation so many times, and the second so many."""
    support = np.array([[5.0, 0]] * firsts + [[0, 5.0]] * seconds)
    return found._replace(human_contexts=[{0: api.Pattern("w", "n")}] * len(support), human_support=support)


def test_a_rule_that_a_human_vouches_for_has_the_humans_counts():
    [rule] = counted(translated(trials([-1] * 20)._replace(meaning=np.array([0, 2.0])), 3, 20))
    assert (rule.form.translation, rule.tried, rule.better, rule.worse) == (("second", "n"), None, 20, 3)


def test_a_rule_that_loses_is_dropped():
    def always(*_):
        return [api.SelectionRule(1)]

    assert len(counted(trials([1] * 20), always)) == 1
    assert (
        counted(trials([9, -1, -1] * 7), always) == counted(translated(trials([1] * 20), 3, 1), always) == []
    )
    # Only the occurrences that the selector does not see go against this one.
    assert counted(trials([1] * 5 + [1, 1, 1, 1, -1] * 5), always) == []


def test_a_speaker_has_the_last_word():
    form = rule_form(("w", "n"), {}, ("second", "n"))
    assert counted(trials([2] * 20), decisions={form: False}) == []
    [rule] = counted(trials([-2] * 20), decisions={form: True})
    assert (rule.form, rule.is_accepted, rule.worse) == (form, True, 20)


@pytest.mark.parametrize(
    "result", [None, [1], [api.SelectionRule(2)], [api.SelectionRule(0, {9: api.Pattern("a")})]]
)
def test_a_selector_s_fault_is_blamed_on_it(result):
    with pytest.raises(api.UserError, match="selector votes gave no usable rules"):
        counted(trials([1]), lambda *_: result)
