"""Compiles a <test> and the elements in it."""

from __future__ import annotations

import operator
from collections.abc import Callable

from mtpos.files.xml_files import Element
from mtpos.pairs.from_source.t1x.definitions import Definitions
from mtpos.pairs.from_source.t1x.rule_match import Condition, RuleMatch
from mtpos.pairs.from_source.t1x.values import VALUES, ValueCompiler

_Comparison = Callable[[str, str], bool]

_COMPARISONS: dict[str, _Comparison] = {
    "equal": operator.eq,
    "begins-with": str.startswith,
    "ends-with": str.endswith,
    "contains-substring": operator.contains,
}
# These hold if the comparison does for any item of a list.
_LIST_COMPARISONS: dict[str, _Comparison] = {
    "in": operator.eq,
    "begins-with-list": str.startswith,
    "ends-with-list": str.endswith,
}
_CONDITIONS = ("and", "or", "not", *_COMPARISONS, *_LIST_COMPARISONS)


class ConditionCompiler:
    def __init__(self, definitions: Definitions, values: ValueCompiler) -> None:
        self._definitions = definitions
        self._values = values

    def compile(self, element: Element) -> Condition:
        """Compile a <test>, or a condition inside one, into a function that tells whether it holds for a match."""
        match element.tag:
            case "test":
                return self._compile_only_child(element)
            case "not":
                inner = self._compile_only_child(element)
                return lambda match: not inner(match)
            case "and" | "or":
                return self._compile_combination(element)
        if element.tag in _COMPARISONS:
            return self._compile_comparison(element)
        return self._compile_list_comparison(element)

    def _compile_only_child(self, element: Element) -> Condition:
        """Compile the condition inside the element, and refuse any other number of children than one."""
        [child] = self._definitions.exact_children(element, 1, *_CONDITIONS)
        return self.compile(child)

    def _compile_combination(self, element: Element) -> Condition:
        """Compile an <and> or an <or>."""
        conditions = list(map(self.compile, self._definitions.xml.children(element, *_CONDITIONS)))
        combine = all if element.tag == "and" else any
        return lambda match: combine(condition(match) for condition in conditions)

    def _compile_comparison(self, element: Element) -> Condition:
        """Compile a comparison of two values, such as <equal> or <begins-with>.

        It ignores case if the element is `caseless`.
        """
        compare = _COMPARISONS[element.tag]
        left, right = map(self._values.compile, self._definitions.exact_children(element, 2, *VALUES))
        if _is_caseless(element):
            return lambda match: compare(left(match).lower(), right(match).lower())
        return lambda match: compare(left(match), right(match))

    def _compile_list_comparison(self, element: Element) -> Condition:
        """Compile a comparison such as <in>, which holds if a value agrees with any item of a list.

        It ignores case if the element is `caseless`.
        """
        definitions = self._definitions
        compare = _LIST_COMPARISONS[element.tag]
        value_element, list_element = definitions.exact_children(element, 2, *VALUES, "list")
        value = self._values.compile(value_element)
        items = definitions.lists[definitions.defined_name(list_element, "n", definitions.lists, "list")]
        is_caseless = _is_caseless(element)
        if is_caseless:
            items = [item.lower() for item in items]

        def holds(match: RuleMatch) -> bool:
            text = value(match).lower() if is_caseless else value(match)
            return any(compare(text, item) for item in items)

        return holds


def _is_caseless(element: Element) -> bool:
    return element.get("caseless") == "yes"
