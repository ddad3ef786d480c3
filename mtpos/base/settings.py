"""Declares a setting once, with its default, bounds and help, for both the command line and the Python API."""

from __future__ import annotations

import argparse
import dataclasses
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import update_wrapper
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple, ParamSpec, TypeVar

from mtpos.base.errors import UserError

Fields = ParamSpec("Fields")
Record = TypeVar("Record")


class Allowed(NamedTuple):
    """The values that a setting may have.

    Attributes:
        description: What to tell the user to give, such as `a whole number from 1`.
        accepts: Whether a value is one of them.
        parse: Makes a value of a word on the command line.
    """

    description: str
    accepts: Callable[[Any], bool]
    parse: Callable[[str], Any] = str

    def from_argument(self, text: str) -> Any:
        """Return the value that a word of the command line gives. This serves argparse as a `type`.

        Raise ArgumentTypeError if the value is not allowed.
        """
        with suppress(ValueError):
            if self.accepts(value := self.parse(text)):
                return value
        raise argparse.ArgumentTypeError(f"give {self.description}, not {text!r}")


def whole_number_from(least: int) -> Allowed:
    """Return the `Allowed` that accepts whole numbers of at least `least`."""
    return Allowed(
        f"a whole number from {least}", lambda value: isinstance(value, Integral) and int(value) >= least, int
    )


def at_least(least: int) -> Callable[[str], int]:
    """Return an argparse `type` that takes a whole number from `least`."""
    return whole_number_from(least).from_argument


def one_of(*names: str) -> Allowed:
    """Return the `Allowed` that accepts only these names."""
    return Allowed(f"one of {', '.join(names)}", lambda value: value in names)


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_path_or_paths(value: object) -> bool:
    """Return whether `value` is None, a path, a list or tuple of those, or another iterable except bytes."""
    if isinstance(value, list | tuple):
        return all(item is None or _is_path(item) for item in value)
    return value is None or _is_path(value) or (isinstance(value, Iterable) and not isinstance(value, bytes))


NUMBER = Allowed("a number", lambda value: isinstance(value, Real), float)
POSITIVE = Allowed(
    "a number above 0", lambda value: isinstance(value, Real) and 0 < float(value) < inf, float
)
NAME = Allowed("a name", lambda value: isinstance(value, str))
PATH = Allowed("a path", _is_path)
# On the command line, the flag of such a setting may be repeated.
PATHS = Allowed("a path, or a list of them", _is_path_or_paths)
OPTIONS = Allowed("a dict", lambda value: isinstance(value, Mapping))
# A switch that is on by default has the flag --no-NAME, and its help says what turning it off does.
SWITCH = Allowed("true or false", lambda value: True)


class Setting(NamedTuple):
    """What is declared of one field of a dataclass of settings. `flags` replaces the flag made from its name."""

    default: Any
    allowed: Allowed
    help: str
    metavar: str | None
    flags: tuple[str, ...]


def setting(
    default: Any, allowed: Allowed, help: str, metavar: str | None = None, flags: tuple[str, ...] = ()
) -> Any:
    """Return a dataclass field that carries its `Setting`. If the default is None, that value is allowed too."""
    declared = Setting(default, allowed, help, metavar, flags)
    return dataclasses.field(default=default, metadata={"setting": declared})


def declared_settings(record: Any) -> dict[str, Setting]:
    """Return the `Setting` of each field of a dataclass, by name."""
    return {field.name: field.metadata["setting"] for field in dataclasses.fields(record)}


def check_settings(record: Any) -> None:
    """Raise UserError if a field of this dataclass has a value that its `Setting` does not allow."""
    for name, declared in declared_settings(record).items():
        value = getattr(record, name)
        if not (value is None and declared.default is None) and not declared.allowed.accepts(value):
            raise UserError(f"{name} cannot be {value!r:.60}", f"Give {declared.allowed.description}.")


def taking_fields_of(
    record: Callable[Fields, Record],
) -> Callable[[Callable[[Record], None]], Callable[Fields, None]]:
    """Return a decorator that turns a function of a dataclass of settings into a function of its fields.

    The help of the fields is added to the function's docstring.
    """

    def decorate(function: Callable[[Record], None]) -> Callable[Fields, None]:
        def with_fields(*arguments: Fields.args, **keywords: Fields.kwargs) -> None:
            function(record(*arguments, **keywords))

        update_wrapper(with_fields, function, assigned=("__module__", "__name__", "__qualname__"))
        lines = [
            f"    {name}: {'if False, ' * (declared.default is True)}{declared.help}"
            for name, declared in declared_settings(record).items()
        ]
        with_fields.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *lines])
        with_fields.__signature__ = inspect.signature(record)  # type: ignore[attr-defined]
        return with_fields

    return decorate
