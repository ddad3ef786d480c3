"""Reads a .t1x file into rules that are ready to run."""

from __future__ import annotations

from typing import NamedTuple

from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import XmlFile
from mtpos.pairs.from_source.t1x.actions import ActionCompiler
from mtpos.pairs.from_source.t1x.definitions import CategoryItem, Definitions
from mtpos.pairs.from_source.t1x.rule_match import Action


class TransferRule(NamedTuple):
    """A compiled rule.

    `number` counts from 1 in the order of the file, and `pattern` has a category for each word.
    """

    number: int
    pattern: list[str]
    action: Action


class RuleFile(NamedTuple):
    """A compiled .t1x file. `variables` has the initial value of each variable."""

    category_items: list[CategoryItem]
    variables: dict[str, str]
    rules: list[TransferRule]


NO_RULES = RuleFile([], {}, [])


def read_rules(path: FilePath, encoding: str | None = None) -> RuleFile:
    """Read and compile a .t1x file. Raise UserError if it is faulty, or uses chunks."""
    xml = XmlFile(path, ("transfer", "interchunk", "postchunk"), encoding)
    _refuse_chunking(xml)
    definitions = Definitions(xml)
    actions = ActionCompiler(definitions)
    rules = []
    for number, rule in enumerate(definitions.section("section-rules", "rule"), 1):
        pattern, action = definitions.exact_children(rule, 2, "pattern", "action")
        categories = [
            definitions.defined_name(item, "n", definitions.categories, "category")
            for item in xml.children(pattern, "pattern-item")
        ]
        rules.append(TransferRule(number, categories, actions.compile_children(action)))
    category_items = [item for items in definitions.categories.values() for item in items]
    return RuleFile(category_items, definitions.variables, rules)


def _refuse_chunking(xml: XmlFile) -> None:
    """Raise a UserError if the file is not one-level transfer."""
    root = xml.root
    if root.tag != "transfer" or root.get("default") == "chunk" or root.find(".//chunk") is not None:
        cure = "Compile the pair with Apertium, and give its mode as --pair."
        raise xml.fault(root, "these rules use chunks, and only one-level transfer runs from source", cure)
