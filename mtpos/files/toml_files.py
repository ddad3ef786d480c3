"""Reads a user's TOML file, and checks its keys."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines

_TYPE_NAMES: dict[type, str] = {str: "text in quotes", list: "a list", dict: "a table"}


def read_toml(path: FilePath) -> dict[str, Any]:
    """Return the content of a TOML file, or raise UserError if it cannot be read or is not valid."""
    lines = read_lines(path, compose=False, encoding_cure="Save it as UTF-8, which TOML requires.")
    try:
        return tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise UserError(f"this is not valid TOML: {error}", "Mend it there.", file=path) from None


def check_keys(table: Any, kinds: Mapping[str, type], required: Collection[str], place: object) -> None:
    """Refuse a table with an unknown key, a value of the wrong type, or no value for a `required` key.

    `kinds` has the type of each key that is allowed. `place` says in a message where the table is.
    """
    if not isinstance(table, dict):
        raise UserError("this must be a table", file=place)
    for key, value in table.items():
        if key not in kinds:
            near = get_close_matches(key, list(kinds), n=1)
            cure = f"Did you mean {near[0]}?" if near else f"The keys are: {', '.join(kinds)}."
            raise UserError(f"the key {key} is unknown", cure, file=place)
        if not isinstance(value, kinds[key]):
            raise UserError(f"{key} must be {_TYPE_NAMES[kinds[key]]}", file=place)
    if missing := [key for key in required if key not in table]:
        raise UserError(f"it lacks {', '.join(missing)}", "Add that.", file=place)
