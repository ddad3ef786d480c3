"""Plugins' options as flags. The value of one is parsed into `KIND:NAME`, and is None if it is not given."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from mtpos.base.hooks import Method, Option
from mtpos.base.registry import Choice, choose, flag_of, installed
from mtpos.cli.common import at_least


def add_method_options(parser: argparse.ArgumentParser, kind: str) -> None:
    """One flag for each option name; methods that share a name share the flag."""
    help_lines: dict[str, list[str]] = {}
    switches = set()
    for method in installed().methods[kind].values():
        for option in method.options:
            help_lines.setdefault(option.name, []).append(_help_line(method, option))
            if isinstance(option.default, bool):
                switches.add(option.name)
    group = parser.add_argument_group(f"options of the {kind}s")
    for name, lines in help_lines.items():
        settings: dict[str, Any] = {"dest": f"{kind}:{name}", "help": "; ".join(lines)}
        try:
            if name in switches:
                group.add_argument(flag_of(name), action=argparse.BooleanOptionalAction, **settings)
            else:
                group.add_argument(flag_of(name), metavar="X", **settings)
        except argparse.ArgumentError:
            installed().problems.append(f"the {kind} option {flag_of(name)} is taken, and keeps its default")


def _help_line(method: Method, option: Option) -> str:
    choices = f"{'|'.join(option.choices)}; " if option.choices else ""
    line = f"{method.name}: {option.help} ({choices}default {option.default})"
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
