"""Reads what a .t1x file defines for its rules: attributes, lists, variables and categories."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

from mtpos.files.xml_files import Element, XmlFile
from mtpos.text.letters import simple_lower
from mtpos.text.wildcards import NO_MATCH, wildcards

_SECTIONS = [
    f"section-{name}" for name in ("def-cats", "def-attrs", "def-vars", "def-lists", "def-macros", "rules")
]
# A <clip> knows these parts of a lexical form without a <def-attr>. A lemma is its head and its queue.
_BUILT_IN_ATTRIBUTES = {
    "lem": r"^(?:\\.|[^<\\])+",
    "lemh": r"^(?:\\.|[^<#\\])+",
    "lemq": r"#[- _][^<]+",
    "whole": r".+",
    "tags": r"(?:<[^>]+>)+",
    # These three are for chunks.
    "chname": r"\{[^/]+/",
    "chcontent": r"\{.+",
    "content": r"\{.+",
}
_NUMBER = re.compile("[0-9]{1,6}")


class CategoryItem(NamedTuple):
    """A <cat-item>. A word is in `category` if its lemma, in small letters, and its dotted tags both match."""

    category: str
    lemma: re.Pattern[str]
    tags: re.Pattern[str]


def bracketed(dotted_tags: str) -> str:
    """Return dotted tags such as `n.sg` as `<n><sg>`."""
    return f"<{dotted_tags.replace('.', '><')}>" if dotted_tags else ""


class Definitions:
    """The definitions of a file, and checked access to its other elements.

    Attributes:
        attributes: The regular expression that finds each attribute in a lexical form.
        lists: The items of each list.
        variables: The initial value of each variable.
        macros: The names of the macros.
        categories: The items of each category.
    """

    def __init__(self, xml: XmlFile) -> None:
        self.xml = xml
        self._sections = list(xml.children(xml.root, *_SECTIONS))
        self.attributes = self._read_attributes()
        self.lists = self._read_lists()
        self.variables = self._read_variables()
        self.macros = self._read_macro_names()
        self.categories = self._read_categories()

    def section(self, name: str, child_name: str) -> list[Element]:
        """Return the children of every section with this name."""
        sections = [section for section in self._sections if section.tag == name]
        return [child for section in sections for child in self.xml.children(section, child_name)]

    def defined_name(self, element: Element, attribute: str, defined: Container[str], kind: str) -> str:
        """Return the name in the element's `attribute`, and refuse one that is not among the `defined`.

        `kind`, such as `macro`, is for the message.
        """
        name = self.xml.attribute(element, attribute)
        if name not in defined:
            raise self.xml.fault(element, f"the {kind} {name} is not defined", "Define it, or mend the name.")
        return name

    def exact_children(self, element: Element, count: int, *allowed: str) -> list[Element]:
        """Return the element's children, which must be `count` in number and have `allowed` names."""
        children = list(self.xml.children(element, *allowed))
        if len(children) != count:
            raise self.xml.fault(element, f"<{element.tag}> needs {count} elements, and has {len(children)}")
        return children

    def word_index(self, element: Element) -> int:
        """Return the element's `pos` as an index that counts from 0."""
        return self._number(element, "pos") - 1

    def _number(self, element: Element, attribute: str) -> int:
        """Return the element's `attribute` as a whole number, or raise a UserError."""
        text = self.xml.attribute(element, attribute).strip()
        if not _NUMBER.fullmatch(text):
            raise self.xml.fault(element, f"{attribute} must be a number, not {text!r}")
        return int(text)

    def _items_by_name(self, kind: str) -> dict[str, list[Element]]:
        """Return the item elements of each definition of a `kind` (`attr`, `list` or `cat`), by its name.

        A second definition of a name adds to the first.
        """
        items: dict[str, list[Element]] = {}
        for definition in self.section(f"section-def-{kind}s", f"def-{kind}"):
            name = self.xml.attribute(definition, "n")
            items.setdefault(name, []).extend(self.xml.children(definition, f"{kind}-item"))
        return items

    def _read_attributes(self) -> dict[str, re.Pattern[str]]:
        """Return the regular expression that finds each attribute, built in or defined, by its name."""
        attributes = {name: re.compile(pattern, re.DOTALL) for name, pattern in _BUILT_IN_ATTRIBUTES.items()}
        for name, items in self._items_by_name("attr").items():
            values = [bracketed(item.get("tags", "")) for item in items]
            # The longest is tried first, so that <n><acr> is found rather than <n>.
            longest_first = sorted(filter(None, values), key=len, reverse=True)
            attributes[name] = re.compile("|".join(map(re.escape, longest_first)) or NO_MATCH)
        return attributes

    def _read_lists(self) -> dict[str, list[str]]:
        """Return the values of the items of each <def-list>, by its name."""
        return {
            name: [self.xml.attribute(item, "v") for item in items]
            for name, items in self._items_by_name("list").items()
        }

    def _read_variables(self) -> dict[str, str]:
        """Return the initial value of each variable, by its name."""
        variables = self.section("section-def-vars", "def-var")
        return {self.xml.attribute(variable, "n"): variable.get("v", "") for variable in variables}

    def _read_macro_names(self) -> set[str]:
        """Return the names of the macros, and refuse one whose `npar` is not a number."""
        names = set()
        for macro in self.section("section-def-macros", "def-macro"):
            names.add(self.xml.attribute(macro, "n"))
            # The number is only checked: a macro gets whatever parameters its call lists.
            self._number(macro, "npar")
        return names

    def _read_categories(self) -> dict[str, list[CategoryItem]]:
        """Return the compiled items of each <def-cat>, by its name."""
        return {
            name: [_category_item(name, item) for item in items]
            for name, items in self._items_by_name("cat").items()
        }


def _category_item(category: str, item: Element) -> CategoryItem:
    """Compile the patterns of a <cat-item>. Its lemma is put in small letters, and with none any lemma matches."""
    lemma = simple_lower(item.get("lemma", "")) or "*"
    return CategoryItem(category, wildcards(lemma), wildcards(item.get("tags", "")))
