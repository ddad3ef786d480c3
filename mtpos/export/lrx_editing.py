"""Reads the rules of a .lrx file back, with what their comments say, and makes a speaker's decisions in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from mtpos.export.decisions import Decisions
from mtpos.export.lrx import (
    ACCEPTED,
    CountedRule,
    Example,
    LemmaAndTags,
    RuleForm,
    attributes,
    comment,
    explanation,
)

_COUNTS = re.compile(r"Changes (\d[\d,]*) of .*? (\d[\d,]*) better and (\d[\d,]*) worse")
_LABELLED = re.compile(r"(?m)^\s*(others|source|before|after): +(.*?)\s*$")
_OTHER = re.compile(r"(.+?) \((\S+)\)(?:; |$)")


class ListedRule(NamedTuple):
    """A rule in a file. `summary` is the first line of its comment, and the rest is as in `CountedRule`."""

    form: RuleForm
    summary: str
    others: list[LemmaAndTags]
    examples: list[Example]
    changes: int = 0
    better: int = 0
    worse: int = 0


def listed_rules(lrx: bytes) -> tuple[list[ListedRule], int]:
    """Return the rules of well-formed .lrx text that are as simple as ours, and the number of its other rules."""
    root = _parse(lrx)
    rules = [_listed(form, _own_comment(element, form)) for element, form in _simple_rules(root)]
    return rules, len(root.findall(".//rule")) - len(rules)


def with_decisions(lrx: bytes, decisions: Decisions) -> bytes:
    """Return the .lrx text without its rejected rules, and with the translations that were chosen in their place.

    Accepted rules say so in their comments. If no decision changes anything, the text comes back as it was.
    """
    root, chosen = _parse(lrx), {form.matches: form for form in decisions.accepted()}
    untouched = etree.tostring(root)
    for element, form in list(_simple_rules(root)):
        above, wanted = _own_comment(element, form), chosen.get(form.matches)
        if wanted is None and form in decisions:
            for node in [element] if above is None else [above, element]:
                _remove(node)
        elif wanted and wanted != form:
            [select] = element.iter("select")
            select.attrib.clear()
            select.attrib.update(list(attributes(wanted.translation).items()))
            if above is not None:
                above.text = comment(explanation(CountedRule(wanted, 0, is_accepted=True))).text
        elif wanted and above is not None and ACCEPTED not in str(above.text):
            above.text = re.sub(r"(?=\s*(\n|$))", ACCEPTED, str(above.text), count=1)
    if etree.tostring(root) == untouched:
        return lrx
    return etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True) + b"\n"


def _parse(lrx: bytes) -> etree._Element:
    """Return the root of the XML, with its comments."""
    return etree.fromstring(lrx, etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True))


def _simple_rules(root: etree._Element) -> Iterator[tuple[etree._Element, RuleForm]]:
    """Yield each rule that is a row of matches by lemma and tags, one of which selects one translation."""
    for rule in root.xpath("rule | rules/rule"):  # type: ignore[union-attr]
        assert isinstance(rule, etree._Element)
        matches, selects = rule.findall("match"), rule.findall("match/select")
        nodes = list(rule.iterdescendants(etree.Element))
        is_plain = all(
            set(node.attrib) <= {"lemma", "tags"} and not set("<>") & set("".join(_words(node)))
            for node in nodes
        )
        if is_plain and len(selects) == 1 and len(nodes) == len(matches) + 1 <= 10:
            [place] = [index for index, match in enumerate(matches) if selects[0] in match]
            named = [
                (index - place, _words(match)) for index, match in enumerate(matches) if any(_words(match))
            ]
            if any(_words(matches[place])) and any(_words(selects[0])):
                yield rule, RuleForm(tuple(named), _words(selects[0]))


def _words(element: etree._Element) -> LemmaAndTags:
    return element.get("lemma", ""), element.get("tags", "")


def _own_comment(rule: etree._Element, form: RuleForm) -> etree._Element | None:
    """Return the comment above a rule, if it opens with the rule's word as ours do."""
    above = rule.getprevious()
    opening = comment(f" {form.word[0]}: ").text
    return above if isinstance(above, etree._Comment) and str(above.text).startswith(str(opening)) else None


def _listed(form: RuleForm, above: etree._Element | None) -> ListedRule:
    """Return the rule with whatever its comment still says."""
    text = "" if above is None else str(above.text).strip()
    labelled: dict[str, list[str]] = {label: [] for label in ("others", *Example._fields)}
    for label, value in _LABELLED.findall(text):
        labelled[label].append(value)
    # Files from earlier releases quote no source.
    sources = labelled["source"] or [""] * len(labelled["before"])
    examples = list(map(Example, sources, labelled["before"], labelled["after"]))
    counts = [int(count.replace(",", "")) for found in _COUNTS.findall(text)[:1] for count in found]
    return ListedRule(
        form, text.partition("\n")[0], _OTHER.findall("; ".join(labelled["others"])), examples, *counts
    )


def _remove(node: etree._Element) -> None:
    """Take a node out of its parent. What followed it is indented as it was."""
    parent, previous = node.getparent(), node.getprevious()
    assert parent is not None
    if node.getnext() is None and previous is not None:
        previous.tail = node.tail
    parent.remove(node)
