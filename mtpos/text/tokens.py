"""Splits plain text into words and punctuation, in any script."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from mtpos.text.letters import JOINERS

# Combining marks are looked for from the first one to the end of the basic plane.
_MARK_RANGE = range(0x300, 0x10000)
_CLOSES = re.compile(r"[.,;:!?)\]»”…،؟۔।]")
_OPENS = re.compile(r"[(\[«“¿¡]$|\w['’]$")


@cache
def _token_pattern() -> re.Pattern[str]:
    """Return the regular expression for one token: a word, or any other visible character."""
    # `\w` alone would cut words at the vowel signs of Indic scripts.
    marks = "".join(c for c in map(chr, _MARK_RANGE) if unicodedata.category(c).startswith("M"))
    letter = rf"[\w{marks}{JOINERS}]"
    word = rf"{letter}+(?:'(?={letter}))?"
    other_visible_character = r"[^\s\x00-\x1f]"
    return re.compile(f"{word}|{other_visible_character}")


def tokenize(text: str) -> list[str]:
    """Split plain text into words and single marks, as `mtpos lm` does.

    An apostrophe between letters ends a word: `l'avi` gives `l'` and `avi`.

    Args:
        text: Plain text in any script.

    Returns:
        The tokens in order, with their case. Spaces and ASCII control characters below the space are left
        out, and the curly apostrophe `’` becomes `'`.
    """
    return _token_pattern().findall(text.replace("’", "'"))


def token_spans(text: str) -> list[tuple[int, int]]:
    """Return the start and the end in `text` of each token that `tokenize` gives."""
    return [found.span() for found in _token_pattern().finditer(text.replace("’", "'"))]


def space_between(before: str, word: str) -> str:
    """Return the space, or "", that running text has between two tokens. `before` is empty at the start."""
    return "" if not before or _CLOSES.match(word) or _OPENS.search(before) else " "
