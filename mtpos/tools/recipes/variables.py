"""The `{name}` places in a recipe's text."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any

from mtpos.base.errors import UserError

_BRACES = re.compile(r"\{\{|\}\}|\{(?P<name>[^{}]*)\}")
_LITERAL_BRACES = {"{{": "{", "}}": "}"}
_ENVIRONMENT_PREFIX = "env."


def fill(value: Any, variables: Mapping[str, Any], place: object) -> str:
    """A value from the recipe as text, with its variables filled in. `place` is where it is, for messages."""
    if isinstance(value, list | dict | bool):
        raise UserError(f"{value!r} cannot stand here", "Give text or a number.", file=place)

    def replacement(found: re.Match[str]) -> str:
        return _LITERAL_BRACES.get(found.group()) or _value_of(found["name"], variables, place)

    return _BRACES.sub(replacement, str(value))


def _value_of(name: str, variables: Mapping[str, Any], place: object) -> str:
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
