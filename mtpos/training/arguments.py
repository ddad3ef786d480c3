"""Holds the arguments of `mtpos.train` to what its flags allow."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

from mtpos.base.errors import UserError


class _Kind(NamedTuple):
    wanted: str
    fits: Callable[[Any], bool]

    def or_none(self) -> _Kind:
        return _Kind(self.wanted, lambda value: value is None or self.fits(value))


def _whole(least: int) -> _Kind:
    return _Kind(
        f"a whole number from {least}", lambda value: isinstance(value, Integral) and int(value) >= least
    )


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _are_paths(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(own is None or _is_path(own) for own in value)
    return _is_path(value) or (isinstance(value, Iterable) and not isinstance(value, bytes))


_PATH = _Kind("a path", _is_path)
_NAME = _Kind("a name", lambda value: isinstance(value, str))
_KINDS = {
    "output": _PATH,
    "tsx work": _PATH.or_none(),
    "pair text analysed gold target_text lm": _Kind("a path, or a list of them", _are_paths).or_none(),
    "trainer scorer hmm": _NAME,
    "reducer encoding": _NAME.or_none(),
    "options scorer_options reducer_options": _Kind(
        "a dict", lambda value: isinstance(value, Mapping)
    ).or_none(),
    "max_words max_target_words grammar_words": _whole(1),
    "tags iterations jobs": _whole(1).or_none(),
    "seed": _whole(0),
    "threshold": _Kind("a number", lambda value: isinstance(value, Real)).or_none(),
    "gold_weight timeout": _Kind(
        "a number above 0", lambda value: isinstance(value, Real) and 0 < float(value) < inf
    ),
}


def check_arguments(given: Mapping[str, Any]) -> None:
    for names, kind in _KINDS.items():
        for name in names.split():
            if not kind.fits(given[name]):
                raise UserError(f"{name} cannot be {given[name]!r:.60}", f"Give {kind.wanted}.")
