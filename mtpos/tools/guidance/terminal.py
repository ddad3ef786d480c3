"""Reads single keys from the terminal, and writes whole screens to it."""

from __future__ import annotations

import os
import re
import sys
import termios
import tty
from collections.abc import Iterator, Sequence
from contextlib import suppress

from mtpos.base.errors import UserError

_ALTERNATE_SCREEN, _NORMAL_SCREEN, _CLEAR = "\x1b[?1049h", "\x1b[?1049l", "\x1b[H\x1b[2J"
# An arrow or a function key arrives as a sequence with digits in it, which must not pass for answers.
_SEQUENCE = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|O?.|$)", re.DOTALL)
_END_OF_INPUT = "\x04"
_USUAL_SIZE = 80, 24


class Terminal:
    """The user's terminal.

    Inside `with`, keys are not echoed and need no Enter, and the user's screen is kept for afterwards.
    """

    def __init__(self) -> None:
        """Find the keyboard and the screen, or raise UserError if either is not a terminal."""
        screens = [file for file in (sys.stderr, sys.stdout) if file.isatty()]
        if not (sys.stdin.isatty() and screens):
            cure = "Run it in one. `mtpos suggest` writes a file to edit instead."
            raise UserError("a review needs a terminal", cure)
        self._screen, self._keyboard = screens[0], sys.stdin.fileno()

    def __enter__(self) -> None:
        """Switch to the alternate screen and to single, unechoed keys, dropping any typed so far."""
        self._settings = termios.tcgetattr(self._keyboard)
        # This drops what was typed during the wait, which answered no question.
        tty.setcbreak(self._keyboard)
        self._write(_ALTERNATE_SCREEN)

    def __exit__(self, *_: object) -> None:
        """Restore the terminal's settings and the user's screen, if the terminal is still there."""
        # The terminal may be gone.
        with suppress(OSError, termios.error):
            termios.tcsetattr(self._keyboard, termios.TCSADRAIN, self._settings)
            self._write(_NORMAL_SCREEN)

    def _write(self, text: str) -> None:
        self._screen.write(text)
        self._screen.flush()

    @property
    def size(self) -> tuple[int, int]:
        """Return the terminal's numbers of columns and of lines, or 80 and 24 if it reports none."""
        columns, lines = os.get_terminal_size(self._screen.fileno())
        return (columns, lines) if columns and lines else _USUAL_SIZE

    def show(self, lines: Sequence[str]) -> None:
        """Clear the screen, and write the lines."""
        self._write(_CLEAR + "\n".join(lines))

    def keys(self) -> Iterator[str]:
        """Yield each key as it is typed, in lower case, until Ctrl-D. Arrows and function keys are dropped."""
        while typed := os.read(self._keyboard, 1024):
            keys, has_ended, _ = _SEQUENCE.sub("", typed.decode(errors="ignore")).partition(_END_OF_INPUT)
            yield from keys.lower()
            if has_ended:
                return
