"""Starts child processes, stock's compilers among them, that cannot outlive this one even if it is killed."""

from __future__ import annotations

import atexit
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath

# This script leads the process group of all our children, and kills the group when its pipe to us closes.
_KEEPER = "import os; os.read(0, 1); os.killpg(0, 9)"

_lock = threading.Lock()
_keeper: subprocess.Popen[bytes] | None = None


def start(command: Sequence[str], **settings: Any) -> subprocess.Popen[bytes]:
    """Start a program, with no shell and in a UTF-8 locale, and return its process, which dies when we do.

    `settings` are passed to `subprocess.Popen`. Raise UserError if the program cannot be started.
    """
    global _keeper
    with _lock:
        if _keeper is None or _keeper.poll() is not None:
            _keeper = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _KEEPER],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
        # Apertium's programs take their encoding from the locale.
        environment = os.environ | {"LC_ALL": "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"}
        try:
            return subprocess.Popen(command, process_group=_keeper.pid, env=environment, **settings)
        except OSError as error:
            cure = "Install it, or put it on PATH."
            raise UserError(f"cannot start {command[0]}: {error.strerror}", cure) from None


@atexit.register
def _kill_all() -> None:
    """Kill every child process that `start` has started."""
    if _keeper is not None and _keeper.poll() is None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(_keeper.pid, signal.SIGKILL)
        _keeper.communicate()


_SHOWN_CHARACTERS = 500


def run_compiler(program: Sequence[str], source: Path, output: Path, blamed: FilePath | None = None) -> None:
    """Compile `source` into `output`, or raise UserError. The message names `blamed` if `source` is a copy of that."""
    command = [*program, str(source.absolute()), str(output)]
    with start(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        said = child.communicate()[0].decode(errors="replace").strip()
    if child.returncode:
        said = said.replace(str(source.absolute()), str(blamed or source))[-_SHOWN_CHARACTERS:]
        raise UserError(
            f"{command[0]} failed: {said}", "Mend the file so that stock compiles it.", file=blamed or source
        )
