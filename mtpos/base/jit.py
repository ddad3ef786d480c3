"""Compiles kernels with numba, keeping the result on disk wherever that is possible."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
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


def quick_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that loads from the cache a third of a second sooner. It may use only numbers, arrays and lists.

    Before loading anything, numba imports all that it needs to compile, scipy included. Such code needs only its
    memory manager. This leans on numba's private names, so without them the kernel loads as any other.
    """
    dispatcher = kernel(function)
    with suppress(AttributeError, ImportError):
        from numba.core.runtime import rtsys

        cache = dispatcher._cache
        load_alone, load_with_compiler, start_runtime = (
            cache._load_overload,
            cache.load_overload,
            rtsys.initialize,
        )

        def load(signature: object, context: object) -> object:
            with suppress(Exception):
                start_runtime(context)
                if found := load_alone(signature, context):
                    return found
            return load_with_compiler(signature, context)

        cache.load_overload = load
    return dispatcher
