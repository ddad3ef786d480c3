"""Runs a recipe, reusing each step whose inputs, options and outputs are as they were.

A finished step leaves a *record*: what it printed, and the hashes of its outputs. The record's name is the
hash of all that the step depends on, so a step that has changed finds none.
"""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import chdir, suppress
from importlib.metadata import entry_points
from io import BufferedIOBase
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.version import __version__
from mtpos.files.container import pack_json
from mtpos.files.inputs import content_hash
from mtpos.files.outputs import write_chunks, write_whole
from mtpos.pairs import children
from mtpos.tools.recipes.reading import read_recipe
from mtpos.tools.recipes.steps import Step, Summarise

_RECORDS = Path(".mtpos-steps")


def run_recipe(
    path: Path,
    folder: str,
    summarise: Summarise,
    *,
    settings: Mapping[str, str],
    until: str | None,
    only_check: bool,
    force: bool,
) -> None:
    """Read a recipe and run its steps, as `mtpos run` does. What they print goes to standard output.

    Args:
        path: The recipe.
        folder: Where its relative paths start. It is made if it is missing.
        summarise: Checks each step's command line.
        settings: Values for its variables.
        until: The name of the last step to run.
        only_check: Print the names of the steps instead of running them.
        force: Reuse nothing.
    """
    # These two are relative to the folder that we are about to leave.
    path = path.resolve()
    if corpora := os.environ.get("MTPOS_CORPORA"):
        os.environ["MTPOS_CORPORA"] = os.path.abspath(corpora)
    os.makedirs(folder, exist_ok=True)
    with chdir(folder):
        steps = read_recipe(path, settings, summarise)
        if until:
            steps = _steps_until(steps, until, path)
        if only_check:
            print("\n".join(step.name for step in steps))
        else:
            run_steps(steps, force)


def _steps_until(steps: list[Step], name: str, recipe: Path) -> list[Step]:
    """Return the steps up to and including the last one called `name`.

    `train` also names `train how=variational`, so every run of that table is included. Raise UserError if no step has
    that name.
    """
    numbers = [number for number, step in enumerate(steps, 1) if f"{step.name} ".startswith(f"{name} ")]
    if not numbers:
        raise UserError(f"it has no step {name}", "--check lists them.", file=recipe)
    return steps[: max(numbers)]


def run_steps(steps: Sequence[Step], force: bool) -> None:
    """Run the steps in order, and print their output or collect it in their `rows` files.

    A step that is unchanged since its last run is reused, unless `force`.
    """
    versions = _installed_versions()
    rows: list[bytes] = []
    for number, step in enumerate(steps, 1):
        record = _record_path(step, versions)
        printed = None if force else _recall(record, step)
        log.info(
            "step %d of %d, %s%s", number, len(steps), step.name, "" if printed is None else ": unchanged"
        )
        if printed is None:
            printed = _execute(step)
            _RECORDS.mkdir(exist_ok=True)
            write_chunks(record, [pack_json({"printed": printed, "outputs": _output_hashes(step)})])
        if not step.rows:
            print(printed, end="", flush=True)
            continue
        rows += _rows_of(step, printed)
        next_step_adds_rows = number < len(steps) and steps[number].rows == step.rows
        if not next_step_adds_rows:
            write_chunks(step.rows, rows)
            rows = []


def _installed_versions() -> object:
    """Return the versions of mtpos and of its plugins, as a value for JSON."""
    plugins = {(entry.dist.name, entry.dist.version) for entry in entry_points(group="mtpos") if entry.dist}
    return [__version__, sorted(plugins)]


def _record_path(step: Step, versions: object) -> Path:
    """Return the path of the step's record, which is named by a hash of all that the step depends on."""
    input_hashes = [content_hash(path) for path in step.inputs + step.option_values]
    dependencies = [versions, step.arguments, step.stdin, step.stdout, step.pair_identities, input_hashes]
    return _RECORDS / hashlib.sha256(pack_json(dependencies)).hexdigest()


def _output_hashes(step: Step) -> dict[str, str | None]:
    """Return the content hash of each of the step's outputs, by its path, or None for a missing one."""
    return {path: content_hash(path) for path in step.outputs}


def _recall(record: Path, step: Step) -> str | None:
    """Return what the step printed, if it has a record and its outputs are still as it left them; else None."""
    with suppress(OSError, ValueError, KeyError):
        content = json.loads(record.read_bytes())
        if content["outputs"] == _output_hashes(step):
            return str(content["printed"])
    return None


def _execute(step: Step) -> str:
    """Run the step, and return what it prints, or "" if that goes to a file.

    The folders of its outputs are made first. Raise UserError if it fails.
    """
    for path in step.outputs:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
    if not step.stdout:
        return _run_child(step, subprocess.PIPE)
    with write_whole(step.stdout) as file:
        return _run_child(step, file)


def _run_child(step: Step, stdout: BufferedIOBase | int) -> str:
    """Run the step's command in a new process, and return what it prints if `stdout` is a pipe, or else "".

    Raise UserError if the command fails.
    """
    # With -P, no file in the recipe's folder can stand in for a Python module.
    command = [sys.executable, "-P", "-m", "mtpos", *step.arguments]
    with open(step.stdin or os.devnull, "rb") as stdin:
        child = children.start(command, stdin=stdin, stdout=stdout)
    try:
        printed, _ = child.communicate()
    finally:
        child.terminate()
        child.wait()
    if child.returncode:
        raise UserError(f"the step {step.name} failed", "Mend it and run again; finished steps are kept.")
    return (printed or b"").decode(errors="replace")


def _rows_of(step: Step, printed: str) -> list[bytes]:
    """Return a line of JSON for each object that the step printed, alone or in a list, with its `values` added.

    Raise UserError if it printed no such JSON.
    """
    try:
        result = json.loads(printed)
        rows = result if isinstance(result, list) else [result]
        return [pack_json(step.values | row) + b"\n" for row in rows]
    except (ValueError, TypeError):
        cause = f"the step {step.name} has `rows` and prints no JSON"
        raise UserError(cause, "Give it json = true.") from None
