"""Letters and their case, in any script. Python's own methods have three traps:

- `isalpha` is false for a combining mark, and so for most Hindi words.
- `islower` is false for a word of a script that has no capitals.
- `"İ".lower()` is two characters, where Apertium has `i`.
"""

from __future__ import annotations

from unicodedata import category

# The middle dot of Catalan's l·l, and the zero-width non-joiner and joiner.
JOINERS = "\u00b7\u200c\u200d"


def is_word(text: str) -> bool:
    """Whether a text is all letters, perhaps with combining marks and joiners.

    Args:
        text: A token in any script.
    """
    return text.isalpha() or (text[:1].isalpha() and fits_in_word(text))


def fits_in_word(text: str) -> bool:
    """As `is_word`, for a part of one: it may be empty, or begin with a mark or a joiner."""
    return text.isalpha() or all(category(own)[0] in "LM" or own in JOINERS for own in text)


def lower_case(text: str) -> str:
    """As `str.lower`, but the Turkish `İ` becomes a plain `i`, so that `İnek` and `inek` are one word.

    Args:
        text: Any text. One that has no capitals, as in a script with no case, equals its result.
    """
    return text.replace("İ", "i").lower()


def simple_lower(text: str) -> str:
    """Letter by letter, as Apertium matches text: a last `Σ` does not become `ς`."""
    return lower_case(text.replace("Σ", "σ"))
