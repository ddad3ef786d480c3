"""Makes flags of plugins' options. The value of one is parsed into `KIND:NAME`, and is None if it is not given."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from typing import Any

from mtpos.base.defaults import SELECTOR
from mtpos.base.hooks import Method, Option
from mtpos.base.registry import Choice, choose, flag_of, installed


def add_method_options(parser: argparse.ArgumentParser, kind: str) -> None:
    """Add a flag for each option of each method of this kind.

    The flags of outside plugins are only noted here and added last, so that they cannot take a built-in flag's name.
    """
    group = parser.add_argument_group(f"options of the {kind}s")
    outside = parser.get_default("outside_options") or []
    for method in installed().methods[kind].values():
        for option in method.options:
            add = partial(_add_option, group, kind, method, option)
            if installed().origins[kind, method.name].is_built_in:
                add()
            else:
                outside.append(add)
    parser.set_defaults(outside_options=outside)


def _add_option(group: argparse._ArgumentGroup, kind: str, method: Method, option: Option) -> None:
    """Add the flag of one option. Methods of one kind share a flag if it is a switch for both or for neither.

    If anything else has the flag, it is not added, and that is noted among the registry's `problems`.
    """
    flag, is_switch, line = flag_of(option.name), isinstance(option.default, bool), _help_line(method, option)
    settings: dict[str, Any] = {"action": argparse.BooleanOptionalAction} if is_switch else {"metavar": "X"}
    shared = next((action for action in group._group_actions if action.dest == f"{kind}:{option.name}"), None)
    if shared and isinstance(shared, argparse.BooleanOptionalAction) == is_switch:
        shared.help = f"{shared.help}; {line}"
        return
    try:
        group.add_argument(flag, dest=f"{kind}:{option.name}", help=line, **settings)
    except argparse.ArgumentError:
        installed().problems.append(
            f"the flag {flag} is taken, so the {kind} {method.name} keeps its default"
        )


def _help_line(method: Method, option: Option) -> str:
    """Return the option's line in --help, with its method, choices and default."""
    choices = f"{'|'.join(map(str, option.choices))}; " if option.choices else ""
    default = "no default" if option.default == "" else f"default {option.default}"
    line = f"{method.name}: {option.help} ({choices}{default})"
    # argparse takes a help text for a format string.
    return line.replace("%", "%%")


def given_options(args: argparse.Namespace, kind: str) -> dict[str, Any]:
    """Return the options for methods of this kind that the command line gives, not yet checked."""
    prefix = f"{kind}:"
    return {
        name.removeprefix(prefix): value
        for name, value in vars(args).items()
        if name.startswith(prefix) and value is not None
    }


def chosen_options(args: argparse.Namespace, kind: str, name: str) -> dict[str, Any]:
    """Return all the options of the named method, checked, with defaults for those not given."""
    return chosen_method(args, kind, name).options


def chosen_method(args: argparse.Namespace, kind: str, name: str) -> Choice:
    """Return the named method, with the options that the command line gives it.

    Raise UserError for an unknown name or a bad option.
    """
    return choose(kind, name, given_options(args, kind))


def report_plugin_problems() -> None:
    """Print each problem of the installed plugins to standard error."""
    for problem in installed().problems:
        print(f"mtpos: {problem}", file=sys.stderr)


def add_selector(parser: argparse.ArgumentParser) -> None:
    """Add --selector, which names the method that learns lexical selection."""
    names = ", ".join(installed().methods["selector"])
    parser.add_argument("--selector", metavar="NAME", default=SELECTOR, help=f"{names} (default {SELECTOR})")
