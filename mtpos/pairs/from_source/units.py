"""The stages that rewrite each unit by itself: pretransfer, bilingual look-up and generation."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from mtpos.pairs.from_source.dictionary import State, Transducer
from mtpos.pairs.from_source.dix import FIRST_TAG
from mtpos.pairs.from_source.stage import Step
from mtpos.text.stream import split_text

_TAG = re.compile(r"<(?:[^\\>]|\\.)*>", re.DOTALL)
_LEMMA = re.compile(r"(?:[^\\<]|\\.)*", re.DOTALL)
_AFTER_LEMMA = re.compile(r"<[^>]*>|\\.|.", re.DOTALL)


def unit_by_unit(rewrite: Callable[[str], str]) -> Step:
    remembered = lru_cache(maxsize=100_000)(rewrite)

    def step(text: str, finish: bool) -> tuple[str, int]:
        pieces, used = split_text(text)
        pieces[1::2] = map(remembered, pieces[1::2])
        return "".join(pieces), used

    return step


def _lemma(unit: str) -> str:
    return _LEMMA.findall(unit)[0]


def pretransfer(unit: str) -> str:
    """Splits joins, and moves a queue to the end of the first lemma."""
    head, tail, in_queue = _lemma(unit), "", False
    for symbol in _AFTER_LEMMA.findall(unit, len(head)):
        in_queue = (in_queue or symbol == "#") and symbol != "+" and symbol[0] != "<"
        if in_queue:
            head += symbol
        else:
            tail += "$ ^" if symbol == "+" else symbol
    return f"^{head}{tail}$"


def _cased_outputs(transducer: Transducer, state: State, symbols: str) -> list[str]:
    return transducer.outputs(state, symbols[:1].isupper(), symbols[:1].isupper() and symbols[1:2].isupper())


def look_up(transducer: Transducer, unit: str) -> str:
    """Tags past those that the dictionary lists are carried over."""
    if unit.startswith("*"):
        return f"^{unit}/{unit}$"
    symbols = transducer.encode(unit)
    state, match, spare = transducer.start, None, 0
    for symbol in symbols:
        state = state[symbol] if state.is_alive else state
        is_tag = ord(symbol) >= FIRST_TAG
        if state.kind:
            match, spare = state, 0
        elif is_tag:
            spare += 1
        elif not state.is_alive:
            match = None
    if match is None or not _TAG.search(unit):
        return f"^{unit}/@{unit}$"
    carried = "".join(_TAG.findall(unit)[::-1][:spare][::-1])
    return f"^{unit}/{'/'.join(output + carried for output in _cased_outputs(transducer, match, symbols))}$"


def generate(transducer: Transducer, marks: bool, unit: str) -> str:
    if unit.startswith("*"):
        return unit if marks else unit[1:]
    if unit.startswith("@"):
        return "\\@" * marks + _lemma(unit[1:])
    symbols = transducer.encode(unit)
    if (state := transducer.follow(symbols)).kind:
        return "/".join(_cased_outputs(transducer, state, symbols))
    return "#" * (marks and bool(unit)) + _lemma(unit)
