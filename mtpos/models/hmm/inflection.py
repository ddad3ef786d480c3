"""Takes tag strings apart into a core and agreement features."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from mtpos.models.hmm.symbols import STANDARD_FEATURES

CASE = "case"


class SplitTags(NamedTuple):
    """A tag string taken apart.

    `core` is all but the agreement features. `values` has a value for each of those, or "" for none.
    """

    category: str
    core: str
    values: tuple[str, ...]
    case: str


class Inflection:
    """A pair's agreement features. `features` has the symbols of each, by its name."""

    def __init__(self, features: Mapping[str, Iterable[str]]) -> None:
        self.features = {name: sorted(symbols) for name, symbols in features.items()}
        self._feature_of = {symbol: name for name, symbols in self.features.items() for symbol in symbols}
        self.split = lru_cache(maxsize=20_000)(self._split)

    def _split(self, tags: str) -> SplitTags:
        """Return the category, core, agreement values and case of a tag string such as `n.m.sg`."""
        category, *rest = tags.split(".")
        core = ".".join([category, *(tag for tag in rest if tag not in self._feature_of)])
        values = {
            name: ".".join(tag for tag in rest if self._feature_of.get(tag) == name) for name in self.features
        }
        return SplitTags(category, core, tuple(values.values()), values.get(CASE, ""))


STANDARD_INFLECTION = Inflection(STANDARD_FEATURES)
