"""Lists the commands, and makes their parsers and their help.

Each command is a module, loaded when named. Its docstring is its help, and opens with an example. It has
`declare(parser)`, `run(args)`, and perhaps `check(args)`, which refuses bad options before any work.
One with many options names its `EVERYDAY` ones, and leaves the rest to --help-all.
"""

from __future__ import annotations

import argparse
import os
from importlib import import_module
from types import ModuleType
from typing import Any

from mtpos.base.errors import UserError

GROUPS = {
    "a better pair, from raw text": {
        "improve": "learn and measure a change to a pair",
        "review": "check its rules, or hand-tag words, one key for each",
        "apply": "put that change into the pair's sources",
    },
    "the same, a step at a time": {
        "train": "train a tagger",
        "evaluate": "see whether the pair translates better, or count errors",
        "report": "write an HTML page on what a model learned",
        "lexsel": "learn which translation of a word to choose",
        "export": "write a folder that stock Apertium runs",
        "demo": "try it on a small built-in pair",
    },
    "run a pair, whole or a stage at a time": {
        "translate": "translate text with a pair and a model",
        "analyze": "turn text into a stream of analyses",
        "tag": "choose one analysis for each word of a stream",
        "transfer": "turn tagged words into target lexical forms",
        "generate": "turn target lexical forms into text",
    },
    "work with models and texts": {
        "text": "print the sentences of a dump, an archive or a memory",
        "inspect": "tell what a model, a stream or hand-tagged text holds",
        "suggest": "choose the sentences most worth hand-tagging",
        "reduce": "merge a model's tags into fewer",
        "lm": "build a target-language model for kenlm",
    },
    "for a language with no analyser": {
        "induce": "learn word classes from raw text alone",
        "bootstrap": "make an analyser and tagger from a word list and a grammar",
        "annotate": "tag text with an induced or bootstrapped model",
    },
    "learn from parallel text": {
        "align": "align its words",
        "classes": "derive bilingual word classes",
        "sst learn": "learn a transducer that translates",
        "sst translate": "translate with a transducer",
        "sst evaluate": "measure a transducer's word error rate",
        "sst export": "write a transducer as AT&T text or for Graphviz",
    },
    "experiments": {
        "run": "run a recipe",
        "plot": "draw the rows that a recipe collected",
        "plugins": "list the installed methods",
    },
}
COMMANDS = [name for commands in GROUPS.values() for name in commands]
HELP_FLAGS = ("-h", "--help", "--help-all")
# The prose of a command's help is filled to this width. An example stays on one line, so that it can be pasted.
_WIDTH = 78

# The names under which a command's help shows the files that it reads.
_FILE_METAVARS = ("FILE", "STREAM", "MODEL", "INPUT", "TEXT", "FOLDER", "K|FILE")


def _is_input(action: argparse.Action) -> bool:
    """Return whether this argument names a file that the command reads."""
    return action.metavar in _FILE_METAVARS and action.dest not in ("output", "plot")


class _Store(argparse.Action):
    """An action that stores a value as argparse's does, but refuses a second input, which would replace the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        """Store the value, but refuse a repeated flag that names an input file or the pair."""
        is_plugin_file = ":" in self.dest and isinstance(values, str) and os.path.isfile(values)
        given = vars(namespace).setdefault("given_inputs", set())
        if option_string and (_is_input(self) or self.dest == "pair" or is_plugin_file):
            if self.dest in given:
                parser.error(f"{option_string} is given twice, and takes only one")
            given.add(self.dest)
        setattr(namespace, self.dest, values)


class _CommandParser(argparse.ArgumentParser):
    """A parser that takes no abbreviations, and raises UserError instead of exiting."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, add_help=False, **settings)
        for name in (None, "store"):
            self.register("action", name, _Store)

    def error(self, message: str) -> None:  # type: ignore[override]
        """Raise a UserError with argparse's message, and a pointer to --help."""
        raise UserError(message, f"See `{self.prog} --help`.")


def _add_help(parser: argparse.ArgumentParser, command: ModuleType) -> None:
    """Add --help, which shows the command's everyday options, and --help-all."""
    everyday = getattr(command, "EVERYDAY", ())
    settings: dict[str, Any] = {"action": _Help, "nargs": 0, "default": argparse.SUPPRESS, "const": command}
    parser.add_argument("-h", "--help", help="show this help", **settings)
    parser.add_argument("--help-all", help="show every option" if everyday else argparse.SUPPRESS, **settings)


class _Help(argparse.Action):
    """An action that prints a command's example, description and options, and exits."""

    def __call__(self, parser: argparse.ArgumentParser, _: Any, __: Any, flag: str | None = None) -> None:
        """Print the command's help and exit. If it names `EVERYDAY` options, only --help-all shows the others."""
        from textwrap import fill

        example, *paragraphs = self.const.__doc__.strip().split("\n\n")
        if flag != "--help-all" and hasattr(self.const, "EVERYDAY"):
            _keep_only(parser, {*self.const.EVERYDAY, "--help", "--help-all"})
        filled = (fill(paragraph, _WIDTH, break_on_hyphens=False) for paragraph in paragraphs)
        print(example, *filled, parser.format_help(), sep="\n\n", end="", flush=True)
        parser.exit()


def _keep_only(parser: argparse.ArgumentParser, flags: set[str]) -> None:
    """Hide from the help every option but those that have one of `flags`."""
    for action in parser._actions:
        if action.option_strings and flags.isdisjoint(action.option_strings):
            action.help = argparse.SUPPRESS
    # Parsing intermixed arguments has frozen the usage, with every option in it.
    parser.usage = None


def _parser(arguments: list[str], program: str | None) -> tuple[argparse.ArgumentParser, list[str]]:
    """Return the parser of the command that the arguments start with, and the arguments after its name.

    Refuse an unknown command with a UserError that lists the commands.
    """
    name = next((name for name in COMMANDS if name.split() == arguments[: len(name.split())]), None)
    if name is None:
        raise UserError(
            f"there is no command {' '.join(arguments[:1])!r}", f"Choose from: {', '.join(COMMANDS)}."
        )
    module = import_module(f"mtpos.cli.{name.replace(' ', '_')}")
    parser = _CommandParser(prog=program or f"mtpos {name}")
    _add_help(parser, module)
    module.declare(parser)
    for add_option in parser.get_default("outside_options") or ():
        add_option()
    parser.set_defaults(command=module)
    return parser, arguments[len(name.split()) :]


def parse_command_line(arguments: list[str], program: str | None = None) -> argparse.Namespace:
    """Return the parsed and checked arguments. Their `command` is the module that runs them.

    Raise UserError for an unknown command or bad arguments.
    """
    parser, rest = _parser(arguments, program)
    args = parser.parse_intermixed_args(rest)
    args.actions, args.command_line = parser._actions, arguments
    if hasattr(args.command, "check"):
        args.command.check(args)
    return args


def check_command_line(arguments: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Parse a recipe's command line without running it. Return the arguments, and the files that it reads.

    Refuse bad arguments, the command `run`, and any request for help.
    """
    if arguments[:1] == ["run"] or not set(HELP_FLAGS).isdisjoint(arguments):
        raise UserError("a step cannot run a recipe or ask for help")
    args = parse_command_line(arguments)
    given = [getattr(args, action.dest) for action in args.actions if _is_input(action)]
    paths = [path for value in given for path in (value if isinstance(value, list) else [value])]
    return args, [path for path in paths if isinstance(path, str) and path != "-"]
