"""Compiles the elements that stand for text."""

from __future__ import annotations

import re

from mtpos.files.xml_files import Element
from mtpos.pairs.from_source.t1x.definitions import Definitions, bracketed
from mtpos.pairs.from_source.t1x.rule_match import BOUND, REFERENCE, SOURCE, TARGET, RuleMatch, Value
from mtpos.pairs.from_source.word_bound import merged
from mtpos.text.wildcards import NO_MATCH

VALUES = ("clip", "lit", "lit-tag", "var", "get-case-from", "case-of", "concat", "b", "lu", "mlu")
_WORD = re.compile(r"\w[\w'’·]*")
_TAG = re.compile("(<[^>]*>)")
_SIDES = {"sl": SOURCE, "tl": TARGET, "ref": REFERENCE}
# Reading one of these takes the word's word-bound blank along.
_PARTS_WITH_LEMMA = ("lem", "lemh", "whole")


class Clip:
    """An attribute on one side of a word. A position past the pattern is empty, as in stock."""

    def __init__(self, index: int, side: int, attribute: re.Pattern[str], has_lemma: bool = False) -> None:
        self._has_lemma = has_lemma
        self._index = index
        self._side = side
        self._search = attribute.search

    def read(self, match: RuleMatch) -> str:
        """Return the attribute's text in the matched word, or "". Reading a lemma records its word-bound blank."""
        if not 0 <= self._index < len(match.words):
            return ""
        word = match.words[self._index]
        if self._has_lemma and word[BOUND]:
            match.bound.append(word[BOUND])
        found = self._search(word[self._side])
        return found.group() if found else ""

    def write(self, match: RuleMatch, text: str) -> None:
        """Replace the attribute in the matched word with `text`. Do nothing if the word lacks the attribute."""
        if not 0 <= self._index < len(match.words):
            return
        word = match.words[self._index]
        form = word[self._side]
        if found := self._search(form):
            word[self._side] = form[: found.start()] + text + form[found.end() :]


class Variable:
    """A variable of a rule file. One that the file does not define starts empty."""

    def __init__(self, name: str) -> None:
        self._name = name

    def read(self, match: RuleMatch) -> str:
        """Return the variable's value, and add the word-bound blanks that it carries to the match."""
        match.bound += match.variables.bound.get(self._name, ())
        return match.variables.values.get(self._name, "")

    def write(self, match: RuleMatch, text: str) -> None:
        """Set the variable to `text`, with the word-bound blanks of the lemmas that went into that."""
        match.variables.values[self._name], match.variables.bound[self._name] = text, match.bound.copy()


class ValueCompiler:
    """A compiler of the elements that stand for text.

    With `for_output`, as inside <out>, a <b> uses up the next blank. Elsewhere it only looks at it.
    """

    def __init__(self, definitions: Definitions, for_output: bool) -> None:
        self._definitions = definitions
        self._xml = definitions.xml
        self._blank = _take_blank if for_output else _peek_blank

    def compile(self, element: Element) -> Value:
        """Compile an element such as <lit>, <clip> or <lu> into a function that returns its text for a match."""
        match element.tag:
            case "lit":
                return _constant(self._xml.attribute(element, "v"))
            case "lit-tag":
                return _constant(bracketed(self._xml.attribute(element, "v")) or "<>")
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
        """Compile the element's children into one function that returns their texts, one after another."""
        values = list(map(self.compile, self._xml.children(element, *VALUES)))
        return lambda match: "".join([value(match) for value in values])

    def clip(self, element: Element) -> Clip:
        """Return the `Clip` that the element's `pos`, `side` and `part` name.

        An undefined part is refused in a rule, and matches nothing in a macro.
        """
        definitions = self._definitions
        index = definitions.word_index(element)
        side = _SIDES.get(element.get("side", ""), SOURCE)
        is_in_macro = next(element.iterancestors("def-macro"), None) is not None
        if is_in_macro and element.get("part") not in definitions.attributes:
            # Stock checks only the rules.
            return Clip(index, side, re.compile(NO_MATCH))
        name = definitions.defined_name(element, "part", definitions.attributes, "attribute")
        return Clip(index, side, definitions.attributes[name], name in _PARTS_WITH_LEMMA)

    def variable(self, element: Element) -> Variable:
        """Return the `Variable` that the element's `n` names."""
        return Variable(self._xml.attribute(element, "n"))

    def _compile_clip(self, element: Element) -> Value:
        """Compile a <clip> into a function that returns its text, or with `link-to` that tag if there is any text."""
        clip = self.clip(element)
        if link := element.get("link-to"):
            return lambda match: f"<{link}>" if clip.read(match) else ""
        return clip.read

    def _compile_case_of(self, element: Element) -> Value:
        """Compile a <case-of> into a function that returns the case of its clip: `aa`, `Aa` or `AA`."""
        clip = self.clip(element)
        return lambda match: case_of(clip.read(match))

    def _compile_get_case_from(self, element: Element) -> Value:
        """Compile a <get-case-from> into a function that returns its text in the case of a source word's lemma."""
        lemma = Clip(self._definitions.word_index(element), SOURCE, self._definitions.attributes["lem"])
        text = self.compile_children(element)
        return lambda match: _lemma_in_case_of(lemma.read(match), text(match))

    def _compile_unit(self, element: Element) -> Value:
        """Compile an <lu> into a function that returns the unit."""
        text = self.compile_children(element)
        return lambda match: _as_unit(text, match)

    def _compile_joined_unit(self, element: Element) -> Value:
        """Compile an <mlu> into a function that returns one unit, with `+` between its parts."""
        parts = list(map(self.compile_children, self._xml.children(element, "lu")))
        return lambda match: _as_unit(lambda _: _join_parts([part(match) for part in parts]), match)


def case_of(text: str) -> str:
    """Return the case of `text` as `aa`, `Aa` or `AA`, going by the first and the last letter."""
    if not text[:1].isupper():
        return "aa"
    return "AA" if len(text) > 1 and text[-1].isupper() else "Aa"


def in_case_of(example: str, text: str) -> str:
    """Return `text` in the case that `example` has. With `Aa`, each of its words gets a capital, tags too.

    An empty `example` changes nothing.
    """
    if not example:
        return text
    case = case_of(example)
    if case == "Aa":
        return _WORD.sub(lambda word: word.group().capitalize(), text)
    return text.upper() if case == "AA" else text.lower()


def _lemma_in_case_of(example: str, text: str) -> str:
    """Return `text` in the case of `example`, but leave its tags as they are.

    With `Aa`, only the words before the first tag get capitals.
    """
    lemma, *rest = _TAG.split(text)
    later_example = "aa" if case_of(example) == "Aa" else example
    rest[1::2] = [in_case_of(later_example, between_tags) for between_tags in rest[1::2]]
    return in_case_of(example, lemma) + "".join(rest)


def _constant(text: str) -> Value:
    """Return a function that gives `text` for any match."""
    return lambda match: text


def _take_blank(match: RuleMatch) -> str:
    """Remove and return the next unwritten blank of the match, or return a space if none is left."""
    return match.blanks.pop(0) if match.blanks else " "


def _peek_blank(match: RuleMatch) -> str:
    """Return the next unwritten blank of the match without using it up, or a space if none is left."""
    return match.blanks[0] if match.blanks else " "


def _as_unit(content: Value, match: RuleMatch) -> str:
    """Return the text of `content` as `^text$` after its word-bound blank, or "" if the text is empty."""
    match.bound = []
    text = content(match)
    bound = merged(match.bound) if match.sole_bound is None else match.sole_bound
    match.bound = []
    return f"{bound}^{text}$" if text else ""


def _join_parts(parts: list[str]) -> str:
    """Return the parts with `+` between them, except before a multiword's queue, which starts with `#`."""
    text = ""
    for part in parts:
        if text and part and not part.startswith("#"):
            text += "+"
        text += part
    return text
