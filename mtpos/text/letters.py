"""Recognises letters and changes their case, in any script. Python's own methods have three traps:

- `isalpha` is false for a combining mark, and so for most Hindi words.
- `islower` is false for a word of a script that has no capitals.
- `"İ".lower()` is two characters, where Apertium has `i`.
"""

from __future__ import annotations

from unicodedata import category

# These join letters in a word: the middle dot of Catalan's l·l, and the zero-width non-joiner and joiner.
JOINERS = "\u00b7\u200c\u200d"


def is_word(text: str) -> bool:
    """Return whether a text is all letters, perhaps with combining marks and joiners.

    Args:
        text: A token in any script.
    """
    return text.isalpha() or (text[:1].isalpha() and fits_in_word(text))


def fits_in_word(text: str) -> bool:
    """Return whether `text` can be a part of a word: all letters, combining marks and joiners, or empty."""
    return text.isalpha() or all(category(character)[0] in "LM" or character in JOINERS for character in text)


def lower_case(text: str) -> str:
    """Return `text` in lower case. Unlike in `str.lower`, the Turkish `İ` becomes a plain `i`.

    So `İnek` and `inek` are one word.

    Args:
        text: Any text. One that has no capitals, as in a script with no case, equals its result.
    """
    return text.replace("İ", "i").lower()


def simple_lower(text: str) -> str:
    """Return `text` in lower case, letter by letter as Apertium matches text: a last `Σ` does not become `ς`."""
    return lower_case(text.replace("Σ", "σ"))
