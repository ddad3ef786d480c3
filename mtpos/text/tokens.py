"""Splits plain text into words and punctuation, in any script."""

from __future__ import annotations

import re
import unicodedata
from functools import cache


@cache
def _token_pattern() -> re.Pattern[str]:
    # `\w` alone would cut words at the vowel signs of Indic scripts.
    marks = "".join(c for c in map(chr, range(0x300, 0x10000)) if unicodedata.category(c)[0] == "M")
    letter = rf"[\w{marks}\u00b7\u200c\u200d]"
    return re.compile(rf"{letter}+(?:'(?={letter}))?|[^\s\x00-\x1f]")


def tokenize(text: str) -> list[str]:
    """Words and single marks, with case kept. An apostrophe between letters ends a word: `l'`, `avi`."""
    return _token_pattern().findall(text.replace("’", "'"))


def token_spans(text: str) -> list[tuple[int, int]]:
    """Where the tokens are."""
    return [found.span() for found in _token_pattern().finditer(text.replace("’", "'"))]
