"""Plugins' options as flags. The value of one is parsed into `KIND:NAME`, and is None if it is not given."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from typing import Any

from mtpos.base.hooks import Method, Option
from mtpos.base.registry import Choice, choose, flag_of, installed
from mtpos.cli.common import at_least


def add_method_options(parser: argparse.ArgumentParser, kind: str) -> None:
    """The flags of our own methods. Those of outside plugins are added last, so that they can take none."""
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
    """Methods of one kind share a flag, if it is a switch for both or for neither. Else the first keeps it."""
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
    choices = f"{'|'.join(map(str, option.choices))}; " if option.choices else ""
    default = "no default" if option.default == "" else f"default {option.default}"
    line = f"{method.name}: {option.help} ({choices}{default})"
    # argparse takes a help text for a format string.
    return line.replace("%", "%%")


def given_options(args: argparse.Namespace, kind: str) -> dict[str, Any]:
    """The options of this kind that the command line has, not yet checked."""
    prefix = f"{kind}:"
    return {
        name.removeprefix(prefix): value
        for name, value in vars(args).items()
        if name.startswith(prefix) and value is not None
    }


def chosen_options(args: argparse.Namespace, kind: str, name: str) -> dict[str, Any]:
    """All the options of the named method, checked."""
    return chosen_method(args, kind, name).options


def chosen_method(args: argparse.Namespace, kind: str, name: str) -> Choice:
    return choose(kind, name, given_options(args, kind))


def report_plugin_problems() -> None:
    for problem in installed().problems:
        print(f"mtpos: {problem}", file=sys.stderr)


def add_reduction(parser: argparse.ArgumentParser, default: str | None) -> None:
    """The flags that choose a reducer, and how far it goes."""
    names = ", ".join(installed().methods["reducer"])
    parser.add_argument(
        "--reducer", metavar="NAME", default=default, help=f"{names} (default {default or 'none'})"
    )
    parser.add_argument("--threshold", metavar="T", type=float, help="merge tags up to this distance")
    parser.add_argument("--tags", metavar="N", type=at_least(1), help="merge tags until this many are left")
    parser.add_argument("--retrain", action="store_true", help="train again on the reduced tagset")
