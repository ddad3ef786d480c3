from itertools import count
from pathlib import Path

import pytest

from mtpos import UserError
from mtpos.base import defaults
from mtpos.cli.parsing import check_command_line
from mtpos.tools.plugin_checks import check_methods
from support.helpers import mtpos, refusal
from support.outside_plugins import install, trainer_source

EXAMPLE = Path(__file__).parents[2] / "plugins/example/mtpos_example.py"


def pretend_to_run(arguments, model="the same"):
    """Stands for a command, which must be well-formed and have its inputs."""
    args, inputs = check_command_line(arguments)
    assert all(Path(path).exists() for path in inputs)
    Path(args.output).write_text(model)


@pytest.mark.parametrize(
    "kind", ["trainer", "scorer", "selector", "reducer", "inducer", "deriver", "learner", "bootstrapper"]
)
def test_each_kind_of_method_has_a_check(kind):
    name = getattr(defaults, kind.upper())
    assert any(line.startswith(f"{kind} {name}: ") for line in check_methods(name, pretend_to_run))


def test_a_method_must_give_the_same_model_twice():
    runs = count()
    with pytest.raises(UserError, match="gives another model each time"):
        list(check_methods(defaults.TRAINER, lambda arguments: pretend_to_run(arguments, str(next(runs)))))


def test_a_method_must_keep_its_contract(tmp_path):
    environment = install(tmp_path, {"empty_handed": trainer_source("nothing", result="None")})
    assert "no usable counts" in refusal("plugins", "--check", "nothing", env=environment)
    assert "no method or working plugin" in refusal("plugins", "--check", "nothing")


def test_the_example_plugin_passes(tmp_path):
    environment = install(tmp_path, {"example": EXAMPLE.read_text()})
    lines = mtpos("plugins", "--check", "example", env=environment).out.splitlines()
    assert [line.split(":")[0] for line in lines] == [
        "trainer one-pass",
        "scorer unigrams",
        "reducer by-category",
    ]
