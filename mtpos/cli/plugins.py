"""example:
  mtpos plugins

List the installed methods and their options. Faulty plugins are named on standard error.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from mtpos.base.registry import Registry, flag_of, installed
from mtpos.cli.methods import report_plugin_problems
from mtpos.cli.parsing import parse_command_line
from mtpos.tools.plugin_checks import check_methods

_NAME_WIDTH = 14


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `mtpos plugins`: --json and --check."""
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--check", metavar="NAME", help="try a method, or all those of a module, on the demo data"
    )


def run(args: argparse.Namespace) -> None:
    """Run `mtpos plugins`: list the methods, or try those of --check on the demo data. Report faulty plugins."""
    if args.check:
        report_plugin_problems()
        for line in check_methods(args.check, _run_command):
            print(line, flush=True)
        return
    if args.json:
        _print_json(installed())
    else:
        _print_list(installed())
    report_plugin_problems()


def _run_command(arguments: list[str]) -> None:
    """Parse an mtpos command line, and run it in this process."""
    args = parse_command_line(arguments)
    args.command.run(args)


def _print_json(registry: Registry) -> None:
    """Print a JSON list with the kind, name, summary, plugin and options of each method."""
    rows = [
        {
            "kind": kind,
            "name": name,
            "summary": method.summary,
            "plugin": str(registry.origins[kind, name]),
            "options": [asdict(option) for option in method.options],
        }
        for kind, methods in registry.methods.items()
        for name, method in methods.items()
    ]
    print(json.dumps(rows, indent=2, ensure_ascii=False))


def _print_list(registry: Registry) -> None:
    """Print the methods by kind, each with its summary, plugin and options."""
    for kind, methods in registry.methods.items():
        print(f"{kind}s")
        for name, method in methods.items():
            print(f"  {name:<{_NAME_WIDTH}}{method.summary}  [{registry.origins[kind, name]}]")
            for option in method.options:
                print(f"  {'':<{_NAME_WIDTH}}{flag_of(option.name)} {option.default}: {option.help}")
