"""Puts text in the Unicode form that a pair's dictionary uses.

Unicode can write `é` as one character or two, and Apertium matches characters as they are. A compiled
dictionary does not say which way it took, and some mix both, so the analyser is asked word by word.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial

from mtpos.pairs.batches import BatchRunner
from mtpos.text.plaintext import protect
from mtpos.text.stream import BLANKS, UNITS, split_text
from mtpos.text.words import parse_word

_SPACES = re.compile(r"(\s+)")


@cache
def _excluded_letters() -> dict[str, str]:
    """Return the Indic, Tibetan and Hebrew letters that keyboards type as one character and NFC as several.

    Each is keyed by its NFC spelling.
    """
    letters = map(chr, [*range(0x0900, 0x1000), *range(0xFB1D, 0xFB50)])
    return {parts: letter for letter in letters if (parts := unicodedata.normalize("NFC", letter)) != letter}


def _fully_composed(word: str) -> str:
    """Return the word in NFC, but with the letters that NFC leaves in parts composed too."""
    word = unicodedata.normalize("NFC", word)
    if max(word) >= "\u0590":
        for parts, letter in _excluded_letters().items():
            word = word.replace(parts, letter)
    return word


# The earlier wins a tie. `str` leaves a word as it is written.
_FORMS: list[Callable[[str], str]] = [
    partial(unicodedata.normalize, "NFC"),
    str,
    _fully_composed,
    partial(unicodedata.normalize, "NFD"),
]


def in_dictionary_form(texts: Sequence[str], analyser: BatchRunner) -> list[str]:
    """Return `texts` with each word in a Unicode form (NFC, NFD, ...) in which the analyser knows it.

    A word that it knows in no form gets the form that succeeds most often.
    """
    words = dict.fromkeys(word for text in texts if not text.isascii() for word in text.split())
    forms_of = {word: [form(word) for form in _FORMS] for word in words if not word.isascii()}
    forms_of = {word: forms for word, forms in forms_of.items() if len(set(forms)) > 1}
    asked = list(dict.fromkeys(form for forms in forms_of.values() for form in forms))
    outputs = analyser.run([protect(form) + " " for form in asked])
    known = {form for form, output in zip(asked, outputs, strict=True) if output and _is_known(output)}

    successes = Counter(i for forms in forms_of.values() for i, form in enumerate(forms) if form in known)
    ranking = sorted(range(len(_FORMS)), key=lambda i: -successes[i])
    changes = {}
    for word, forms in forms_of.items():
        best = next((forms[i] for i in ranking if forms[i] in known), forms[ranking[0]])
        if best != word:
            changes[word] = best
    if not changes:
        return list(texts)
    return ["".join(changes.get(piece, piece) for piece in _SPACES.split(text)) for text in texts]


def _is_known(analysed: str) -> bool:
    """Return whether the analyser's output has only known words, and no letters or accents between them.

    An analyser that lacks a combining accent leaves it in a blank, and may know the bare letters.
    """
    pieces, _ = split_text(analysed)
    has_stray_letters = any(unicodedata.category(c)[0] in "LM" for blank in pieces[BLANKS] for c in blank)
    return not has_stray_letters and all(parse_word(unit).analyses for unit in pieces[UNITS])
