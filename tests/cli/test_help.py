import pytest

from mtpos.cli.parsing import COMMANDS
from support.helpers import mtpos


@pytest.mark.parametrize("command", [[], *[name.split() for name in COMMANDS]], ids=str)
def test_help_opens_with_an_example(command):
    first, second = mtpos(*command, "--help").out.splitlines()[:2]
    assert first == "example:" and "mtpos" in second


def test_the_main_job_comes_first_and_every_command_has_a_group():
    groups = mtpos("--help").out.split("\n\n")[2:-1]
    listed = [line[2:17].strip() for group in groups for line in group.splitlines()[1:]]
    assert listed == COMMANDS and listed[:2] == ["improve", "review"] and len(groups) > 3


@pytest.mark.parametrize("command", ["train", "lexsel", "improve"])
def test_help_keeps_to_the_everyday_options(command):
    short, whole = (mtpos(command, flag).out for flag in ("--help", "--help-all"))
    assert "--target-text" in short and "--help-all" in short and len(short.splitlines()) < 36
    assert all(flag in whole and flag not in short for flag in ("--lm-tokens", "--timeout"))
