"""Notes and progress, on standard error. Silent in a library until logging is configured."""

from __future__ import annotations

import logging
import sys
from typing import Any

log = logging.getLogger("mtpos")


def show_messages(quiet: bool) -> None:
    """For a command: prints the notes, or with `quiet` only the warnings."""
    logging.basicConfig(format="mtpos: %(message)s")
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def counted(count: int, noun: str) -> str:
    """As "1 word" or "1,200 words"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def progress_bar(description: str, total: int | None, unit: str) -> Any:
    """A tqdm bar that shows on a terminal only; logs get the notes instead."""
    from tqdm import tqdm

    is_shown = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)
    return tqdm(
        desc=description, total=total, unit=f" {unit}", unit_scale=True, leave=False, disable=not is_shown
    )
