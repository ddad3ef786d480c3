"""Prints notes and warnings on standard error. As a library, mtpos is silent until logging is configured."""

from __future__ import annotations

import logging
import sys

log = logging.getLogger("mtpos")


class _AboveProgress(logging.StreamHandler):
    """A log handler that takes any progress bar off the line while it writes."""

    def emit(self, record: logging.LogRecord) -> None:
        # Importing tqdm would slow down the filters, which show no bar.
        if bars := getattr(sys.modules.get("tqdm"), "tqdm", None):
            with bars.external_write_mode(self.stream):
                super().emit(record)
        else:
            super().emit(record)


def show_messages(quiet: bool) -> None:
    """Set up logging for a command: print notes and warnings, or with `quiet` only the warnings."""
    logging.basicConfig(format="mtpos: %(message)s", handlers=[_AboveProgress()])
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def show_progress_alone() -> None:
    """Set up logging to show progress bars and warnings but no notes, for a command that explains itself."""
    show_messages(quiet=False)
    for handler in logging.getLogger().handlers:
        handler.setLevel(logging.WARNING)


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return the count with its noun in the right number, such as "1 word" or "1,200 words"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
