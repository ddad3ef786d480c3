"""Compiles the elements that stand for text."""

from __future__ import annotations

import re

from mtpos.files.xml_files import Element
from mtpos.pairs.from_source.t1x.definitions import Definitions, bracketed
from mtpos.pairs.from_source.t1x.rule_match import SOURCE, TARGET, RuleMatch, Value

VALUES = ("clip", "lit", "lit-tag", "var", "get-case-from", "case-of", "concat", "b", "lu", "mlu")
_WORD = re.compile(r"\w[\w'’·]*")


class Clip:
    """An attribute on one side of a word. A position past the pattern is empty, as in stock."""

    def __init__(self, index: int, side: int, attribute: re.Pattern[str]) -> None:
        self._index = index
        self._side = side
        self._search = attribute.search

    def read(self, match: RuleMatch) -> str:
        if not 0 <= self._index < len(match.words):
            return ""
        found = self._search(match.words[self._index][self._side])
        return found.group() if found else ""

    def write(self, match: RuleMatch, text: str) -> None:
        """Does nothing if the word lacks the attribute."""
        if not 0 <= self._index < len(match.words):
            return
        word = match.words[self._index]
        form = word[self._side]
        if found := self._search(form):
            word[self._side] = form[: found.start()] + text + form[found.end() :]


class Variable:
    """One that the file does not define starts empty."""

    def __init__(self, name: str) -> None:
        self._name = name

    def read(self, match: RuleMatch) -> str:
        return match.variables.get(self._name, "")

    def write(self, match: RuleMatch, text: str) -> None:
        match.variables[self._name] = text


class ValueCompiler:
    """With `for_output`, as inside <out>, a <b> uses up the next blank. Elsewhere it only looks at it."""

    def __init__(self, definitions: Definitions, for_output: bool) -> None:
        self._definitions = definitions
        self._xml = definitions.xml
        self._blank = _take_blank if for_output else _peek_blank

    def compile(self, element: Element) -> Value:
        match element.tag:
            case "lit":
                return _constant(self._xml.attribute(element, "v"))
            case "lit-tag":
                return _constant(bracketed(self._xml.attribute(element, "v")))
            case "var":
                return self.variable(element).read
            case "clip":
                return self._compile_clip(element)
            case "case-of":
                return self._compile_case_of(element)
            case "get-case-from":
                return self._compile_get_case_from(element)
            case "b":
                return self._blank
            case "lu":
                return self._compile_unit(element)
            case "mlu":
                return self._compile_joined_unit(element)
        return self.compile_children(element)

    def compile_children(self, element: Element) -> Value:
        """Their texts, one after another."""
        values = list(map(self.compile, self._xml.children(element, *VALUES)))
        return lambda match: "".join([value(match) for value in values])

    def clip(self, element: Element) -> Clip:
        definitions = self._definitions
        index = definitions.word_index(element)
        side = TARGET if element.get("side") == "tl" else SOURCE
        name = definitions.defined_name(element, "part", definitions.attributes, "attribute")
        return Clip(index, side, definitions.attributes[name])

    def variable(self, element: Element) -> Variable:
        return Variable(self._xml.attribute(element, "n"))

    def _compile_clip(self, element: Element) -> Value:
        clip = self.clip(element)
        if link := element.get("link-to"):
            return lambda match: f"<{link}>" if clip.read(match) else ""
        return clip.read

    def _compile_case_of(self, element: Element) -> Value:
        clip = self.clip(element)
        return lambda match: case_of(clip.read(match))

    def _compile_get_case_from(self, element: Element) -> Value:
        lemma = Clip(self._definitions.word_index(element), SOURCE, self._definitions.attributes["lem"])
        text = self.compile_children(element)
        return lambda match: in_case_of(lemma.read(match), text(match))

    def _compile_unit(self, element: Element) -> Value:
        text = self.compile_children(element)
        return lambda match: _as_unit(text(match))

    def _compile_joined_unit(self, element: Element) -> Value:
        parts = list(map(self.compile_children, self._xml.children(element, "lu")))
        return lambda match: _as_unit(_joined([part(match) for part in parts]))


def case_of(text: str) -> str:
    """`aa`, `Aa` or `AA`, going by the first and the last letter."""
    if not text[:1].isupper():
        return "aa"
    return "AA" if len(text) > 1 and text[-1].isupper() else "Aa"


def in_case_of(example: str, text: str) -> str:
    """`text` in the case that `example` has. With `Aa`, each of its words gets a capital."""
    case = case_of(example)
    if case == "Aa":
        return _WORD.sub(lambda word: word.group().capitalize(), text)
    return text.upper() if case == "AA" else text.lower()


def _constant(text: str) -> Value:
    return lambda match: text


def _take_blank(match: RuleMatch) -> str:
    return match.blanks.pop(0) if match.blanks else " "


def _peek_blank(match: RuleMatch) -> str:
    return match.blanks[0] if match.blanks else " "


def _as_unit(text: str) -> str:
    return f"^{text}$" if text else ""


def _joined(parts: list[str]) -> str:
    """With `+` between the parts, except before a queue."""
    text = ""
    for part in parts:
        if text and part and not part.startswith("#"):
            text += "+"
        text += part
    return text
