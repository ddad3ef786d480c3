"""Finds the installed plugins, and checks the options given to their methods.

A plugin that is faulty is reported and left out.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

import pluggy

from mtpos.base.errors import UserError
from mtpos.base.hooks import Hooks, Method, Option

# Each kind of method has a hook: "trainer" has `mtpos_trainers`.
_HOOK_NAMES = {
    name.removeprefix("mtpos_").removesuffix("s"): name for name in vars(Hooks) if name.startswith("mtpos_")
}
_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class Origin(NamedTuple):
    """A plugin's module, and the distribution that installed it."""

    module: str
    distribution: str

    @property
    def is_built_in(self) -> bool:
        return self.distribution == "mtpos"

    def __str__(self) -> str:
        return f"{self.module} ({self.distribution})"


class Registry:
    """The methods that plugins offer.

    Attributes:
        methods: By kind, such as `trainer`, and then by name.
        origins: Where each method is from, by its kind and name.
        problems: A line on each thing that was left out.
    """

    def __init__(self) -> None:
        self.methods: dict[str, dict[str, Method]] = {kind: {} for kind in _HOOK_NAMES}
        self.origins: dict[tuple[str, str], Origin] = {}
        self.problems: list[str] = []

    def add(self, plugin: object, origin: Origin) -> None:
        """Add the plugin's methods whose names are free. If the plugin is faulty, raise and add none.

        A method whose name is taken is noted in `problems`.
        """
        for kind, method in _offered_methods(plugin, origin):
            if first := self.origins.get((kind, method.name)):
                self.problems.append(f"{kind} {method.name!r} of {origin} is left out: {first} has that name")
            else:
                self.methods[kind][method.name] = method
                self.origins[kind, method.name] = origin

    def find(self, kind: str, name: str) -> Method:
        """Return the method of this kind and name, or raise a UserError that lists the choices."""
        if name not in self.methods[kind]:
            cure = [f"Choose from: {', '.join(sorted(self.methods[kind]))}.", *self.problems]
            raise UserError(f"there is no {kind} called {name!r}", "\n  ".join(cure))
        return self.methods[kind][name]


@cache
def installed() -> Registry:
    """Return the registry of the methods of every plugin that has an entry point in the group `mtpos`.

    A faulty plugin is left out and noted in `problems`. The registry is built once.
    """
    registry = Registry()
    for entry in sorted(entry_points(group="mtpos"), key=_built_in_first):
        origin = _origin_of(entry)
        try:
            registry.add(entry.load(), origin)
        except (Exception, SystemExit) as error:
            registry.problems.append(f"plugin {origin} is left out: {type(error).__name__}: {error}")
    return registry


def _origin_of(entry: EntryPoint) -> Origin:
    """Return the entry point's module and distribution. With no distribution, the module stands for it."""
    return Origin(entry.module, entry.dist.name if entry.dist else entry.module)


def _built_in_first(entry: EntryPoint) -> tuple[bool, str]:
    """Return the sort key (is not built in, `entry.value`): built-in plugins first, each group by import path.

    Loading in this order lets no other plugin take the name of a built-in method.
    """
    return not _origin_of(entry).is_built_in, entry.value


def _offered_methods(plugin: object, origin: Origin) -> list[tuple[str, Method]]:
    """Return (kind, method) for each method that the plugin's hooks offer. Raise if the plugin is faulty."""
    # Each plugin gets a new manager, so that a faulty one leaves no trace in the others' calls.
    manager = pluggy.PluginManager("mtpos")
    manager.add_hookspecs(Hooks)
    manager.register(plugin, str(origin))
    manager.check_pending()  # This refuses a misspelt hook.
    offered = []
    for kind, hook_name in _HOOK_NAMES.items():
        for methods in getattr(manager.hook, hook_name)():
            offered += [(kind, method) for method in methods]
    if not offered:
        raise TypeError("it offers no method; is its hook marked with @mtpos.hookimpl?")
    for _, method in offered:
        if not isinstance(method, Method) or not all(isinstance(option, Option) for option in method.options):
            raise TypeError(f"a hook returned {method!r}, not a Method with a list of Option")
        for option in method.options:
            if type(option.default) not in _TYPE_NAMES or not str(option.name).isidentifier():
                raise TypeError(
                    f"the option {option.name!r} needs a Python name, and a bool, number or text as default"
                )
    return offered


def flag_of(name: str) -> str:
    """Return the command-line flag of an option: `max_words` gives `--max-words`."""
    return "--" + name.replace("_", "-")


def settle_options(method: Method, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a checked value for every option of `method`: the one `given`, or else its default.

    Numbers may be given as text. Raise UserError for an unknown option, or a value that is not allowed.
    """
    declared = {option.name: option for option in method.options}
    for name in given:
        if name not in declared:
            cure = f"It takes: {', '.join(map(flag_of, declared)) or 'none'}."
            raise UserError(f"{method.name} has no option {flag_of(name)}", cure)
    return {
        name: _checked_value(option, given.get(name, option.default)) for name, option in declared.items()
    }


def _checked_value(option: Option, given: Any) -> Any:
    """Return `given` converted to the option's type, or raise a UserError if the option does not allow it."""
    allowed = _describe_allowed(option)
    value = _convert_value(given, type(option.default))
    if not _is_allowed(option, value):
        raise UserError(f"{flag_of(option.name)} cannot be {value!r}", f"Give {allowed}.")
    return value


def _convert_value(value: Any, wanted: type) -> Any:
    """Convert text to a number, or an int to a float, if that is `wanted`. Return anything else as it is."""
    is_text = isinstance(value, str) and wanted is not bool
    if is_text or (type(value) is int and wanted is float):
        with suppress(ValueError):
            return wanted(value)
    return value


def _is_allowed(option: Option, value: Any) -> bool:
    """Return whether `value` is in bounds, and among the choices or, with none, finite and of the option's type."""
    if option.choices:
        if value not in option.choices:
            return False
    elif type(value) is not type(option.default) or (isinstance(value, float) and not math.isfinite(value)):
        return False
    is_high_enough = option.minimum is None or value >= option.minimum
    return is_high_enough and (option.maximum is None or value <= option.maximum)


def _describe_allowed(option: Option) -> str:
    """Return the values that the option allows, in words such as `a number from 0 up to 1`."""
    text = _TYPE_NAMES[type(option.default)]
    if option.choices:
        text = f"one of {', '.join(map(str, option.choices))}"
    if option.minimum is not None:
        text += f" from {option.minimum:g}"
    if option.maximum is not None:
        text += f" up to {option.maximum:g}"
    return text


class Choice(NamedTuple):
    """A method, with a checked value for each of its options."""

    method: Method
    options: dict[str, Any]

    def run(self, *arguments: Any) -> Any:
        """Call the method with `arguments` and the chosen options, and return its result."""
        return self.method.run(*arguments, **self.options)


def choose(kind: str, name: str, options: Mapping[str, Any] | None) -> Choice:
    """Return the installed method of this kind and name, with its options checked and defaults filled in.

    Raise UserError for an unknown name or a bad option.
    """
    method = installed().find(kind, name)
    return Choice(method, settle_options(method, options or {}))
