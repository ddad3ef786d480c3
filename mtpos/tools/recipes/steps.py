"""Turns one `[[steps]]` table of a recipe into the commands to run, with the recipe's variables filled in."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.toml_files import check_keys
from mtpos.pairs.pair import load_pair
from mtpos.pairs.variables import variables_command

_KEY_TYPES = {
    "name": str,
    "command": str,
    "args": list,
    "options": dict,
    "each": dict,
    "stdin": str,
    "stdout": str,
    "rows": str,
}
_BRACES = re.compile(r"\{\{|\}\}|\{(?P<name>[^{}]*)\}")
_LITERAL_BRACES = {"{{": "{", "}}": "}"}
_ENVIRONMENT_PREFIX = "env."


class CommandSummary(NamedTuple):
    """The files and pairs that a command line would use.

    Attributes:
        inputs, outputs: The files that it names, to read and to write.
        option_values: What it gives to plugins' options. Any of them may name a file.
        pairs: What it gives as --pair.
        cg: Whether it runs their constraint grammars.
        uses_pair_tagger: Whether it runs the pairs' own taggers.
    """

    inputs: list[str]
    outputs: list[str]
    option_values: list[str]
    pairs: list[str]
    cg: bool
    uses_pair_tagger: bool


# A `Summarise` parses a command line without running it, and raises UserError if it is faulty.
Summarise = Callable[[list[str]], CommandSummary]


class Step(NamedTuple):
    """One run of a command.

    Attributes:
        name: The name of its table, followed by its `values`: `train how=variational`.
        arguments: The command line after `mtpos`.
        inputs, outputs: The files that it reads and writes, `stdin` and `stdout` among them.
        option_values: As in `CommandSummary`.
        pair_identities: Values for JSON, which change when a pair that it uses does.
        stdin, stdout: Files for a filter.
        rows: The file that collects the JSON that it prints.
        values: What this run has for each variable of the table's `each`.
    """

    name: str
    arguments: list[str]
    inputs: list[str]
    outputs: list[str]
    option_values: list[str]
    pair_identities: list[object]
    stdin: str | None
    stdout: str | None
    rows: str | None
    values: dict[str, Any]


def expand_table(table: Any, variables: dict[str, Any], summarise: Summarise, place: str) -> Iterator[Step]:
    """Yield a step for every combination of the table's `each` values. `place` names the table in messages.

    A table with no `each` gives one step. Raise UserError for a wrong key, an entry of `each` that is not a list of
    values, or a faulty command.
    """
    check_keys(table, _KEY_TYPES, ["name", "command"], place)
    each = table.get("each", {})
    if not all(isinstance(values, list) and values for values in each.values()):
        raise UserError("each entry of `each` must be a list of values")
    for combination in product(*each.values()):
        values = dict(zip(each, combination, strict=True))
        filled = {name: fill_variables(value, variables, place) for name, value in values.items()}
        yield _make_step(table, values, variables | filled, summarise, place)


def _make_step(
    table: dict[str, Any], values: dict[str, Any], variables: dict[str, Any], summarise: Summarise, place: str
) -> Step:
    """Return the table's step for one combination of its `each` values, with the files that it reads and writes."""
    arguments = _command_line(table, variables, place)
    stdin, stdout, rows = (
        fill_variables(table[key], variables, place) if key in table else None
        for key in ("stdin", "stdout", "rows")
    )
    command = summarise(arguments)
    pair_identities, tagger_files = _identify_pairs(command)
    inputs = command.inputs + tagger_files
    if stdin:
        inputs.append(stdin)
    return Step(
        name=" ".join([table["name"], *(f"{name}={value}" for name, value in values.items())]),
        arguments=arguments,
        inputs=inputs,
        outputs=[path for path in [*command.outputs, stdout] if path and path != "-"],
        option_values=command.option_values,
        pair_identities=pair_identities,
        stdin=stdin,
        stdout=stdout,
        rows=rows,
        values=values,
    )


def _command_line(table: dict[str, Any], variables: Mapping[str, Any], place: str) -> list[str]:
    """Return the table's command, options and arguments as the words after `mtpos`, with variables filled in.

    An option becomes `--name=value`, once for each value of a list; true gives `--name`, and false `--no-name`.
    """
    arguments: list[str] = table["command"].split()
    for key, given in table.get("options", {}).items():
        flag = fill_variables(key, variables, place).replace("_", "-")
        values = given if isinstance(given, list) else [given]
        for value in values:
            if isinstance(value, bool):
                arguments.append(f"--{flag}" if value else f"--no-{flag}")
            else:
                arguments.append(f"--{flag}={fill_variables(value, variables, place)}")
    return arguments + [fill_variables(value, variables, place) for value in table.get("args", [])]


def _identify_pairs(command: CommandSummary) -> tuple[list[object], list[str]]:
    """Return the identities of the stages that the command runs of its pairs, and their tagger files it reads.

    The identities include AP_SETVAR if it is set. A pair's tagger counts only if `command.uses_pair_tagger`.
    """
    pairs = [load_pair(name, cg=command.cg, translates=False) for name in command.pairs]
    identities: list[object] = [[stage.identity for stage in pair.before + pair.after] for pair in pairs]
    if pairs and (pair_variables := variables_command(pairs[0].before)):
        identities.append(pair_variables.decode(errors="replace"))
    tagger_files = []
    if command.uses_pair_tagger:
        for pair in pairs:
            if isinstance(pair.tagger, Path):
                tagger_files.append(str(pair.tagger))
            elif pair.tagger:
                identities.append(pair.tagger.identity)
    return identities, tagger_files


def fill_variables(value: Any, variables: Mapping[str, Any], place: object) -> str:
    """Return a recipe's value as text, with each `{name}` filled in. `place` is where it is, for messages.

    `{env.NAME}` is an environment variable, and `{{` and `}}` are braces. Raise UserError for an undefined variable, or
    a value that is a list, a table or a boolean.
    """
    if isinstance(value, list | dict | bool):
        raise UserError(f"{value!r} cannot stand here", "Give text or a number.", file=place)

    def replacement(found: re.Match[str]) -> str:
        return _LITERAL_BRACES.get(found.group()) or _value_of(found["name"], variables, place)

    return _BRACES.sub(replacement, str(value))


def _value_of(name: str, variables: Mapping[str, Any], place: object) -> str:
    """Return the value of a recipe's variable as text, or that of the environment variable for `env.NAME`.

    Raise UserError if it is not defined.
    """
    if name.startswith(_ENVIRONMENT_PREFIX):
        name = name.removeprefix(_ENVIRONMENT_PREFIX)
        if name not in os.environ:
            cure = "Set it, or give the recipe's variable with --set. Read the recipe for the files that it expects."
            raise UserError(f"the environment variable {name} is not set", cure, file=place)
        return os.environ[name]
    if name not in variables:
        raise UserError(
            f"the variable {name} is not defined", "A literal brace is written twice.", file=place
        )
    return str(variables[name])
