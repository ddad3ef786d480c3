"""Compiles the rules of a one-level .t1x file into Python functions."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import Element, XmlFile
from mtpos.text.wildcards import wildcards

MAX_MACRO_DEPTH = 50
_MAX_CALLS = 100_000
_MAX_VALUE = 1 << 20
_PARTS = {
    "lem": r"^(?:\\.|[^<\\])+",
    "lemh": r"^(?:\\.|[^<#\\])+",
    "lemq": r"#[- _][^<]+",
    "whole": r".+",
    "tags": r"(?:<[^>]+>)+",
}
_COMPARISONS: dict[str, Callable[[str, str], bool]] = {
    "equal": operator.eq,
    "begins-with": str.startswith,
    "ends-with": str.endswith,
    "contains-substring": operator.contains,
}
_LIST_COMPARISONS = {"in": "equal", "begins-with-list": "begins-with", "ends-with-list": "ends-with"}
_VALUES = ("clip", "lit", "lit-tag", "var", "get-case-from", "case-of", "concat", "b", "lu", "mlu")
_CONDITIONS = ("and", "or", "not", *_COMPARISONS, *_LIST_COMPARISONS)
_ACTIONS = ("let", "append", "out", "choose", "call-macro", "modify-case", "reject-current-rule")
_SECTIONS = [
    f"section-{name}" for name in ("def-cats", "def-attrs", "def-vars", "def-lists", "def-macros", "rules")
]


class Rejected(Exception):
    """The rule declines its words."""


class Scene:
    """What a rule works on. A word is [source, target]; `blanks` are those between the words, not yet written."""

    def __init__(self, variables: dict[str, str]) -> None:
        self.variables = variables
        self.words: list[list[str]] = []
        self.blanks: list[str] = []
        self.output: list[str] = []
        self.depth = self.calls = 0


Value = Callable[[Scene], str]
Test = Callable[[Scene], bool]
Action = Callable[[Scene], None]


class Rules(NamedTuple):
    """A category is a list of tests of a lemma and of dotted tags."""

    categories: dict[str, list[tuple[Any, Any]]]
    variables: dict[str, str]
    patterns: list[list[str]]
    actions: list[Action]


def case_of(text: str) -> str:
    return "aa" if not text[:1].isupper() else "AA" if len(text) > 1 and text[-1].isupper() else "Aa"


def with_case(model: str, text: str) -> str:
    case = case_of(model)
    if case == "Aa":
        return re.sub(r"\w[\w'’·]*", lambda word: word[0].capitalize(), text)
    return text.upper() if case == "AA" else text.lower()


def _bracketed(dotted: str) -> str:
    return f"<{dotted.replace('.', '><')}>" if dotted else ""


def read_rules(path: FilePath, encoding: str | None = None) -> Rules:
    return _Compiler(XmlFile(path, ("transfer", "interchunk", "postchunk"), encoding)).rules()


class _Compiler:
    def __init__(self, xml: XmlFile) -> None:
        self._xml = xml
        root = xml.root
        if root.tag != "transfer" or root.get("default") == "chunk" or root.find(".//chunk") is not None:
            cure = "Compile the pair with Apertium, and give its mode as --pair."
            raise xml.fault(
                root, "these rules use chunks, and only one-level transfer runs from source", cure
            )
        self._sections = list(xml.children(root, *_SECTIONS))
        self._parts = {name: re.compile(pattern, re.DOTALL) for name, pattern in _PARTS.items()}
        for name, items in self._defined("attr", "attr-item").items():
            options = sorted(
                filter(None, (_bracketed(xml.attribute(i, "tags")) for i in items)), key=len, reverse=True
            )
            self._parts[name] = re.compile("|".join(map(re.escape, options)) or "(?!)")
        self._lists = {
            n: [xml.attribute(i, "v") for i in items]
            for n, items in self._defined("list", "list-item").items()
        }
        self._variables = {
            xml.attribute(v, "n"): v.get("v", "") for v in self._entries("def-vars", "def-var")
        }
        self._arities = {
            xml.attribute(m, "n"): self._number(m, "npar") for m in self._entries("def-macros", "def-macro")
        }
        self._macros: dict[str, Action] = {}
        self._writing = False

    def _entries(self, section: str, name: str) -> list[Element]:
        return [
            e for s in self._sections if s.tag == f"section-{section}" for e in self._xml.children(s, name)
        ]

    def _defined(self, kind: str, item: str) -> dict[str, list[Element]]:
        defined: dict[str, list[Element]] = {}
        for entry in self._entries(f"def-{kind}s", f"def-{kind}"):
            defined.setdefault(self._xml.attribute(entry, "n"), []).extend(self._xml.children(entry, item))
        return defined

    def _named(self, element: Element, attribute: str, table: Any, kind: str) -> str:
        if (name := self._xml.attribute(element, attribute)) not in table:
            raise self._xml.fault(
                element, f"the {kind} {name} is not defined", "Define it, or mend the name."
            )
        return name

    def _number(self, element: Element, attribute: str) -> int:
        if not re.fullmatch("[0-9]{1,6}", text := self._xml.attribute(element, attribute).strip()):
            raise self._xml.fault(element, f"{attribute} must be a number, not {text!r}")
        return int(text)

    def _exactly(self, element: Element, count: int, *allowed: str) -> list[Element]:
        if len(children := list(self._xml.children(element, *allowed))) != count:
            raise self._xml.fault(element, f"<{element.tag}> needs {count} elements, and has {len(children)}")
        return children

    def rules(self) -> Rules:
        xml = self._xml
        categories = {
            name: [
                (wildcards(i.get("lemma", "").lower() or "*").match, wildcards(i.get("tags", "")).match)
                for i in items
            ]
            for name, items in self._defined("cat", "cat-item").items()
        }
        for macro in self._entries("def-macros", "def-macro"):
            self._macros[xml.attribute(macro, "n")] = self._block(list(xml.children(macro, *_ACTIONS)))
        rules = Rules(categories, self._variables, [], [])
        for rule in self._entries("rules", "rule"):
            pattern, action = self._exactly(rule, 2, "pattern", "action")
            rules.patterns.append(
                [self._named(i, "n", categories, "category") for i in xml.children(pattern, "pattern-item")]
            )
            rules.actions.append(self._block(list(xml.children(action, *_ACTIONS))))
        return rules

    def _clip(self, element: Element) -> tuple[Value, Callable[[Scene, str], None]]:
        """How to read and to replace a part of a word. A position past the pattern is empty, as in stock."""
        index, side = self._number(element, "pos") - 1, int(element.get("side") == "tl")
        search = self._parts[self._named(element, "part", self._parts, "attribute")].search

        def read(scene: Scene) -> str:
            found = search(scene.words[index][side]) if 0 <= index < len(scene.words) else None
            return found[0] if found else ""

        def replace(scene: Scene, text: str) -> None:
            if 0 <= index < len(scene.words) and (found := search(scene.words[index][side])):
                scene.words[index][side] = found.string[: found.start()] + text + found.string[found.end() :]

        return read, replace

    def _joined(self, element: Element) -> Value:
        values = [self._value(child) for child in self._xml.children(element, *_VALUES)]
        return lambda scene: "".join([value(scene) for value in values])

    def _value(self, element: Element) -> Value:
        match element.tag:
            case "lit" | "lit-tag":
                text = self._xml.attribute(element, "v")
                text = _bracketed(text) if element.tag == "lit-tag" else text
                return lambda scene: text
            case "var":
                name = self._xml.attribute(element, "n")
                return lambda scene: scene.variables.get(name, "")
            case "clip":
                read, link = self._clip(element)[0], element.get("link-to")
                return (lambda scene: read(scene) and f"<{link}>") if link else read
            case "case-of":
                read = self._clip(element)[0]
                return lambda scene: case_of(read(scene))
            case "get-case-from":
                index, inner, lemma = (
                    self._number(element, "pos") - 1,
                    self._joined(element),
                    self._parts["lem"].findall,
                )
                return lambda scene: with_case(
                    "".join(lemma(w[0])[0] for w in scene.words[index : index + 1] if lemma(w[0])),
                    inner(scene),
                )
            case "b":
                if self._writing:
                    return lambda scene: scene.blanks.pop(0) if scene.blanks else " "
                return lambda scene: scene.blanks[0] if scene.blanks else " "
            case "lu":
                inner = self._joined(element)
                return lambda scene: (text := inner(scene)) and f"^{text}$"
            case "mlu":
                units = [self._joined(child) for child in self._xml.children(element, "lu")]
                return lambda scene: _join_units([unit(scene) for unit in units])
        return self._joined(element)

    def _test(self, element: Element) -> Test:
        tag = str(element.tag)
        if tag in ("and", "or"):
            tests, combine = (
                [self._test(c) for c in self._xml.children(element, *_CONDITIONS)],
                all if tag == "and" else any,
            )
            return lambda scene: combine(test(scene) for test in tests)
        if tag in ("not", "test"):
            inner = self._test(self._exactly(element, 1, *_CONDITIONS)[0])
            return inner if tag == "test" else lambda scene: not inner(scene)
        fold = str.lower if element.get("caseless") == "yes" else str
        if tag in _COMPARISONS:
            compare, (left, right) = _COMPARISONS[tag], map(self._value, self._exactly(element, 2, *_VALUES))
            return lambda scene: compare(fold(left(scene)), fold(right(scene)))
        value, listed = self._exactly(element, 2, *_VALUES, "list")
        compare, left = _COMPARISONS[_LIST_COMPARISONS[tag]], self._value(value)
        items = list(map(fold, self._lists[self._named(listed, "n", self._lists, "list")]))

        def test(scene: Scene) -> bool:
            text = fold(left(scene))
            return any(compare(text, item) for item in items)

        return test

    def _block(self, elements: list[Element]) -> Action:
        actions = list(map(self._action, elements))

        def block(scene: Scene) -> None:
            for action in actions:
                action(scene)

        return block

    def _action(self, element: Element) -> Action:
        match element.tag:
            case "out":
                self._writing = True
                written = self._joined(element)
                self._writing = False
                return lambda scene: scene.output.append(written(scene))
            case "choose":
                return self._choice(element)
            case "call-macro":
                return self._call(element)
            case "reject-current-rule":
                return _reject
            case "append":
                return self._assignment(element, element, self._joined(element), operator.add)
        target, source = self._exactly(element, 2, *_VALUES)
        if target.tag not in ("clip", "var"):
            raise self._xml.fault(target, f"<{element.tag}> changes a <clip> or a <var>, not <{target.tag}>")
        change = (lambda old, new: new) if element.tag == "let" else (lambda old, new: with_case(new, old))
        return self._assignment(element, target, self._value(source), change)

    def _assignment(
        self, element: Element, target: Element, value: Value, change: Callable[[str, str], str]
    ) -> Action:
        if target.tag == "clip":
            read, replace = self._clip(target)
        else:
            name = self._xml.attribute(target, "n")
            read, replace = (
                (lambda s: s.variables.get(name, "")),
                lambda s, text: s.variables.update({name: text}),
            )

        def assign(scene: Scene) -> None:
            if len(text := change(read(scene), value(scene))) > _MAX_VALUE:
                raise self._xml.fault(
                    element, f"a value grows past {_MAX_VALUE:,} characters", "Reset it somewhere."
                )
            replace(scene, text)

        return assign

    def _choice(self, element: Element) -> Action:
        branches: list[tuple[Test | None, Action]] = []
        for branch in self._xml.children(element, "when", "otherwise"):
            body = list(self._xml.children(branch, "test", *_ACTIONS))
            if [child.tag == "test" for child in body] != [
                branch.tag == "when" and not i for i in range(len(body))
            ] or (branch.tag == "when" and not body):
                raise self._xml.fault(branch, "a <test> stands first in each <when>, and nowhere else")
            branches.append((self._test(body.pop(0)) if branch.tag == "when" else None, self._block(body)))

        def choose(scene: Scene) -> None:
            for test, block in branches:
                if test is None or test(scene):
                    return block(scene)
            return None

        return choose

    def _call(self, element: Element) -> Action:
        name = self._named(element, "n", self._arities, "macro")
        indexes = [self._number(child, "pos") - 1 for child in self._xml.children(element, "with-param")]

        def call(scene: Scene) -> None:
            if scene.depth >= MAX_MACRO_DEPTH or scene.calls >= _MAX_CALLS:
                raise self._xml.fault(element, f"the macro {name} is called without end")
            outer = scene.words
            scene.words = [outer[i] if 0 <= i < len(outer) else ["", ""] for i in indexes]
            scene.depth, scene.calls = scene.depth + 1, scene.calls + 1
            self._macros[name](scene)
            scene.words, scene.depth = outer, scene.depth - 1

        return call


def _join_units(units: list[str]) -> str:
    text = ""
    for unit in filter(None, units):
        text += "+" * (bool(text) and unit[0] != "#") + unit
    return text and f"^{text}$"


def _reject(scene: Scene) -> None:
    raise Rejected
