"""Reads the variables and rules of a Makefile.am, as far as they can be known without running make."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

_LOGICAL_LINE = re.compile(r"(?:\\\r?\n|[^\n])*\n?")
_ASSIGNMENT = re.compile(r" *(\w+)[ \t]*([+:?]?)=")
_RULE = re.compile(r"([^\t:=#][^:=#]*):(?!=)")
_WORD = re.compile(r"(?:\$\([^)]*\)|[^\s\\])+")
_REFERENCE = re.compile(r"\$[({](\w+)[)}]")
_MAX_NESTING = 20


class ListedWord(NamedTuple):
    """One word of a variable's value, as it is written, and the index in the file at which it starts."""

    text: str
    start: int


class Assignment(NamedTuple):
    """A line that sets a variable or adds to it. `end` is the index just past its last word, or past its `=`."""

    name: str
    words: list[ListedWord]
    start: int
    end: int
    is_conditional: bool


class MakeRule(NamedTuple):
    """A rule: its `targets` as they are written, its `recipe`, and the index of the line after it."""

    targets: str
    recipe: str
    end: int
    is_conditional: bool


class Makefile:
    """The `text` of a Makefile.am, with its `assignments` and `rules` in order."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.assignments: list[Assignment] = []
        self.rules: list[MakeRule] = []
        depth = 0
        for found in _LOGICAL_LINE.finditer(text):
            line = found[0]
            if re.match(r"if\s|endif\b", line):
                depth += 1 if line.startswith("if") else -1
            elif line.startswith("\t") and line.strip() and self.rules:
                self.rules[-1] = self.rules[-1]._replace(recipe=self.rules[-1].recipe + line, end=found.end())
            elif assigned := _ASSIGNMENT.match(line):
                start, end = found.start() + assigned.end(), found.start() + len(line.partition("#")[0])
                words = [ListedWord(word[0], word.start()) for word in _WORD.finditer(text, start, end)]
                last = words[-1].start + len(words[-1].text) if words else start
                if assigned[2] != "+" and not depth:
                    self.assignments = [
                        earlier for earlier in self.assignments if earlier.name != assigned[1]
                    ]
                self.assignments.append(Assignment(assigned[1], words, found.start(), last, depth > 0))
            elif rule := _RULE.match(line):
                self.rules.append(MakeRule(rule[1].replace("\\", " "), "", found.end(), depth > 0))

    def assignments_to(self, name: str) -> list[Assignment]:
        """Return the assignments that give the named variable its value."""
        return [assignment for assignment in self.assignments if assignment.name == name]

    def expand(self, text: str) -> list[str]:
        """Return the words of `text`, with the file's variables replaced by their values. Others stay as they are."""

        def value(reference: re.Match[str]) -> str:
            assignments = self.assignments_to(reference[1])
            return (
                " ".join(word.text for found in assignments for word in found.words)
                if assignments
                else reference[0]
            )

        for _ in range(_MAX_NESTING):
            text, before = _REFERENCE.sub(value, text), text
            if text == before or len(text) > _MAX_NESTING * len(self.text):
                break
        return text.split()

    def lists(self, variable: str, file: str) -> bool:
        """Return whether the variable's value has this file, by its name or by a wildcard."""
        return any(fnmatchcase(file, word) for word in self.expand(f"$({variable})"))

    def builds(self, file: str) -> bool:
        """Return whether some rule has this file as a target, by its name or by a pattern."""
        targets = (target for rule in self.rules for target in self.expand(rule.targets))
        return any(fnmatchcase(file, target.replace("%", "*")) for target in targets)

    def holders(self, variable: str, file: str, depth: int = 0) -> Iterator[Assignment]:
        """Yield the assignments in which this file itself is written, of the variable and of those that it takes in."""
        for assignment in self.assignments_to(variable):
            for word in assignment.words:
                if (inner := _REFERENCE.fullmatch(word.text)) and depth < _MAX_NESTING:
                    yield from self.holders(inner[1], file, depth + 1)
                elif self.expand(word.text) == [file]:
                    yield assignment
