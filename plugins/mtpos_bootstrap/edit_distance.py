"""Computes a Levenshtein distance in which each edit has its own cost."""

from __future__ import annotations

import unicodedata
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import Postfix, Prefix


class Edit(NamedTuple):
    """Some letters, and those that take their place. Either may be empty."""

    old: str
    new: str


class Alignment(NamedTuple):
    cost: float
    edits: tuple[Edit, ...]


# How many letters an edit takes and gives: substitution, deletion, insertion, and a split as of o into ue.
_EDIT_SIZES = ((1, 1), (1, 0), (0, 1), (1, 2))

# The costs of the edits for which none has been learned.
_ACCENT_COST = 1.0
_LETTER_COST = 4.0
_SPLIT_SURCHARGE = 3.5


def weighted_distance(old: str, new: str, costs: dict[Edit, float]) -> Alignment:
    """Return the cheapest edits that turn `old` into `new`, with their cost. `costs` has the learned costs.

    An edit replaces, deletes or inserts a letter, or turns one into two. One that `costs` lacks has a default cost.
    """

    @cache
    def align_from(i: int, j: int) -> Alignment:
        """Return the cheapest edits from `old[i:]` to `new[j:]`."""
        options = []
        for taken, given in _EDIT_SIZES:
            if i + taken <= len(old) and j + given <= len(new):
                edit = Edit(old[i : i + taken], new[j : j + given])
                rest = align_from(i + taken, j + given)
                if edit.old == edit.new:
                    options.append(rest)
                else:
                    cost = costs[edit] if edit in costs else _default_cost(edit)
                    options.append(Alignment(rest.cost + cost, (edit, *rest.edits)))
        return min(options, default=Alignment(0.0, ()))

    return align_from(0, 0)


def _default_cost(edit: Edit) -> float:
    """Return the cost of an edit for which none has been learned. Only a change of accent is cheap.

    An edit that gives two letters costs extra.
    """
    cost = _ACCENT_COST if _base_letter(edit.old) == _base_letter(edit.new) else _LETTER_COST
    return cost + _SPLIT_SURCHARGE if len(edit.new) == 2 else cost


def _base_letter(letters: str) -> str:
    """Return the first of `letters` without its accents."""
    return unicodedata.normalize("NFD", letters)[:1]


def difference(old: str, new: str) -> Edit:
    """Return what is left of two strings without their common start and end: o and ue, for `cont` and `cuent`."""
    start = Prefix.similarity(old, new)
    end = Postfix.similarity(old[start:], new[start:])
    return Edit(old[start : len(old) - end], new[start : len(new) - end])
