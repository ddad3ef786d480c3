import json
import subprocess
import sys

import pytest

from mtpos import Method, Option, UserError
from mtpos.base.registry import settle_options
from support.helpers import mtpos, refusal
from support.outside_plugins import install, trainer_source


@pytest.fixture
def outsiders(tmp_path):
    """An environment in which some sound and some faulty plugins are installed."""
    modules = {
        "sound": trainer_source("outside"),
        "empty_handed": trainer_source("nothing", result="None"),
        "misspelt": trainer_source("lost", hook="mtpos_trainer"),
        "a_twin": trainer_source("target"),
        "broken": "import no_such_module",
    }
    return install(tmp_path, modules)


def test_faulty_plugins_take_nothing_else_down(outsiders):
    done = mtpos("plugins", "--json", env=outsiders)
    trainers = {row["name"]: row["plugin"] for row in json.loads(done.out) if row["kind"] == "trainer"}
    assert set(trainers) == {"target", "baum-welch", "variational", "supervised", "outside", "nothing"}
    assert trainers["target"] == "mtpos_target (mtpos)"
    for culprit in ("no_such_module", "mtpos_trainer'", "a_twin"):
        assert culprit in done.err


def test_an_outside_trainer_and_its_option(outsiders, toy, tmp_path):
    assert "how hard to try" in mtpos("train", "--help-all", env=outsiders).out
    arguments = ["train", "--analysed", toy.analysed, "-o", tmp_path / "m", "--fervour", 7, "--trainer"]
    assert "fervour is 7" in mtpos(*arguments, "outside", env=outsiders).err
    assert "no usable counts" in refusal(*arguments, "nothing", env=outsiders)
    assert "no option --fervour" in refusal(*arguments, "baum-welch", env=outsiders)


def test_listing_imports_nothing_heavy():
    code = "import sys, mtpos.base.registry as r; r.installed(); print(*{'numpy', 'numba', 'kenlm'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


METHOD = Method(
    "m",
    "a test",
    print,
    [
        Option("rounds", 3, "", minimum=1),
        Option("top_share", 0.5, "", minimum=0, maximum=1),
        Option("link", "mean", "", choices=["mean", "maximum"]),
        Option("eager", False, ""),
    ],
)


def test_options_get_their_types_and_defaults():
    settled = settle_options(METHOD, {"rounds": "7", "top_share": 1})
    assert settled == {"rounds": 7, "top_share": 1.0, "link": "mean", "eager": False}
    assert isinstance(settled["top_share"], float)


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ({"rounds": "1.5"}, "Give a whole number from 1."),
        ({"rounds": 0}, "Give a whole number from 1."),
        ({"rounds": True}, "Give a whole number from 1."),
        ({"top_share": "nan"}, "Give a number from 0 up to 1."),
        ({"top_share": 2}, "Give a number from 0 up to 1."),
        ({"link": "least"}, "Give one of mean, maximum."),
        ({"eager": "yes"}, "Give true or false."),
        ({"haste": 1}, "It takes: --rounds, --top-share, --link, --eager."),
    ],
    ids=str,
)
def test_options_that_are_refused(given, cure):
    with pytest.raises(UserError) as caught:
        settle_options(METHOD, given)
    assert caught.value.cure == cure


AWKWARD = """
import mtpos

OPTIONS = [mtpos.Option("order", 2, "", (2, 3)), mtpos.Option("readings", True, ""), mtpos.Option("lm_case", 1, "")]

@mtpos.hookimpl
def mtpos_trainers():
    return [mtpos.Method("awkward", "", lambda t, **o: t.record(**o) or t.lattice.expect(t.start).counts, OPTIONS)]

class Flat:
    def score(self, text, starts):
        return (float("nan") if self.is_broken else -2.0 * len(text.split())), len(text.split())

@mtpos.hookimpl
def mtpos_scorers():
    def load(path, sample, broken):
        Flat.is_broken = broken
        return Flat()
    return [mtpos.Method("flat", "", load, [mtpos.Option("broken", False, "")])]
"""


def test_awkward_options_break_nobody_else(toy, tmp_path):
    environment = install(
        tmp_path, {"awkward": AWKWARD, "vague": trainer_source("v").replace(', 1, "how', ', None, "how')}
    )
    assert "2|3" in mtpos("train", "--help-all", env=environment).out
    training = [*toy.training(), "-o", tmp_path / "m"]
    done = mtpos(*training, "--readings", 4, "--lm-case", "lower", env=environment)
    assert "--readings is taken" in done.err and "--lm-case is taken" in done.err and "vague" in done.err
    assert "order 3" in mtpos(*training, "--trainer", "awkward", "--order", 3, env=environment).err
    assert "Give one of 2, 3." in refusal(*training, "--trainer", "awkward", "--order", 4, env=environment)


def test_a_scorer_answers_for_itself(toy, tmp_path):
    environment = install(tmp_path, {"awkward": AWKWARD})
    training = [*toy.training()[:-2], "--lm", toy.target, "--scorer", "flat", "-o", tmp_path / "m"]
    assert "the scorer flat gave (nan" in refusal(*training, "--broken", env=environment)
    said = mtpos(*training, env=environment, check=False).err
    assert "is not checked" in said and "does not look like" not in said


def test_a_recipe_watches_a_file_in_a_plugins_option(toy, tmp_path):
    source = (
        trainer_source("outside")
        .replace('"fervour", 1,', '"fervour", "",')
        .replace("fervour=fervour", "size=1")
    )
    environment = install(tmp_path, {"outside": source})
    options = f'trainer = "outside", fervour = "{tmp_path}/table", analysed = "{toy.analysed}", output = "m"'
    (tmp_path / "r.toml").write_text(f'[[steps]]\nname = "a"\ncommand = "train"\noptions = {{ {options} }}')
    trained = []
    for content in ("one", "one", "two"):
        (tmp_path / "table").write_text(content)
        trained.append(
            "size is 1" in mtpos("run", tmp_path / "r.toml", "--dir", tmp_path / "out", env=environment).err
        )
    assert trained == [True, False, True]
