"""Handles word-bound blanks: formatting in double brackets, which travels with the word after it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from mtpos.text.patterns import SUPERBLANK_BODY

WORD_BOUND = rf"\[\[{SUPERBLANK_BODY}\]\]"
WORD_BOUND_END = "[[/]]"
_PIECE = re.compile(rf"({WORD_BOUND})|\[{SUPERBLANK_BODY}\]|\\.|[^\\\[]+", re.DOTALL)


def split_off_bound(blank: str) -> tuple[str, str]:
    """Split the blank before a unit into its free part, and the word-bound blank that ends it or ""."""
    if not blank.endswith("]]"):
        return blank, ""
    bound = _PIECE.findall(blank)[-1]
    return blank.removesuffix(bound), bound


def merged(blanks: Iterable[str]) -> str:
    """Merge word-bound blanks into one: `[[a]]` and `[[b]]` give `[[a; b]]`, and none give ""."""
    contents = [blank[2:-2] for blank in blanks if blank]
    return f"[[{'; '.join(contents)}]]" if contents else ""
