"""Runs a dialogue of whole screens and single keys, and fits text to the width of the terminal."""

from __future__ import annotations

import sys
import termios
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Protocol

from prompt_toolkit.application import Application
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from prompt_toolkit.output import create_output
from prompt_toolkit.utils import get_cwidth

from mtpos.base.errors import UserError

PLAIN, BOLD, FAINT, MARKED = "", "bold", "ansibrightblack", "bold reverse"
# A line is a row of pieces of text, each after its style.
Line = list[tuple[str, str]]
_MARGIN, _LEAST_WIDTH = "  ", 20


class Dialogue(Protocol):
    """What the terminal shows, and what it tells of each key."""

    def screen(self, width: int, height: int) -> Sequence[Line]:
        """Return the lines to show, in so many columns and rows."""

    def press(self, key: str) -> bool:
        """Act on a character, which is in lower case and is `u` for Backspace. Return whether there is more to ask."""


class Terminal:
    """The user's terminal. It draws again after a resize or a suspension, and gives the screen back at the end."""

    def __init__(self, cure: str) -> None:
        """Find the keyboard and the screen, or raise UserError with this `cure` if either is not a terminal."""
        screens = [file for file in (sys.stderr, sys.stdout) if file.isatty()]
        if not (sys.stdin.isatty() and screens):
            raise UserError("a review needs a terminal", cure)
        self._output = create_output(screens[0])

    def run(self, dialogue: Dialogue) -> bool:
        """Run the dialogue. Return whether the user left it, by `q` or Ctrl-D, while there was more to ask."""
        window = Window(FormattedTextControl(lambda: self._text(dialogue)), always_hide_cursor=True)
        application: Application[bool] = Application(
            Layout(window), key_bindings=_key_bindings(dialogue), full_screen=True, output=self._output
        )
        # What was typed during the wait answered no question.
        termios.tcflush(sys.stdin, termios.TCIFLUSH)
        with suppress(EOFError):
            return application.run()
        return True

    def _text(self, dialogue: Dialogue) -> StyleAndTextTuples:
        """Return the dialogue's screen for the present size of the terminal, with each line cut to fit."""
        rows, columns = self._output.get_size()
        width = max(_LEAST_WIDTH, columns - 2 * len(_MARGIN))
        text: StyleAndTextTuples = []
        for line in dialogue.screen(width, rows):
            text.append((PLAIN, _MARGIN))
            room = width
            for style, piece in line:
                fitted = _fit_to_width(piece, room)
                text.append((style, fitted))
                room -= get_cwidth(fitted)
            text.append((PLAIN, "\n"))
        return text[:-1]


def _key_bindings(dialogue: Dialogue) -> KeyBindings:
    """Return the bindings that pass characters to the dialogue, and that quit, interrupt and suspend."""
    bindings = KeyBindings()

    def press(event: KeyPressEvent) -> None:
        """Pass on one key. Arrows, function keys and pasted text are no answers."""
        key = event.key_sequence[0].key
        if event.app.is_done or (isinstance(key, Keys) and key not in (Keys.Backspace, Keys.ControlD)):
            return
        try:
            if key in ("q", "Q", Keys.ControlD):
                event.app.exit(result=True)
            elif dialogue.press("u" if key == Keys.Backspace else key.lower()):
                # Whole screens suit a screen reader or a log better than the letters that have changed.
                event.app.renderer.erase(leave_alternate_screen=False)
            else:
                event.app.exit(result=False)
        except Exception as error:
            event.app.exit(exception=error)

    for key in (Keys.Any, Keys.Backspace, Keys.ControlD, Keys.BracketedPaste):
        bindings.add(key)(press)
    for key in (Keys.ControlC, Keys.SIGINT):
        bindings.add(key)(lambda event: event.app.exit(exception=KeyboardInterrupt))
    bindings.add(Keys.ControlZ)(lambda event: event.app.suspend_to_background())
    return bindings


def wrapped(words: Iterable[tuple[str, str, str]], width: int) -> list[Line]:
    """Return lines of at most `width` columns. Each of the `words` is the space before it, its style and its text."""
    lines: list[Line] = [[]]
    used = 0
    for space, style, text in words:
        size = get_cwidth(_fit_to_width(text, width))
        if used and used + len(space) + size > width:
            lines.append([])
            used = 0
        lines[-1] += [(PLAIN, space if used else ""), (style, text)]
        used += size + (len(space) if used else 0)
    return lines


def _fit_to_width(text: str, width: int) -> str:
    """Return `text` cut to `width` columns, ending in `…` if it is cut, and with control characters replaced."""
    text = "".join("\ufffd" if unicodedata.category(character) == "Cc" else character for character in text)
    ends = list(accumulate(map(get_cwidth, text)))
    if not ends or ends[-1] <= width:
        return text
    return text[: sum(end < width for end in ends)] + "…" * (width > 0)
