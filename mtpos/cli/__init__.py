"""Runs the command line."""

from __future__ import annotations

import gc
import os
import signal
import sys

from mtpos.base.errors import UserError
from mtpos.base.shortages import shortage
from mtpos.base.version import __version__
from mtpos.cli.parsing import GROUPS, HELP_FLAGS, parse_command_line

_OPENING = """\
example:
  mtpos improve --pair eng-spa --text eng.txt --target-text spa.txt -o out/

Make an Apertium language pair translate better, from raw text."""


def _overview() -> str:
    """Return the text of `mtpos --help`."""
    groups = (
        "\n".join([f"{heading}:", *(f"  {command:<15}{job}" for command, job in commands.items())])
        for heading, commands in GROUPS.items()
    )
    return "\n\n".join([_OPENING, *groups, "`mtpos COMMAND --help` tells more."])


def _dispatch(arguments: list[str], program: str | None) -> None:
    """Run the command that the arguments name, or print the overview or the version."""
    if arguments[:1] == ["-z"]:
        # `apertium -z` puts the flag straight after the program's name.
        arguments = [*arguments[1:], "-z"]
    name = arguments[0] if arguments else "--help"
    if name == "sst" and set(arguments[1:]) <= set(HELP_FLAGS):
        name = "--help"
    if name in HELP_FLAGS:
        print(_overview())
    elif name in ("-V", "--version"):
        print(f"mtpos {__version__}")
    else:
        args = parse_command_line(arguments, program)
        args.command.run(args)
    sys.stdout.flush()


def _stop(number: int, _: object) -> None:
    """Exit on a signal, with the status that a shell would report for it."""
    raise SystemExit(128 + number)


def _execute(arguments: list[str], program: str | None = None) -> None:
    """Set up the process and run a command line, turning expected errors into a message and an exit status."""
    for file in (sys.stdout, sys.stderr):
        file.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # Our matrices are small, and starting BLAS threads would double the cost of importing numpy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # We build many small objects and few cycles; at the default the collector takes a fifth of the time.
    gc.set_threshold(100_000, 20, 100)
    # A signal becomes an exception, so that temporary files and child processes are cleared on the way out.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        _dispatch(arguments, program)
        gc.freeze()  # Spares a last collection on the way out.
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except UserError as error:
        sys.exit(f"mtpos: {error}")
    except Exception as error:
        if not (known := shortage(error)) and not isinstance(error, OSError):
            raise
        sys.exit(f"mtpos: {known or error}")
    except KeyboardInterrupt:
        print("mtpos: interrupted", file=sys.stderr)
        sys.exit(130)


def main() -> None:
    """Run `mtpos`."""
    _execute(sys.argv[1:])


def tagger_main() -> None:
    """Run `mtpos-tagger`, which is `mtpos tag` under a name that a mode can use."""
    _execute(["tag", *sys.argv[1:]], "mtpos-tagger")
