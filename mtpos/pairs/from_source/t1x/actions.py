"""Compiles the statements of rules and macros."""

from __future__ import annotations

from functools import partial

from mtpos.files.xml_files import Element
from mtpos.pairs.from_source.t1x.conditions import ConditionCompiler
from mtpos.pairs.from_source.t1x.definitions import Definitions
from mtpos.pairs.from_source.t1x.rule_match import NO_WORD, Action, Condition, Rejected, RuleMatch, Value
from mtpos.pairs.from_source.t1x.values import VALUES, Clip, ValueCompiler, Variable, in_case_of

_ACTIONS = ("let", "append", "out", "choose", "call-macro", "modify-case", "reject-current-rule")

# These limits turn a runaway rule into a message. The calls are counted for each match.
MAX_MACRO_DEPTH = 50
_MAX_MACRO_CALLS = 100_000
_MAX_VALUE_LENGTH = 1 << 20


class ActionCompiler:
    """A compiler of statements. It compiles the file's macros when it is made, so that any action can call them."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._xml = definitions.xml
        self._values = ValueCompiler(definitions, for_output=False)
        self._output_values = ValueCompiler(definitions, for_output=True)
        self._conditions = ConditionCompiler(definitions, self._values)
        self._macros = {
            self._xml.attribute(macro, "n"): self.compile_children(macro)
            for macro in definitions.section("section-def-macros", "def-macro")
        }

    def compile_children(self, element: Element) -> Action:
        """Compile the body of an <action> or a <def-macro> into a function that runs its statements in order."""
        return self._compile_block(list(self._xml.children(element, *_ACTIONS)))

    def _compile_block(self, elements: list[Element]) -> Action:
        """Compile the statements into one action that runs them in order."""
        actions = list(map(self._compile, elements))

        def run_block(match: RuleMatch) -> None:
            for action in actions:
                action(match)

        return run_block

    def _compile(self, element: Element) -> Action:
        """Compile one statement, such as <out> or <let>, into a function that runs it on a match."""
        match element.tag:
            case "out":
                text = self._output_values.compile_children(element)
                return lambda match: match.output.append(text(match))
            case "let":
                return self._assignment(element, *self._target_and_value(element))
            case "modify-case":
                return self._compile_modify_case(element)
            case "append":
                return self._compile_append(element)
            case "choose":
                return self._compile_choose(element)
            case "call-macro":
                return self._compile_call(element)
        return partial(_reject, element.get("shifting") == "yes")

    def _target_and_value(self, element: Element) -> tuple[Clip | Variable, Value]:
        """Compile the two children of a <let> or <modify-case>: the clip or variable to change, and the value.

        Refuse any other kind of target.
        """
        target, source = self._definitions.exact_children(element, 2, *VALUES)
        if target.tag not in ("clip", "var"):
            raise self._xml.fault(target, f"<{element.tag}> changes a <clip> or a <var>, not <{target.tag}>")
        value = self._values.compile(source)
        return self._values.clip(target) if target.tag == "clip" else self._values.variable(target), value

    def _compile_modify_case(self, element: Element) -> Action:
        """Compile a <modify-case> into an action that gives its first child the case of its second."""
        target, example = self._target_and_value(element)
        return self._assignment(element, target, lambda match: in_case_of(example(match), target.read(match)))

    def _compile_append(self, element: Element) -> Action:
        """Compile an <append> into an action that adds its children's text to the end of a variable."""
        ending = self._values.compile_children(element)
        variable = self._values.variable(element)
        return self._assignment(element, variable, lambda match: variable.read(match) + ending(match))

    def _assignment(self, element: Element, target: Clip | Variable, value: Value) -> Action:
        """Return an action that writes `value` to `target`, or raises a UserError at `element` if it is too long."""

        def assign(match: RuleMatch) -> None:
            match.bound = []
            text = value(match)
            if len(text) > _MAX_VALUE_LENGTH:
                cause = f"a value grows past {_MAX_VALUE_LENGTH:,} characters"
                raise self._xml.fault(element, cause, "Reset it somewhere.")
            target.write(match, text)

        return assign

    def _compile_choose(self, element: Element) -> Action:
        """Compile a <choose> into an action that runs the first <when> that holds, or the <otherwise>."""
        branches = list(map(self._compile_branch, self._xml.children(element, "when", "otherwise")))

        def choose(match: RuleMatch) -> None:
            for condition, block in branches:
                if condition is None or condition(match):
                    block(match)
                    break

        return choose

    def _compile_branch(self, branch: Element) -> tuple[Condition | None, Action]:
        """Compile a <when> or <otherwise> into its condition and its body. An <otherwise> has None as condition.

        Refuse a <test> that is missing or out of place.
        """
        body = list(self._xml.children(branch, "test", *_ACTIONS))
        test_places = [place for place, child in enumerate(body) if child.tag == "test"]
        if test_places != ([0] if branch.tag == "when" else []):
            raise self._xml.fault(branch, "a <test> stands first in each <when>, and nowhere else")
        condition = self._conditions.compile(body.pop(0)) if test_places else None
        return condition, self._compile_block(body)

    def _compile_call(self, element: Element) -> Action:
        """Compile a <call-macro> into an action that runs the macro on the words of its parameters.

        An undefined macro is refused. The action raises UserError if calls nest too deep or are too many.
        """
        name = self._definitions.defined_name(element, "n", self._definitions.macros, "macro")
        indexes = list(map(self._definitions.word_index, self._xml.children(element, "with-param")))

        def call(match: RuleMatch) -> None:
            if match.macro_depth >= MAX_MACRO_DEPTH or match.macro_calls >= _MAX_MACRO_CALLS:
                raise self._xml.fault(element, f"the macro {name} is called without end")
            # The macro gets the words themselves, so the caller sees what it changes.
            callers_words = match.words
            match.words = [
                callers_words[i] if 0 <= i < len(callers_words) else list(NO_WORD) for i in indexes
            ]
            match.macro_calls += 1
            match.macro_depth += 1
            # The macro is looked up only now, since a macro can call itself or a later one.
            self._macros[name](match)
            match.macro_depth -= 1
            match.words = callers_words

        return call


def _reject(is_shifting: bool, match: RuleMatch) -> None:
    """Raise `Rejected`, which is the action of <reject-current-rule>."""
    raise Rejected(is_shifting)
