"""example:
  mtpos run demo --dir results

Run the steps of a recipe. The whole file is checked first, and a step is reused while its inputs and
options are unchanged. Give a TOML file, or the name of a shipped recipe.
"""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.base.messages import show_messages
from mtpos.cli.common import add_quiet
from mtpos.cli.parsing import check_command_line
from mtpos.tools.recipes.reading import find_recipe
from mtpos.tools.recipes.runner import run_recipe
from mtpos.tools.recipes.steps import CommandSummary

# The arguments under which commands take the files that they write.
_OUTPUT_ARGUMENTS = ("output", "plot", "labelled")


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos run`: the recipe, --dir, --set, --until, --check, --force and --quiet."""
    parser.add_argument("recipe", metavar="RECIPE")
    parser.add_argument("--dir", default=".", help="where relative paths in the recipe start (default: here)")
    parser.add_argument(
        "--set", metavar="NAME=VALUE", action="append", default=[], help="a recipe's variable"
    )
    parser.add_argument("--until", metavar="STEP", help="stop after this step")
    parser.add_argument("--check", action="store_true", help="only check the recipe and list its steps")
    parser.add_argument("--force", action="store_true", help="reuse nothing")
    add_quiet(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos run`: find the recipe and run its steps, or only --check them. Refuse a --set that has no `=`."""
    show_messages(args.quiet)
    path = find_recipe(args.recipe)
    if not all("=" in setting for setting in args.set):
        raise UserError("--set takes NAME=VALUE")
    run_recipe(
        path,
        args.dir,
        _summarise,
        settings=dict(setting.split("=", 1) for setting in args.set),
        until=args.until,
        only_check=args.check,
        force=args.force,
    )


def _summarise(arguments: list[str]) -> CommandSummary:
    """Check a step's command line, and return the files, pairs and plugin options that it would read or write."""
    args, inputs = check_command_line(arguments)
    given = vars(args)
    pairs = given.get("pair") or []
    return CommandSummary(
        inputs=inputs,
        option_values=[value for name, value in given.items() if ":" in name and isinstance(value, str)],
        outputs=[given[name] for name in _OUTPUT_ARGUMENTS if given.get(name)],
        pairs=[pairs] if isinstance(pairs, str) else pairs,
        cg=given.get("cg", True),
        # It stands in for a model that is left out, and `evaluate --source` compares a model with it.
        uses_pair_tagger="model" in given and (not given["model"] or bool(given.get("source"))),
    )
