"""Reads the variables and rules of a Makefile.am, as far as they can be known without running make."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

# Automake drops a line that starts with ##, even from the middle of a list.
_DROPPED = r"[ \t]*##(?:[^#\n].*)?\n"
_DROPPED_LINE = re.compile(rf"(?m)^{_DROPPED}")
_LOGICAL_LINE = re.compile(rf"{_DROPPED}|(?:\\\r?\n(?:{_DROPPED})*|[^\n])*\n?")
_CONDITION = re.compile(r" *(if(?:n?eq|n?def)?|endif)(?![^\s(])(?!\s*[+:?]?=)")
_CLEANING_LISTS = ("MOSTLYCLEANFILES", "CLEANFILES", "DISTCLEANFILES")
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
    """A line that sets a variable or adds to it. `end` is the index just past its last word, or past its `=`.

    It `is_padded` if white space follows its last word, which make keeps in the value.
    """

    name: str
    words: list[ListedWord]
    start: int
    end: int
    is_conditional: bool
    is_padded: bool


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
        depth, is_in_rule = 0, False
        for found in _LOGICAL_LINE.finditer(text):
            line = _DROPPED_LINE.sub(lambda dropped: " " * len(dropped[0]), found[0])
            if condition := _CONDITION.match(line):
                depth += -1 if condition[1] == "endif" else 1
            elif line.startswith("\t") and line.strip() and is_in_rule:
                targets, recipe, _, is_conditional = self.rules[-1]
                self.rules[-1] = MakeRule(targets, recipe + line, found.end(), is_conditional or depth > 0)
            elif assigned := _ASSIGNMENT.match(line):
                self._assign(assigned, found.start(), depth > 0)
                is_in_rule = False
            elif rule := _RULE.match(line):
                self.rules.append(MakeRule(rule[1].replace("\\", " "), "", found.end(), depth > 0))
                is_in_rule = True

    def _assign(self, assigned: re.Match[str], start: int, is_conditional: bool) -> None:
        """Note the assignment whose line starts at the index `start`, and forget those that it overrides."""
        name, operator = assigned.groups()
        if operator == "?" and self.assignments_to(name):
            return
        line = assigned.string.partition("#")[0]
        found = _WORD.finditer(line, assigned.end())
        words = [ListedWord(word[0], start + word.start()) for word in found]
        end = words[-1].start + len(words[-1].text) if words else start + assigned.end()
        if operator != "+" and not is_conditional:
            self.assignments = [earlier for earlier in self.assignments if earlier.name != name]
        is_padded = bool(words and line[end - start :].strip("\r\n"))
        self.assignments.append(Assignment(name, words, start, end, is_conditional, is_padded))

    def assignments_to(self, name: str) -> list[Assignment]:
        """Return the assignments that give the named variable its value."""
        return [assignment for assignment in self.assignments if assignment.name == name]

    def expand(self, text: str) -> list[str]:
        """Return the words of `text`, with the file's variables replaced by their values. Others stay as they are."""

        def value(reference: re.Match[str]) -> str:
            if not (assignments := self.assignments_to(reference[1])):
                return reference[0]
            return " ".join(
                " ".join(word.text for word in found.words) + " " * found.is_padded
                for found in assignments
                if found.words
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

    def cleans(self, file: str) -> bool:
        """Return whether `make clean` or `make distclean` deletes this file, by a list or by a recipe of the pair's."""
        recipes = [rule.recipe for rule in self.rules if re.search(r"clean(-local)?(\s|$)", rule.targets)]
        words = self.expand(" ".join([*recipes, *(f"$({name})" for name in _CLEANING_LISTS)]))
        return any(fnmatchcase(file, word.removeprefix("./").rstrip(";")) for word in words)

    def mentions(self, file: str) -> bool:
        """Return whether this file is named in any variable or recipe."""
        values = [word.text for found in self.assignments for word in found.words]
        return file in self.expand(" ".join([*values, *(rule.recipe for rule in self.rules)]))

    def holders(self, variable: str, file: str, depth: int = 0) -> Iterator[Assignment]:
        """Yield the assignments in which this file itself is written, of the variable and of those that it takes in."""
        for assignment in self.assignments_to(variable):
            for word in assignment.words:
                if (inner := _REFERENCE.fullmatch(word.text)) and depth < _MAX_NESTING:
                    yield from self.holders(inner[1], file, depth + 1)
                elif self.expand(word.text) == [file]:
                    yield assignment
