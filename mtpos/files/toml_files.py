"""Reads a user's TOML file, and checks its keys."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines

_KINDS: dict[type, str] = {str: "text in quotes", list: "a list", dict: "a table"}


def read_toml(path: FilePath, encoding: str | None = None) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(read_lines(path, encoding, compose=False)))
    except UserError as error:
        if "--encoding" in error.cure:
            error.cure = "Save it as UTF-8, which TOML requires."
        raise
    except (ValueError, RecursionError) as error:
        raise UserError(f"this is not valid TOML: {error}", "Mend it there.", file=path) from None


def check_keys(table: Any, kinds: Mapping[str, type], required: Collection[str], place: object) -> None:
    if not isinstance(table, dict):
        raise UserError("this must be a table", file=place)
    for key, value in table.items():
        if key not in kinds:
            near = get_close_matches(key, list(kinds), 1)
            cure = f"Did you mean {near[0]}?" if near else f"The keys are: {', '.join(kinds)}."
            raise UserError(f"the key {key} is unknown", cure, file=place)
        if not isinstance(value, kinds[key]):
            raise UserError(f"{key} must be {_KINDS[kinds[key]]}", file=place)
    if missing := [key for key in required if key not in table]:
        raise UserError(f"it lacks {', '.join(missing)}", "Add that.", file=place)
