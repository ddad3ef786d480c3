"""Reads a recipe into steps, and checks all of it before any step runs."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.files.toml_files import check_keys, read_toml
from mtpos.tools.recipes.steps import Step, Summarise, expand_table, fill_variables

_KEY_TYPES = {"description": str, "variables": dict, "steps": list}


def find_recipe(name: str) -> Path:
    """Return the path of the file with this name, or else that of the shipped recipe with this name.

    Raise UserError if there is neither.
    """
    if os.path.isfile(name):
        return Path(name)
    shipped = {path.stem: path for path in shipped_folder("pipelines").glob("*.toml")}
    stem = name.removeprefix("pipelines/").removesuffix(".toml")
    if stem not in shipped:
        cure = f"Those shipped are: {', '.join(sorted(shipped))}."
        raise UserError("there is no such recipe", cure, file=name)
    return shipped[stem]


def read_recipe(path: Path, settings: Mapping[str, str], summarise: Summarise) -> list[Step]:
    """Return the checked steps of a recipe, in order.

    `settings` override the recipe's variables. Relative paths start from the current folder. Any fault raises a
    UserError, which names its step.
    """
    recipe = read_toml(path)
    check_keys(recipe, _KEY_TYPES, ["steps"], path)
    variables = _settle_variables(recipe.get("variables", {}), settings, path)
    plan = _Plan()
    for number, table in enumerate(recipe["steps"], 1):
        name = table.get("name", number) if isinstance(table, dict) else number
        place = f"{path}, step {name}"
        try:
            for step in expand_table(table, variables, summarise, place):
                plan.add(step)
        except UserError as error:
            if error.file == place:
                raise
            raise UserError(str(error), file=place) from None
    return plan.steps


def _settle_variables(declared: dict[str, Any], settings: Mapping[str, str], path: Path) -> dict[str, Any]:
    """Return the value of each variable: `here`, `data`, and those `declared`, which `settings` override.

    Each declared variable can use those before it. Refuse a setting of a variable that is not declared.
    """
    for name in settings:
        if name not in declared:
            cure = f"It has: {', '.join(declared) or 'none'}."
            raise UserError(f"it has no variable {name}", cure, file=path)
    variables: dict[str, Any] = {"here": path.resolve().parent, "data": shipped_folder("data")}
    for name, value in declared.items():
        variables[name] = settings[name] if name in settings else fill_variables(value, variables, path)
    return variables


class _Plan:
    """The steps so far. It refuses one that would lack an input, or spoil a file that another step uses."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._read: set[str] = set()
        self._written: set[str] = set()

    def add(self, step: Step) -> None:
        """Append a step, or raise a UserError if its name or its files clash with the earlier steps.

        An input that does not exist, and that no earlier step writes, is refused too.
        """
        if any(step.name == earlier.name for earlier in self.steps):
            raise UserError("an earlier step has this name", "Give each step its own.")
        for path in step.inputs:
            self._add_input(path)
        for path in step.outputs:
            self._add_output(path)
        # Steps that follow each other can collect their rows in one file.
        shares_rows = self.steps and self.steps[-1].rows == step.rows
        if step.rows and not shares_rows:
            self._add_output(step.rows)
        self.steps.append(step)

    def _add_input(self, path: str) -> None:
        """Record that a step reads `path`, which must exist or be written by an earlier step."""
        absolute = os.path.abspath(path)
        if absolute not in self._written and not os.path.exists(path):
            cause = f"it reads {path}, which does not exist and no earlier step writes"
            raise UserError(cause, "Check the path.")
        self._read.add(absolute)

    def _add_output(self, path: str) -> None:
        """Record that a step writes `path`, which no step so far may read or write."""
        absolute = os.path.abspath(path)
        if absolute in self._written or absolute in self._read:
            cause = f"it writes {path}, which this or an earlier step reads or writes"
            raise UserError(cause, "Name another file.")
        self._written.add(absolute)
