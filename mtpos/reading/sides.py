"""Tells which side of a translation memory is in the language that is wanted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from mtpos.base.errors import UserError

# The analyser must know this much more of one side than of the other.
_CLEAR_MARGIN = 0.08


class WantedSide(NamedTuple):
    """The language to take from text that has several.

    Attributes:
        language: Its code, or the label of its side; or "" if that is not known.
        other: The code of the pair's other language, or "".
        is_source: Whether it is the pair's source language.
        known_share: Returns the share of the words of some lines that the pair's analyser knows.
    """

    language: str = ""
    other: str = ""
    is_source: bool = True
    known_share: Callable[[Sequence[str]], float] | None = None

    def opposite(self) -> WantedSide:
        """Return the same for the pair's other language."""
        return self._replace(language=self.other, other=self.language, is_source=not self.is_source)

    def label_in(self, units: Sequence[Mapping[str, str]], file: str) -> str:
        """Return the label of the wanted side, by the first `units` of a file. Raise UserError if it cannot be told.

        Codes decide where the file has them. A side with no code is told by the other's, or else by the analyser.
        """
        labels = [label for label, _ in Counter(label for unit in units for label in unit).most_common()]
        matching = [label for label in labels if _is_same_language(label, self.language)]
        if matching:
            return self.language if self.language in matching else matching[0]
        rest = [label for label in labels if not _is_same_language(label, self.other)]
        if len(labels) == 2 and len(rest) == 1 and not _language(rest[0]):
            return rest[0]
        if (
            len(labels) == 2
            and self.known_share
            and not (_language(self.language) and all(map(_language, labels)))
        ):
            first, second = (self.known_share([unit.get(label, "") for unit in units]) for label in labels)
            if abs(first - second) > _CLEAR_MARGIN:
                return labels[0] if (first > second) == self.is_source else labels[1]
        wanted = f"is {self.language}" if self.language else "to read"
        cure = "Take one out with `mtpos text --language SIDE`."
        raise UserError(
            f"cannot tell which of its sides {wanted}; it has: {', '.join(labels)}", cure, file=file
        )


def _language(code: str) -> str:
    """Return the standard code of the language that `code` names, such as `en` for `eng` or `EN_GB`; or ""."""
    from langcodes import Language, LanguageTagError

    with suppress(LanguageTagError):
        language = Language.get(code.partition("@")[0]).language or ""
        return language if len(language) <= 3 else ""
    return ""


def _is_same_language(label: str, code: str) -> bool:
    """Return whether a side's label is this code, or names the same language or one that is a form of it."""
    from langcodes import tag_distance

    if not (_language(label) and _language(code)):
        return label == code
    return tag_distance(_language(label), _language(code)) <= 1
