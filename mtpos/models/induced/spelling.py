"""What a word's spelling says about its class, in any script."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Sequence


def word_keys(forms: Sequence[str], names: Container[str]) -> list[str]:
    """A capital is kept, except at the start of a sentence or on a word that is not among `names`."""
    return [
        form.title() if form[0].isupper() and i and form.title() in names else form.lower()
        for i, form in enumerate(forms)
    ]


def spelling_features(word: str) -> tuple[str, ...]:
    """The shape, the last one, two and three characters, and the first."""
    kinds = {unicodedata.category(character)[0] for character in word}
    if "L" not in kinds:
        return ("0" if "N" in kinds else ".",) * 5
    shape = ("A" if word[0].isupper() else "a" if word[0].islower() else f"x{min(len(word), 4)}") + "".join(
        sorted(kinds & {"N", "P"})
    )
    small = word.lower()
    return shape, small[-1:], small[-2:], small[-3:], small[:1] if shape[0] == "x" else shape
