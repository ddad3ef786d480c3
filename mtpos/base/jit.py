"""Compiles kernels with numba, keeping the result on disk wherever that is possible."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache

from mtpos.base.fingerprints import fingerprint


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` as the decorator `numba.njit(cache=True)` does, but with a safer cache.

    The kernel is compiled again when a function or constant that it uses has changed, in whichever module. It
    also works where no cache can be written.

    Args:
        function: Works on numbers and numpy arrays, in the Python that numba accepts. It may call other kernels.

    Returns:
        The same function, compiled at its first call. It releases the GIL, so threads can run it side by side.
    """
    return _with_cache(function, _KernelCache(function))


def quick_kernel(function: Callable[..., Any]) -> Any:
    """Return a `kernel` that loads from the cache a third of a second sooner.

    Before loading anything, numba imports all that it needs to compile, scipy included. This skips that, so
    `function` may use only numbers, arrays and lists, which need nothing but numba's memory manager.
    """
    return _with_cache(function, _QuickCache(function))


def _with_cache(function: Callable[..., Any], cache: _KernelCache) -> Any:
    """Return `function` as a numba function that loads and saves its machine code through `cache`."""
    dispatcher = numba.njit(nogil=True)(function)
    # If numba drops this private name, kernels are compiled on each run: slow, but never stale.
    dispatcher._cache = cache
    return dispatcher


class _KernelCache(NullCache):
    """A disk cache for one kernel, whose files are named after the kernel's `fingerprint`.

    Numba's cache watches only the kernel's file, though the machine code also holds the functions and constants
    that it takes from other files.
    """

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, signature: object, context: object) -> object:
        """Return the cached machine code for the argument types in `signature`, or None."""
        return self._open(signature).load_overload(signature, context)

    def save_overload(self, signature: object, compiled: object) -> None:
        """Store the machine code for the argument types in `signature`."""
        self._open(signature).save_overload(signature, compiled)

    def _open(self, signature: object) -> Any:
        """Return numba's cache for the kernel's present fingerprint, or one that keeps nothing if none is writable.

        This waits for the first call, since a kernel may use names that are defined after it.
        """
        function = self._function
        # Numba names the files after the function, so it is given a renamed copy.
        renamed = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
        renamed.__qualname__ = f"{function.__qualname__}-{fingerprint(function, signature)}"
        try:
            return FunctionCache(renamed)
        except RuntimeError:
            # Neither the install nor the user's cache folder can be written: compile on each run.
            return NullCache()


class _QuickCache(_KernelCache):
    """The cache of a `quick_kernel`, which loads machine code without importing numba's compiler."""

    def load_overload(self, signature: object, context: object) -> object:
        """Return the cached machine code for the argument types in `signature`, or None."""
        cache = self._open(signature)
        try:
            from numba.core.runtime import rtsys

            load_without_compiler = cache._load_overload
            rtsys.initialize(context)
        except (ImportError, AttributeError, TypeError):
            # Nothing can be cached, or this version of numba has changed these private functions.
            return cache.load_overload(signature, context)
        return load_without_compiler(signature, context)
