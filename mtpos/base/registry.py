"""Finds the installed plugins. One that is faulty is reported and left out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from mtpos.base.errors import UserError
from mtpos.base.hooks import Hooks, Method, Option

KINDS = [name.removeprefix("mtpos_").removesuffix("s") for name in vars(Hooks) if name.startswith("mtpos_")]


@dataclass
class Registry:
    methods: dict[str, dict[str, Method]] = field(default_factory=lambda: {kind: {} for kind in KINDS})
    origins: dict[tuple[str, str], str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def add(self, plugin: object, origin: str) -> None:
        # A manager for each plugin, so that a faulty one leaves no trace in the others' calls.
        manager = pluggy.PluginManager("mtpos")
        manager.add_hookspecs(Hooks)
        manager.register(plugin, origin)
        manager.check_pending()
        offered = [
            (kind, method)
            for kind in KINDS
            for methods in getattr(manager.hook, f"mtpos_{kind}s")()
            for method in methods
        ]
        if not offered:
            raise TypeError("it offers no method; is its hook marked with @mtpos.hookimpl?")
        for _, method in offered:
            if not isinstance(method, Method) or not all(isinstance(o, Option) for o in method.options):
                raise TypeError(f"a hook returned {method!r}, not a Method with a list of Option")
        for kind, method in offered:
            if method.name in self.methods[kind]:
                first = self.origins[kind, method.name]
                self.problems.append(f"{kind} {method.name!r} of {origin} is left out: {first} has that name")
            else:
                self.methods[kind][method.name] = method
                self.origins[kind, method.name] = origin

    def find(self, kind: str, name: str) -> Method:
        if name not in self.methods[kind]:
            cure = [f"Choose from: {', '.join(sorted(self.methods[kind]))}.", *self.problems]
            raise UserError(f"there is no {kind} called {name!r}", "\n  ".join(cure))
        return self.methods[kind][name]


def _distribution(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


@cache
def installed() -> Registry:
    registry = Registry()
    # Ours first, so that a name keeps its meaning whatever else is installed.
    for entry in sorted(entry_points(group="mtpos"), key=lambda e: (_distribution(e) != "mtpos", e.value)):
        origin = f"{entry.module} ({_distribution(entry)})"
        try:
            registry.add(entry.load(), origin)
        except (Exception, SystemExit) as error:
            registry.problems.append(f"plugin {origin} is left out: {type(error).__name__}: {error}")
    return registry


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def settle_options(method: Method, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of `method`, checked, with defaults for those not given."""
    declared = {option.name: option for option in method.options}
    for name in given.keys() - declared.keys():
        cure = f"It takes: {', '.join(map(flag_of, declared)) or 'none'}."
        raise UserError(f"{method.name} has no option {flag_of(name)}", cure)
    return {name: _checked(option, given.get(name, option.default)) for name, option in declared.items()}


def _checked(option: Option, value: Any) -> Any:
    kind = type(option.default)
    wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
    try:
        if kind is not bool and (isinstance(value, str) or (kind is float and type(value) is int)):
            value = kind(value)
    except ValueError:
        pass
    valid = type(value) is kind and value not in (float("inf"), float("-inf")) and value == value
    if option.choices:
        valid, wanted = value in option.choices, f"one of {', '.join(option.choices)}"
    if option.minimum is not None:
        valid, wanted = valid and value >= option.minimum, f"{wanted} from {option.minimum:g}"
    if option.maximum is not None:
        valid, wanted = valid and value <= option.maximum, f"{wanted} up to {option.maximum:g}"
    if not valid:
        raise UserError(f"{flag_of(option.name)} cannot be {value!r}", f"Give {wanted}.")
    return value
