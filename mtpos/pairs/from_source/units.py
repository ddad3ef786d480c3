"""Runs the stages that rewrite each unit by itself: pretransfer, bilingual look-up and generation.

Each rewriting function takes the text between a unit's `^` and `$`, and returns all that replaces the unit.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from mtpos.pairs.from_source.dictionary import Dictionary, LookupState
from mtpos.pairs.from_source.dix import FIRST_TAG
from mtpos.pairs.from_source.stage import Step
from mtpos.pairs.from_source.word_bound import split_off_bound
from mtpos.text.stream import BLANKS, UNITS, escape, split_text, unescape

_MAX_REMEMBERED_UNITS = 100_000
_TAG = re.compile(r"<(?:[^\\>]|\\.)*>", re.DOTALL)
_LEMMA = re.compile(r"(?:[^\\<]|\\.)*", re.DOTALL)
_TAG_OR_CHARACTER = re.compile(r"<[^>]*>|\\.|.", re.DOTALL)


def unit_by_unit(rewrite: Callable[[str], str]) -> Step:
    """Return a step function that replaces every unit with `rewrite(unit)`, and copies the blanks."""
    remembered = lru_cache(maxsize=_MAX_REMEMBERED_UNITS)(rewrite)

    def step(text: str, finish: bool) -> tuple[str, int]:
        pieces, used = split_text(text)
        pieces[UNITS] = map(remembered, pieces[UNITS])
        return "".join(pieces), used

    return step


def pretransfer_step(text: str, finish: bool) -> tuple[str, int]:
    """Split the joins in `text`, as apertium-pretransfer does. Return the output, and the characters used.

    Each part of a join gets the word-bound blank of the whole.
    """
    pieces, used = split_text(text)
    if not finish:
        # The last blank may be bound to a word that is yet to come.
        used, pieces[-1] = used - len(pieces[-1]), ""
    bounds = [split_off_bound(blank)[1] for blank in pieces[BLANKS]]
    pieces[UNITS] = map(_pretransfer, pieces[UNITS], bounds)
    return "".join(pieces), used


@lru_cache(maxsize=_MAX_REMEMBERED_UNITS)
def _pretransfer(unit: str, bound: str) -> str:
    """Return a unit for each part of a join, with a multiword's queue moved to the end of the first lemma.

    `take<v>+it<prn># off` gives `^take# off<v>$ ^it<prn>$`.
    """
    lemma = _lemma(unit)
    queue = rest = ""
    in_queue = False
    for symbol in _TAG_OR_CHARACTER.findall(unit, len(lemma)):
        if symbol == "#":
            in_queue = True
        elif symbol == "+" or symbol.startswith("<"):
            in_queue = False
        if in_queue:
            queue += symbol
        else:
            rest += f"$ {bound}^" if symbol == "+" else symbol
    return f"^{lemma}{queue}{rest}$"


def look_up(dictionary: Dictionary, unit: str) -> str:
    """Return the unit with its translations added, as `lt-proc -b` does.

    Tags past those that the dictionary lists are carried over to each translation.

    With an entry from `cat<n>` to `gato<n><m>`, `cat<n><pl>` gives `^cat<n><pl>/gato<n><m><pl>$`. A unit with no
    entry gets itself after `@` as its translation, and an unknown `*word` gets itself.
    """
    if unit.startswith("*"):
        return f"^{unit}/{unit}$"
    symbols = dictionary.encode(unit)
    match, spare_tags = _match_leading_tags(dictionary, symbols)
    tags = _TAG.findall(unit)
    if unit.startswith("@"):
        unit = "\\" + unit
    if match is None:
        return f"^{unit}/@{unit}$"
    carried = "".join(tags[-spare_tags:]) if spare_tags else ""
    translations = [output + carried for output in _outputs_in_case(dictionary, match, symbols)]
    return f"^{unit}/{'/'.join(translations)}$"


def _match_leading_tags(dictionary: Dictionary, symbols: str) -> tuple[LookupState | None, int]:
    """Return the state of the longest match that leaves only tags unread, or None, and how many it leaves."""
    state = dictionary.start
    match, spare_tags = None, 0
    for symbol in symbols:
        if state.is_alive:
            state = state[symbol]
        if state.section_type:
            match, spare_tags = state, 0
        elif ord(symbol) >= FIRST_TAG:
            spare_tags += 1
        elif not state.is_alive:
            match = None
    return match, spare_tags


def generate(dictionary: Dictionary, marks: bool, unit: str) -> str:
    """Return the surface form of a lexical form, or else its lemma.

    With `marks`, a `*`, `@` or `#` shows which stage failed. Several forms are joined by `/`, and a leading `=` is
    kept.
    """
    if unit.startswith("="):
        # This is the tagger's mark for a word that was ambiguous.
        return "=" + generate(dictionary, marks, unit.lstrip("="))
    if unit.startswith(("*", "%")):
        mark, text = unit[0], escape(unescape(unit[1:]))
    elif unit.startswith("@"):
        mark, text = "\\@", _lemma(unit.removeprefix("@"))
    else:
        symbols = dictionary.encode(unit)
        state = dictionary.follow(symbols)
        if state.section_type:
            return "/".join(_outputs_in_case(dictionary, state, symbols))
        mark, text = "#", _lemma(unit)
    return mark + text if marks and unit else text


def _lemma(unit: str) -> str:
    """Return the text of a unit before its first tag."""
    return _LEMMA.findall(unit)[0]


def _outputs_in_case(dictionary: Dictionary, state: LookupState, symbols: str) -> list[str]:
    """Return the dictionary's outputs at `state`, in the case of the first two letters of `symbols`."""
    first_capital = symbols[:1].isupper()
    return dictionary.outputs(state, first_capital, all_capitals=first_capital and symbols[1:2].isupper())
