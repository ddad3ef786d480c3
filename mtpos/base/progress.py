"""Signs of life during long work. They show on a terminal only; a log gets the messages instead."""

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
# The bars on the screen, from the top.
_shown: list[Any] = []


@contextmanager
def progress_bar(doing: str, total: int | None, unit: str) -> Iterator[Any]:
    """A tqdm bar, whose clock runs even while its count stands still."""
    settings = {"total": total, "unit": f" {unit}", "unit_scale": total is None or total >= 1000}
    with _line(doing, _WITH_TOTAL if total else _WITHOUT_TOTAL, settings) as bar:
        yield bar


@contextmanager
def clock(doing: str) -> Iterator[None]:
    """For work that has nothing to count. It gives its line to any bar that opens inside it."""
    with _line(doing, _CLOCK, {}):
        yield


@contextmanager
def _line(doing: str, layout: str, settings: dict[str, Any]) -> Iterator[Any]:
    from tqdm import tqdm

    if not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield tqdm(disable=True)
        return
    with ExitStack() as stack:
        if _shown and _shown[-1].bar_format == _CLOCK:
            stack.enter_context(_last_hidden())
        bar = tqdm(desc=doing, bar_format=layout, position=len(_shown), miniters=0, leave=False, **settings)
        stack.enter_context(bar)
        _shown.append(bar)
        stack.callback(_shown.pop)
        stack.enter_context(_ticking(bar))
        yield bar


@contextmanager
def _last_hidden() -> Iterator[None]:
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
def _ticking(bar: Any) -> Iterator[None]:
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
