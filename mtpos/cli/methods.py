"""Plugins' options as flags."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from mtpos.base.registry import flag_of, installed, settle_options
from mtpos.cli.common import at_least


def add_method_options(parser: argparse.ArgumentParser, kind: str) -> None:
    """One flag for each option name; methods that share a name share the flag."""
    uses: dict[str, list[str]] = {}
    switches = set()
    for method in installed().methods[kind].values():
        for option in method.options:
            choices = f"{'|'.join(option.choices)}; " if option.choices else ""
            line = f"{method.name}: {option.help} ({choices}default {option.default})"
            uses.setdefault(option.name, []).append(line.replace("%", "%%"))
            if isinstance(option.default, bool):
                switches.add(option.name)
    group = parser.add_argument_group(f"options of the {kind}s")
    for name, lines in uses.items():
        shape: dict[str, Any] = {"metavar": "X"}
        if name in switches:
            shape = {"action": argparse.BooleanOptionalAction}
        try:
            group.add_argument(flag_of(name), dest=f"{kind}:{name}", help="; ".join(lines), **shape)
        except argparse.ArgumentError:
            installed().problems.append(f"the {kind} option {flag_of(name)} is taken, and keeps its default")


def given_options(args: argparse.Namespace, kind: str) -> dict[str, Any]:
    prefix = f"{kind}:"
    return {
        name.removeprefix(prefix): value
        for name, value in vars(args).items()
        if name.startswith(prefix) and value is not None
    }


def chosen_options(args: argparse.Namespace, kind: str, name: str) -> dict[str, Any]:
    """All the options of the named method, checked."""
    return settle_options(installed().find(kind, name), given_options(args, kind))


def report_plugin_problems() -> None:
    for problem in installed().problems:
        print(f"mtpos: {problem}", file=sys.stderr)


def add_reduction(parser: argparse.ArgumentParser, default: str | None) -> None:
    names = ", ".join(installed().methods["reducer"])
    parser.add_argument(
        "--reducer", metavar="NAME", default=default, help=f"{names} (default {default or 'none'})"
    )
    parser.add_argument("--threshold", metavar="T", type=float, help="merge tags up to this distance")
    parser.add_argument("--tags", metavar="N", type=at_least(1), help="merge tags until this many are left")
    parser.add_argument("--retrain", action="store_true", help="train again on the reduced tagset")
