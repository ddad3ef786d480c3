"""A command's --help, and its --help-all."""

from __future__ import annotations

import argparse
from types import ModuleType
from typing import Any

# The prose is filled to this width. An example stays on one line, so that it can be pasted.
_WIDTH = 78


def add_help(parser: argparse.ArgumentParser, command: ModuleType) -> None:
    everyday = getattr(command, "EVERYDAY", ())
    settings: dict[str, Any] = {"action": _Help, "nargs": 0, "default": argparse.SUPPRESS, "const": command}
    parser.add_argument("-h", "--help", help="show this help", **settings)
    parser.add_argument("--help-all", help="show every option" if everyday else argparse.SUPPRESS, **settings)


class _Help(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, _: Any, __: Any, flag: str | None = None) -> None:
        from textwrap import fill

        example, *paragraphs = self.const.__doc__.strip().split("\n\n")
        if flag != "--help-all" and hasattr(self.const, "EVERYDAY"):
            _keep_only(parser, {*self.const.EVERYDAY, "--help", "--help-all"})
        filled = (fill(paragraph, _WIDTH, break_on_hyphens=False) for paragraph in paragraphs)
        print(example, *filled, parser.format_help(), sep="\n\n", end="", flush=True)
        parser.exit()


def _keep_only(parser: argparse.ArgumentParser, flags: set[str]) -> None:
    for action in parser._actions:
        if action.option_strings and flags.isdisjoint(action.option_strings):
            action.help = argparse.SUPPRESS
    # Parsing intermixed arguments has frozen the usage, with every option in it.
    parser.usage = None
