"""Compiles kernels with numba, keeping the result on disk wherever that is possible."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """A decorator like `numba.njit(cache=True)` that also works where no cache can be written.

    Args:
        function: Works on numbers and numpy arrays, in the Python that numba accepts. It may call other kernels.

    Returns:
        The same function, compiled at its first call. It releases the GIL, so threads can run it side by side.
    """
    try:
        return numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # Neither the install nor the user's cache folder can be written: compile on each run.
        return numba.njit(nogil=True)(function)
