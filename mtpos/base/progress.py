"""Shows progress during long work. Bars appear only on a terminal; a log gets the messages instead."""

from __future__ import annotations

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from mtpos.base.messages import log

_TICK_SECONDS = 1.0
_WITH_TOTAL = "{desc}: {percentage:3.0f} % |{bar}| of {total_fmt}{unit}, {elapsed}"
_WITHOUT_TOTAL = "{desc}: {n_fmt}{unit}, {elapsed}"
_CLOCK = "{desc} ... {elapsed}"
# These bars are on the screen, listed from the top.
_shown: list[Any] = []


@contextmanager
def progress_bar(doing: str, total: int | None, unit: str) -> Iterator[Any]:
    """Show and yield a tqdm bar labelled `doing`, whose clock runs even while its count stands still.

    It is disabled if there is no terminal, or notes are off.
    """
    settings = {"total": total, "unit": f" {unit}", "unit_scale": total is None or total >= 1000}
    with _show_bar(doing, _WITH_TOTAL if total else _WITHOUT_TOTAL, settings) as bar:
        yield bar


@contextmanager
def clock(doing: str) -> Iterator[None]:
    """Show `doing` and the elapsed time during work that has nothing to count.

    Any bar that opens inside the block takes over its line.
    """
    with _show_bar(doing, _CLOCK, {}):
        yield


@contextmanager
def _show_bar(doing: str, layout: str, settings: dict[str, Any]) -> Iterator[Any]:
    """Yield a tqdm bar below those already shown. It is disabled if there is no terminal, or notes are off."""
    from tqdm import tqdm

    if not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield tqdm(disable=True)
        return
    with ExitStack() as stack:
        if _shown and _shown[-1].bar_format == _CLOCK:
            stack.enter_context(_hide_last_bar())
        bar = tqdm(desc=doing, bar_format=layout, position=len(_shown), miniters=0, leave=False, **settings)
        stack.enter_context(bar)
        _shown.append(bar)
        stack.callback(_shown.pop)
        stack.enter_context(_keep_refreshing(bar))
        yield bar


@contextmanager
def _hide_last_bar() -> Iterator[None]:
    """Take the lowest bar off the screen until the block ends."""
    bar = _shown.pop()
    with bar.get_lock():
        bar.clear()
        bar.disable = True
    try:
        yield
    finally:
        bar.disable = False
        _shown.append(bar)


@contextmanager
def _keep_refreshing(bar: Any) -> Iterator[None]:
    """Redraw `bar` every second from another thread, until the block ends."""
    done = threading.Event()

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            with bar.get_lock():
                bar.refresh()

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
