"""What a transfer rule works on, and the three kinds of function that work on it."""

from __future__ import annotations

from collections.abc import Callable

# The sides of a word.
SOURCE, TARGET = range(2)


class RuleMatch:
    """The words that a rule's pattern matched, while its action runs.

    Attributes:
        words: (words, 2) the lexical form on each side of each word. In a macro, its parameters.
        blanks: Those between the words that have not been written yet.
        variables: Shared with the other matches of the segment.
        output: What the action has written.
        macro_depth, macro_calls: How many macros are running, and how many have been called.
    """

    def __init__(self, words: list[list[str]], blanks: list[str], variables: dict[str, str]) -> None:
        self.words = words
        self.blanks = blanks
        self.variables = variables
        self.output: list[str] = []
        self.macro_depth = 0
        self.macro_calls = 0


class Rejected(Exception):
    """The rule declines its words, and the next best is tried."""


Value = Callable[[RuleMatch], str]
Condition = Callable[[RuleMatch], bool]
Action = Callable[[RuleMatch], None]
