"""example:
  mtpos run pipelines/spa-cat.toml --dir results

Run the steps of a recipe. The whole file is checked first, and a step is reused while its inputs and
options are unchanged. A shipped recipe can be given by name: mtpos run demo.
"""

from __future__ import annotations

import argparse
import os
from contextlib import chdir

from mtpos.base.errors import UserError
from mtpos.base.messages import show_messages
from mtpos.cli.common import add_quiet
from mtpos.cli.parsing import check_command_line
from mtpos.tools.recipes.runner import run_steps
from mtpos.tools.recipes.steps import find_recipe, read_recipe


def declare(parser: argparse.ArgumentParser) -> None:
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
    show_messages(args.quiet)
    path = find_recipe(args.recipe).resolve()
    if not all("=" in setting for setting in args.set):
        raise UserError("--set takes NAME=VALUE")
    if corpora := os.environ.get("MTPOS_CORPORA"):
        os.environ["MTPOS_CORPORA"] = os.path.abspath(corpora)
    os.makedirs(args.dir, exist_ok=True)
    with chdir(args.dir):
        steps = read_recipe(path, dict(setting.split("=", 1) for setting in args.set), check_command_line)
        if args.until:
            named = [i for i, step in enumerate(steps) if f"{step.name} ".startswith(f"{args.until} ")]
            if not named:
                raise UserError(f"it has no step {args.until}", "--check lists them.", file=path)
            steps = steps[: named[-1] + 1]
        if args.check:
            print("\n".join(step.name for step in steps))
        else:
            run_steps(steps, args.force)
