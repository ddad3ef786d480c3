"""What later releases must keep: the API, and the stored formats. Add to these files; never change them."""

import ast
import dataclasses
import inspect
import json
import re
from collections import Counter
from importlib import import_module

import pytest

import mtpos as api
from mtpos.base.hooks import Hooks
from support.api import FIXTURES, ROOT, documented
from support.helpers import mtpos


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


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_tagger_opens_whole(tmp_path, version):
    mtpos("reduce", FIXTURES / f"tagger-{version}.mtpos", "--tags", 8, "-o", tmp_path / "small")
    mtpos("export", tmp_path / "small", "-o", tmp_path / "small.prob")
    assert "% decided" in mtpos("report", tmp_path / "small").out


def test_plugins_use_only_public_names():
    """import-linter checks their imports; this checks what they take from the package itself."""
    for path in ROOT.glob("plugins/*/*.py"):
        assert set(re.findall(r"(?<![\w\"])mtpos\.(\w+)", path.read_text())) <= set(api.__all__), path


def test_no_two_classes_share_a_name():
    sources = [*ROOT.glob("mtpos/**/*.py"), *ROOT.glob("plugins/*/*.py")]
    names = Counter(name for path in sources for name in re.findall(r"(?m)^class _?(\w+)", path.read_text()))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_the_benchmarks_import_only_what_exists():
    for path in ROOT.glob("benchmarks/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("mtpos"):
                assert all(hasattr(import_module(node.module), name.name) for name in node.names), path
