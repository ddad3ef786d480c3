"""Defines what a transfer rule works on, and the three kinds of function that work on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

# A word's fields are its three sides, the third from apertium-anaphora, and its word-bound blank.
SOURCE, TARGET, REFERENCE, BOUND = range(4)
NO_WORD = ("", "", "", "")


class Variables(NamedTuple):
    """The variables of a rule file. `bound` has the word-bound blanks of the lemmas that went into each value."""

    values: dict[str, str]
    bound: dict[str, list[str]]


class RuleMatch:
    """The words that a rule's pattern matched, while its action runs.

    Attributes:
        words: (words, 4) the fields of each word. In a macro, its parameters.
        blanks: The blanks between the words that have not been written yet.
        variables: The rule file's variables, shared with the other matches of the segment.
        bound: The word-bound blanks of the lemmas read so far for the unit or the variable that is being made.
        sole_bound: For a pattern of one word, its word-bound blank, which every unit gets. Else None.
        output: What the action has written.
        macro_depth, macro_calls: How many macros are running, and how many have been called.
    """

    def __init__(self, words: list[list[str]], blanks: list[str], variables: Variables) -> None:
        self.words = words
        self.blanks = blanks
        self.variables = variables
        self.bound: list[str] = []
        self.sole_bound = words[0][BOUND] if len(words) == 1 else None
        self.output: list[str] = []
        self.macro_depth = 0
        self.macro_calls = 0


class Rejected(Exception):
    """The signal that a rule declines its words.

    The next best rule is then tried; or, if it `is_shifting`, the first word is dropped.
    """

    def __init__(self, is_shifting: bool) -> None:
        self.is_shifting = is_shifting


Value = Callable[[RuleMatch], str]
Condition = Callable[[RuleMatch], bool]
Action = Callable[[RuleMatch], None]
