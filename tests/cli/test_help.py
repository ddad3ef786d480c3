import pytest

from mtpos.cli.parsing import COMMANDS
from support.helpers import mtpos


@pytest.mark.parametrize("command", [[], *[name.split() for name in COMMANDS]], ids=str)
def test_help_opens_with_an_example(command):
    first, second = mtpos(*command, "--help").out.splitlines()[:2]
    assert first == "example:" and "mtpos" in second
