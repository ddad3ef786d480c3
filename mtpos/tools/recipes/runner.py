"""Runs steps, reusing those whose inputs, options and outputs are as they were."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.version import __version__
from mtpos.files.container import pack_json
from mtpos.files.inputs import content_hash
from mtpos.files.outputs import write_chunks, write_whole
from mtpos.pairs import children
from mtpos.tools.recipes.steps import Step

_RECORDS = Path(".mtpos-steps")


def run_steps(steps: Sequence[Step], force: bool) -> None:
    versions = [
        __version__,
        sorted({(e.dist.name, e.dist.version) for e in entry_points(group="mtpos") if e.dist}),
    ]
    tables: dict[str, list[bytes]] = {}
    for number, step in enumerate(steps, 1):
        cause = [
            versions,
            step.arguments,
            step.stdin,
            step.stdout,
            step.pairs,
            [content_hash(path) for path in step.inputs],
        ]
        path = _RECORDS / hashlib.sha256(pack_json(cause)).hexdigest()
        record = None if force else _still_valid(path, step)
        log.info("step %d of %d, %s%s", number, len(steps), step.name, ": unchanged" if record else "")
        if record is None:
            record = {"printed": _execute(step), "outputs": _output_hashes(step)}
            _RECORDS.mkdir(exist_ok=True)
            write_chunks(path, [pack_json(record)])
        if step.rows:
            tables.setdefault(step.rows, []).extend(_rows(step, record["printed"]))
            if number == len(steps) or steps[number].rows != step.rows:
                write_chunks(step.rows, tables[step.rows])
        else:
            print(record["printed"], end="", flush=True)


def _output_hashes(step: Step) -> dict[str, str | None]:
    return {path: content_hash(path) for path in step.outputs}


def _still_valid(path: Path, step: Step) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError):
        record = json.loads(path.read_bytes())
        if record["outputs"] == _output_hashes(step):
            return dict(record)
    return None


def _execute(step: Step) -> str:
    """Returns what the step prints, unless that goes to a file."""
    for path in step.outputs:
        Path(path).parent.mkdir(parents=True, exist_ok=True)

    def run(stdout: Any) -> str:
        with open(step.stdin or os.devnull, "rb") as stdin:
            child = children.start(
                [sys.executable, "-P", "-m", "mtpos", *step.arguments], stdin=stdin, stdout=stdout
            )
        try:
            printed = child.communicate()[0]
        finally:
            child.terminate()
            child.wait()
        if child.returncode:
            raise UserError(f"the step {step.name} failed", "Mend it and run again; finished steps are kept.")
        return (printed or b"").decode(errors="replace")

    if not step.stdout:
        return run(subprocess.PIPE)
    with write_whole(step.stdout) as file:
        return run(file)


def _rows(step: Step, printed: str) -> list[bytes]:
    try:
        result = json.loads(printed)
        return [
            pack_json(step.values | row) + b"\n" for row in (result if isinstance(result, list) else [result])
        ]
    except (ValueError, TypeError):
        raise UserError(
            f"the step {step.name} has `rows` and prints no JSON", "Give it json = true."
        ) from None
