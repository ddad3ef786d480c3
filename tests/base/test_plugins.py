import json
import os
import subprocess
import sys

import pytest

from mtpos.cli.parsing import COMMANDS
from support.helpers import mtpos, refusal

OFFER = """
import mtpos

@mtpos.hookimpl
def {hook}():
    return [mtpos.Method({name!r}, "a test", run, [mtpos.Option("fervour", 1, "how hard to try")])]

def run(training, fervour):
    training.record(fervour=fervour)
    return {result}
"""
COUNTS = "training.lattice.expect(training.start).counts"


@pytest.fixture
def outsiders(tmp_path):
    """An environment in which some sound and some faulty plugins are installed."""
    modules = {
        "sound": OFFER.format(hook="mtpos_trainers", name="outside", result=COUNTS),
        "empty_handed": OFFER.format(hook="mtpos_trainers", name="nothing", result="None"),
        "misspelt": OFFER.format(hook="mtpos_trainer", name="lost", result=COUNTS),
        "a_twin": OFFER.format(hook="mtpos_trainers", name="target", result=COUNTS),
        "broken": "import no_such_module",
    }
    for name, source in modules.items():
        (tmp_path / f"{name}.py").write_text(source)
    info = tmp_path / "outsiders-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outsiders\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mtpos]\n" + "".join(f"{name} = {name}\n" for name in modules))
    return os.environ | {"PYTHONPATH": str(tmp_path)}


def test_faulty_plugins_take_nothing_else_down(outsiders):
    done = mtpos("plugins", "--json", env=outsiders)
    trainers = {row["name"]: row["plugin"] for row in json.loads(done.out) if row["kind"] == "trainer"}
    assert set(trainers) == {"target", "baum-welch", "variational", "supervised", "outside", "nothing"}
    assert trainers["target"] == "mtpos_target (mtpos)"
    for culprit in ("no_such_module", "mtpos_trainer'", "a_twin"):
        assert culprit in done.err


def test_an_outside_trainer_and_its_option(outsiders, toy, tmp_path):
    assert "how hard to try" in mtpos("train", "--help", env=outsiders).out
    arguments = ["train", "--analysed", toy.analysed, "-o", tmp_path / "m", "--fervour", 7, "--trainer"]
    assert "fervour 7" in mtpos(*arguments, "outside", env=outsiders).err
    assert "no usable counts" in refusal(*arguments, "nothing", env=outsiders)
    assert "no option --fervour" in refusal(*arguments, "baum-welch", env=outsiders)


def test_listing_imports_nothing_heavy():
    code = "import sys, mtpos.base.registry as r; r.installed(); print(*{'numpy', 'numba', 'kenlm'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


@pytest.mark.parametrize("command", [[], *[name.split() for name in COMMANDS]], ids=str)
def test_help_opens_with_an_example(command):
    first, second = mtpos(*command, "--help").out.splitlines()[:2]
    assert first == "example:" and "mtpos" in second
