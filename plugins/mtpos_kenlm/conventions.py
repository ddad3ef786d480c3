"""Lists the usual ways in which a language model's text was encoded, cased and split."""

from __future__ import annotations

import re
from collections.abc import Callable
from unicodedata import category, normalize

import mtpos

# `\w` alone would cut words at the vowel signs of Indic scripts.
_LETTER = "[\\w" + "".join(mark for mark in map(chr, range(0x300, 0x2000)) if category(mark)[0] == "M") + "]"
_WORD = re.compile(rf"{_LETTER}+(?:['’·.,-]{_LETTER}+)*|\S")
_MOSES_ESCAPES = str.maketrans(
    {"&": "&amp;", "'": "&apos;", '"': "&quot;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;"}
)


def _words(text: str) -> list[str]:
    """Return the words and the single punctuation marks of `text`. A mark between letters stays in its word."""
    return _WORD.findall(text)


def _cut_words(text: str, place: str) -> list[str]:
    """Return the words of `text` with straight apostrophes, each cut where the regular expression `place` matches."""
    return [piece for word in _words(text.replace("’", "'")) for piece in re.split(place, word)]


def _moses(text: str, place: str) -> list[str]:
    """Return the words of `text`, cut where `place` matches, with special characters escaped as Moses does."""
    return [token.translate(_MOSES_ESCAPES) for token in _cut_words(text, place)]


FORMS: dict[str, Callable[[str], str]] = {
    "NFC": lambda text: normalize("NFC", text),
    "keep": str,
    "NFD": lambda text: normalize("NFD", text),
}

CASINGS: dict[str, Callable[[str], str]] = {"lower": mtpos.lower_case, "keep": str, "upper": str.upper}

TOKENIZERS: dict[str, Callable[[str], list[str]]] = {
    "mtpos": mtpos.tokenize,
    "words": _words,
    "marks": re.compile(r"\w+|\S").findall,
    "moses": lambda text: _moses(text, r"(?<=\w)(?=')"),
    "moses-elision": lambda text: _moses(text, r"(?<=')(?=\w)"),
    "treebank": lambda text: _cut_words(text, r"(?<=\w)(?=n't$)|(?<=\w)(?='(?!t$))"),
    "spaces": str.split,
    "no-marks": lambda text: [word for word in _words(text) if word[0].isalnum()],
}
