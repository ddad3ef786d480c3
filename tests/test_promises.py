"""What later releases must keep: the API, and the stored formats. Add to these files; never change them."""

import ast
import dataclasses
import inspect
import json
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import mtpos as api
from helpers import mtpos
from mtpos.hooks import Hooks

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests/fixtures"


def documented():
    rows = re.findall(r"(?m)^\| `(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/api.md").read_text())
    return {name: re.findall(r"`(\w+)`", members) for name, members in rows}


def signatures():
    """The parameters of everything that a program can call."""
    found = {f"hook {name}": [] for name in vars(Hooks) if name.startswith("mtpos_")}
    for name, members in documented().items():
        value = getattr(api, name)
        is_record = (
            dataclasses.is_dataclass(value)
            or hasattr(value, "_fields")
            or name in ("UserError", "Dirichlets", "TagTrigrams")
        )
        calls = {name: value} if inspect.isfunction(value) or is_record else {}
        found[name] = []
        for member in members:
            assert hasattr(value, member) or re.search(rf"\b{member}\b", inspect.getsource(value)), (
                name,
                member,
            )
            found[f"{name}.{member}"] = []
            if inspect.isfunction(getattr(value, member, None)):
                calls[f"{name}.{member}"] = getattr(value, member)
        for key, call in calls.items():
            found[key] = [
                p.name + "?" * (p.default is not p.empty) for p in inspect.signature(call).parameters.values()
            ]
    return found


def test_the_api_is_what_its_page_lists():
    assert sorted(documented()) == sorted(api.__all__)


def test_released_signatures_still_work():
    now = signatures()
    for name, released in json.loads((FIXTURES / "api.json").read_text()).items():
        assert [p for p in now[name] if p in released] == released, name
        assert all(p in released or p.endswith("?") for p in now[name]), name


@pytest.mark.parametrize(
    "case", json.loads((FIXTURES / "outputs.json").read_text()), ids=lambda case: " ".join(case["command"])
)
def test_released_files_still_open(case):
    assert mtpos(*case["command"], stdin=case["input"], cwd=FIXTURES).out == case["output"]


def test_a_released_tagger_opens_whole(tmp_path):
    mtpos("reduce", FIXTURES / "tagger-1.mtpos", "--tags", 8, "-o", tmp_path / "small")
    mtpos("export", tmp_path / "small", "-o", tmp_path / "small.prob")
    assert "% decided" in mtpos("report", tmp_path / "small").out


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_the_layers():
    graph = {}
    for path in [*ROOT.glob("mtpos/**/*.py"), *ROOT.glob("plugins/mtpos_*/*.py")]:
        name = (
            ".".join(path.relative_to(ROOT).with_suffix("").parts)
            .removeprefix("plugins.")
            .removesuffix(".__init__")
        )
        graph[name] = {module for module in imports(path) if module.startswith("mtpos") and module != "mtpos"}
        # The host imports no plugin, and a plugin only itself and the public names.
        assert {module.split(".")[0] for module in graph[name]} <= {name.split(".")[0]}, path
        if name.startswith("mtpos_"):
            assert set(re.findall(r"(?<![\w\"])mtpos\.(\w+)", path.read_text())) <= set(api.__all__), path
    TopologicalSorter(graph).prepare()
