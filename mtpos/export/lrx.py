"""Writes lexical-selection rules for lrx-comp, and for a person to review."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lxml import etree

# A lemma and tags, either of which may be empty.
Words = tuple[str, str]

_OPENING = """
  Lexical-selection rules for {pair}, learned by mtpos from {words:,} words of raw text. No person has checked them.
  They are meant to run {order}. Those that change most text come first; delete any that you disagree with.
  "Better" and "worse" are by the model of the target language, in the occurrences that were tried.
"""
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class CountedRule(NamedTuple):
    """It `changes` so many of the word's `frequency` occurrences. `before` and `after` are an example."""

    word: Words
    translation: Words
    replaced: Words
    context: Mapping[int, Words]
    weight: float
    changes: int
    frequency: int
    tried: int
    better: int
    worse: int
    before: str
    after: str


def to_lrx(rules: Sequence[CountedRule], pair: str, words: int, overrule: bool) -> bytes:
    order = "before the pair's own rules, and overrule them" if overrule else "after the pair's own rules"
    root = etree.Element("rules")
    root.append(_comment(_OPENING.format(pair=pair, words=words, order=order)))
    for rule in sorted(rules, key=lambda rule: (-rule.changes, rule.word)):
        root.append(_comment(_explanation(rule)))
        root.append(_element(rule))
    etree.indent(root)
    for element in root.findall("rule")[:-1]:
        element.tail = "\n\n  "
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _explanation(rule: CountedRule) -> str:
    (new, new_tags), (old, old_tags) = rule.translation, rule.replaced
    choice = f"{new} for {old}" if new != old else f"{new} as {new_tags} for {old_tags}"
    return (
        f" {rule.word[0]}: {choice}. Changes {rule.changes:,} of {rule.frequency:,};"
        f" of {rule.tried:,} tried, {rule.better:,} better and {rule.worse:,} worse.\n"
        f"       before: {rule.before}\n"
        f"       after:  {rule.after} "
    )


def _comment(text: str) -> etree._Element:
    """XML has no escapes in a comment, and forbids two hyphens in a row."""
    return etree.Comment(re.sub("-(?=-)", "- ", _NOT_XML.sub(" ", text)))


def _element(rule: CountedRule) -> etree._Element:
    element = etree.Element("rule", weight=str(rule.weight))
    lemma, tags = rule.word
    patterns = {**rule.context, 0: (lemma, rule.context.get(0, rule.word)[1] or tags)}
    for distance in range(min(patterns), max(patterns) + 1):
        match = etree.SubElement(element, "match", _attributes(patterns.get(distance, ("", ""))))
        if distance == 0:
            etree.SubElement(match, "select", _attributes(rule.translation))
    return element


def _attributes(words: Words) -> dict[str, str]:
    return {
        name: _NOT_XML.sub("\ufffd", value)
        for name, value in zip(("lemma", "tags"), words, strict=True)
        if value
    }
