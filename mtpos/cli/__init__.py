"""The command line. Each command is a module with `declare(parser)` and `run(args)`, loaded when named.

A module's docstring is its help, and opens with an example.
"""

from __future__ import annotations

import argparse
import gc
import os
import signal
import sys
from importlib import import_module

from mtpos import __version__
from mtpos.errors import UserError

COMMANDS = {
    "train": "train a tagger for a pair from raw text",
    "tag": "choose one analysis for each word of a stream",
    "translate": "translate text with a pair and a model",
    "evaluate": "measure a model against hand-tagged text",
    "export": "write a model as a file for stock Apertium",
    "suggest": "choose the sentences most worth hand-tagging",
    "report": "write an HTML page on what a model learned",
    "inspect": "tell what a model or a stream holds",
    "lm": "build a target-language model for kenlm",
    "plugins": "list the installed methods",
}

_OVERVIEW = """\
example:
  mtpos train --pair spa-cat --text spa.txt --target-text cat.txt -o spa.mtpos

Train a part-of-speech tagger for an Apertium language pair from raw text.

commands:
{}

`mtpos COMMAND --help` tells more."""


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        """The example first, then the usage."""
        description, self.description = self.description, None
        try:
            return f"{description}\n{super().format_help()}"
        finally:
            self.description = description

    def error(self, message: str) -> None:  # type: ignore[override]
        # Status 1, as apertium-tagger gives for bad arguments.
        self.exit(1, f"{self.prog}: {message}\n  See `{self.prog} --help`.\n")


def command_parser(name: str, program: str | None = None) -> argparse.ArgumentParser:
    module = import_module(f"mtpos.cli.{name}")
    parser = _Parser(prog=program or f"mtpos {name}", description=module.__doc__, allow_abbrev=False)
    module.declare(parser)
    parser.set_defaults(run=module.run)
    return parser


def _dispatch(arguments: list[str], program: str | None) -> None:
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help"):
        print(_OVERVIEW.format("\n".join(f"  {command:<11}{job}" for command, job in COMMANDS.items())))
    elif name in ("-V", "--version"):
        print(f"mtpos {__version__}")
    elif name in COMMANDS:
        args = command_parser(name, program).parse_intermixed_args(arguments[1:])
        args.run(args)
    else:
        raise UserError(f"there is no command {name!r}", f"Choose from: {', '.join(COMMANDS)}.")
    sys.stdout.flush()


def _stop(number: int, _: object) -> None:
    raise SystemExit(128 + number)


def _execute(arguments: list[str], program: str | None = None) -> None:
    for file in (sys.stdout, sys.stderr):
        file.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # Our matrices are small, and starting BLAS threads would double the cost of importing numpy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # We build many small objects and few cycles; at the default the collector takes a fifth of the time.
    gc.set_threshold(100_000, 20, 100)
    # An exception, so that temporary files and child processes are cleared on the way out.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        _dispatch(arguments, program)
        gc.freeze()  # Spares a last collection on the way out.
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (UserError, OSError) as error:
        sys.exit(f"mtpos: {error}")
    except KeyboardInterrupt:
        print("mtpos: interrupted", file=sys.stderr)
        sys.exit(130)


def main() -> None:
    _execute(sys.argv[1:])


def tagger_main() -> None:
    _execute(["tag", *sys.argv[1:]], "mtpos-tagger")
