"""Reads a recipe into steps, and checks all of it before any step runs."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.shipped import shipped_folder
from mtpos.files.toml_files import check_keys, read_toml
from mtpos.pairs.pair import load_pair
from mtpos.pairs.variables import variables_command

_STEP_KEYS = {"name": str, "command": str, "args": list, "options": dict, "each": dict} | dict.fromkeys(
    ["stdin", "stdout", "rows"], str
)
_VARIABLE = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
_OUTPUTS = ("output", "plot", "labelled")
# Parses a command line and checks it, without running it. Returns it with the files that it reads.
Check = Callable[[list[str]], tuple[argparse.Namespace, list[str]]]


class Step(NamedTuple):
    """One run of a command. `values` are those of its `each`; `pairs` identifies the pairs that it uses."""

    name: str
    arguments: list[str]
    inputs: list[str]
    outputs: list[str]
    pairs: list[object]
    stdin: str | None
    stdout: str | None
    rows: str | None
    values: dict[str, Any]


def find_recipe(name: str) -> Path:
    shipped = {path.stem: path for path in shipped_folder("pipelines").glob("*.toml")}
    if os.path.isfile(name):
        return Path(name)
    if (stem := name.removeprefix("pipelines/").removesuffix(".toml")) not in shipped:
        raise UserError(
            "there is no such recipe", f"Those shipped are: {', '.join(sorted(shipped))}.", file=name
        )
    return shipped[stem]


def read_recipe(path: Path, settings: Mapping[str, str], check: Check) -> list[Step]:
    """Relative paths start from the current folder."""
    recipe = read_toml(path)
    check_keys(recipe, {"description": str, "variables": dict, "steps": list}, ["steps"], path)
    declared = recipe.get("variables", {})
    for name in settings.keys() - declared.keys():
        raise UserError(f"it has no variable {name}", f"It has: {', '.join(declared) or 'none'}.", file=path)
    variables: dict[str, Any] = {"here": path.resolve().parent, "data": shipped_folder("data")}
    for name, value in declared.items():
        variables[name] = settings[name] if name in settings else _fill(value, variables, path)

    steps: list[Step] = []
    made: dict[str, str] = {}
    for number, table in enumerate(recipe["steps"], 1):
        place = f"{path}, step {table.get('name', number) if isinstance(table, dict) else number}"
        check_keys(table, _STEP_KEYS, ["name", "command"], place)
        try:
            for step in _repetitions(table, variables, check, place):
                _check_files(step, made, steps)
                steps.append(step)
        except UserError as error:
            raise (error if error.file == place else UserError(str(error), file=place)) from None
    return steps


def _fill(value: Any, variables: Mapping[str, Any], place: object) -> str:
    if isinstance(value, list | dict | bool):
        raise UserError(f"{value!r} cannot stand here", "Give text or a number.", file=place)

    def replace(found: re.Match[str]) -> str:
        if (name := found[1]) is None:
            return found[0][0]
        if name.startswith("env."):
            if name[4:] not in os.environ:
                cure = "Set it, or give the recipe's variable with --set."
                raise UserError(f"the environment variable {name[4:]} is not set", cure, file=place)
            return os.environ[name[4:]]
        if name not in variables:
            raise UserError(
                f"the variable {name} is not defined", "A literal brace is written twice.", file=place
            )
        return str(variables[name])

    return _VARIABLE.sub(replace, str(value))


def _repetitions(
    table: dict[str, Any], variables: dict[str, Any], check: Check, place: str
) -> Iterator[Step]:
    each = table.get("each", {})
    if not all(isinstance(values, list) and values for values in each.values()):
        raise UserError("each entry of `each` must be a list of values")
    for chosen in product(*each.values()):
        values = dict(zip(each, chosen, strict=True))
        known = variables | {name: _fill(value, variables, place) for name, value in values.items()}
        arguments = table["command"].split()
        for key, given in table.get("options", {}).items():
            flag = _fill(key, known, place).replace("_", "-")
            for value in given if isinstance(given, list) else [given]:
                if isinstance(value, bool):
                    arguments.append(f"--{flag}" if value else f"--no-{flag}")
                else:
                    arguments.append(f"--{flag}={_fill(value, known, place)}")
        arguments += [_fill(value, known, place) for value in table.get("args", [])]
        stdin, stdout, rows = (
            _fill(table[k], known, place) if k in table else None for k in ("stdin", "stdout", "rows")
        )
        args, inputs = check(arguments)
        outputs = [
            path
            for path in [*(getattr(args, name, None) for name in _OUTPUTS), stdout]
            if path and path != "-"
        ]
        names = getattr(args, "pair", None) or []
        pairs = [
            load_pair(name, cg=not args.no_cg) for name in ([names] if isinstance(names, str) else names)
        ]
        identities: list[object] = [[stage.identity for stage in (*p.before, *p.after)] for p in pairs]
        if pairs and (setvar := variables_command()):
            identities.append(setvar.decode(errors="replace"))
        # These commands run the pair's own tagger.
        if "model" in args and (not args.model or getattr(args, "source", None)):
            inputs += [str(p.tagger) for p in pairs if isinstance(p.tagger, Path)]
            identities += [p.tagger.identity for p in pairs if p.tagger and not isinstance(p.tagger, Path)]
        name = " ".join([table["name"], *(f"{key}={value}" for key, value in values.items())])
        yield Step(
            name,
            arguments,
            [*inputs, stdin] if stdin else inputs,
            outputs,
            identities,
            stdin,
            stdout,
            rows,
            values,
        )


def _check_files(step: Step, made: dict[str, str], earlier: list[Step]) -> None:
    """`made` has the step that writes each file."""
    if any(step.name == other.name for other in earlier):
        raise UserError("an earlier step has this name", "Give each step its own.")
    for path in step.inputs:
        if os.path.abspath(path) not in made and not os.path.exists(path):
            raise UserError(
                f"it reads {path}, which does not exist and no earlier step writes", "Check the path."
            )
    read = {os.path.abspath(path) for other in [*earlier, step] for path in other.inputs}
    shares_rows = earlier and earlier[-1].rows == step.rows
    for path in [*step.outputs, *([step.rows] if step.rows and not shares_rows else [])]:
        if os.path.abspath(path) in made or os.path.abspath(path) in read:
            raise UserError(
                f"it writes {path}, which this or an earlier step reads or writes", "Name another file."
            )
        made[os.path.abspath(path)] = step.name
