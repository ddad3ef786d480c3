"""example:
  mtpos plugins

List the installed methods and their options. Faulty plugins are named on standard error.
"""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict

from mtpos.base.registry import flag_of, installed
from mtpos.cli.methods import report_plugin_problems
from mtpos.cli.plugin_checks import check_methods


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--check", metavar="NAME", help="try a method, or all those of a module, on the demo data"
    )


def run(args: argparse.Namespace) -> None:
    registry = installed()
    if args.check:
        report_plugin_problems()
        check_methods(args.check)
        return
    if args.json:
        rows = [
            {
                "kind": kind,
                "name": name,
                "summary": method.summary,
                "plugin": registry.origins[kind, name],
                "options": [asdict(option) for option in method.options],
            }
            for kind, methods in registry.methods.items()
            for name, method in methods.items()
        ]
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    else:
        for kind, methods in registry.methods.items():
            print(f"{kind}s")
            for name, method in methods.items():
                print(f"  {name:<14}{method.summary}  [{registry.origins[kind, name]}]")
                for option in method.options:
                    print(f"{'':<16}{flag_of(option.name)} {option.default}: {option.help}")
    report_plugin_problems()
