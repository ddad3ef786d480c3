"""Hashes everything that numba builds into a kernel's machine code, in whichever file it stands."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from enum import EnumMeta
from hashlib import sha256
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.sigutils import normalize_signature
from numba.core.typing.templates import builtin_registry

# Numba compiles its own versions of these packages' functions, and checks its version and Python's by itself.
_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy"}


def fingerprint(function: Callable[..., Any], signature: object) -> str:
    """Return a hash of `function`, of all the functions and constants that it reaches, and of its argument types.

    It is taken from the loaded code and values, so it reads no file, and comments and line numbers do not count.
    """
    argument_types, _ = normalize_signature(signature)
    return sha256("\0".join(_describe((function, argument_types), [])).encode()).hexdigest()[:16]


def _describe(value: Any, seen: list[object]) -> Iterator[str]:
    """Yield texts that identify `value` alike in every run. `seen` collects the functions already described."""
    yield type(value).__name__
    if isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, CodeType):
        yield from _describe((value.co_code, value.co_consts, value.co_names, value.co_varnames), seen)
    elif isinstance(value, types.BaseTuple):
        # The type of a named tuple does not show the order of its fields, but its class does.
        yield from _describe((getattr(value, "instance_class", None), tuple(value.types)), seen)
    elif isinstance(value, EnumMeta):
        yield repr(value.__members__)
    elif isinstance(value, type):
        yield f"{value!r} {getattr(value, '_fields', '')} {getattr(value, '_field_defaults', '')}"
    elif isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield from _describe_function(value, seen)
    elif hasattr(value, "__wrapped__"):
        # This is a kernel, or any other function that numba has decorated.
        yield from _describe((value.__wrapped__, getattr(value, "targetoptions", None)), seen)
    else:
        yield re.sub(r"(?<=\w) at 0x\w+>", ">", repr(value))


def _describe_function(function: FunctionType, seen: list[object]) -> Iterator[str]:
    """Yield texts that identify the code of `function`, and every outside value that the code names.

    A function already in `seen` yields only its index there.
    """
    if function in seen:
        yield str(seen.index(function))
        return
    seen.append(function)
    names = sorted(_names_in(function.__code__))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    # The list grows as it is read, so that `package.module.name` is followed to its end.
    modules = []
    for value in values:
        if isinstance(value, ModuleType) and not _is_library(value.__name__) and value not in modules:
            modules.append(value)
            values.extend(getattr(value, name) for name in names if hasattr(value, name))
    yield from _describe((function.__code__, function.__defaults__, *values, *_overloads(function)), seen)


def _names_in(code: CodeType) -> set[str]:
    """Return the names of the globals and attributes that `code` uses, those of its inner functions included."""
    return set(code.co_names).union(
        *(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )


def _overloads(function: FunctionType) -> list[object]:
    """Return the functions that `numba.extending.overload` has registered to stand in for `function`."""
    registered = [kind for key, kind in builtin_registry.globals if key is function]
    return [getattr(template, "_overload_func", None) for kind in registered for template in kind.templates]


def _is_library(module_name: str | None) -> bool:
    """Return whether the module is part of Python, numba or numpy."""
    return (module_name or "").partition(".")[0] in _LIBRARIES
