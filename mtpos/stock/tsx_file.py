"""Reads a TSX tagset."""

from __future__ import annotations

from itertools import product
from math import prod

from mtpos.hmm.pattern_tagset import BUILT_IN, Item, PatternTagset
from mtpos.hmm.tagset import MAX_STATES
from mtpos.inputs import FilePath
from mtpos.messages import log
from mtpos.xml_files import Element, XmlFile

_MAX_SEQUENCES = 10_000
_SECTIONS = ("tagset", "forbid", "enforce-rules", "preferences", "discard-on-ambiguity")


def read_tsx(path: FilePath, encoding: str | None = None) -> PatternTagset:
    xml = XmlFile(path, ["tagger"], encoding)
    sections = list(xml.children(xml.root, *_SECTIONS))

    def entries(section: str, *allowed: str) -> list[Element]:
        return [
            entry for found in sections if found.tag == section for entry in xml.children(found, *allowed)
        ]

    labels: dict[str, list[list[Item]]] = {
        name: [[("", tags)]] if tags else [] for name, tags in BUILT_IN.items()
    }
    for label in entries("tagset", "def-label", "def-mult"):
        name = xml.attribute(label, "name")
        if name in labels or len(labels) >= MAX_STATES - 10:
            problem = "is defined twice" if name in labels else "is one too many"
            raise xml.fault(label, f"the label {name} {problem}")
        if label.tag == "def-label":
            labels[name] = [[_item(xml, item)] for item in xml.children(label, "tags-item")]
        else:
            labels[name] = [
                s for seq in xml.children(label, "sequence") for s in _sequences(xml, seq, labels)
            ]
    if len(labels) == len(BUILT_IN):
        raise xml.fault(xml.root, "the tagset defines no label", "Add <def-label> elements to <tagset>.")

    def named(element: Element) -> str | None:
        name = xml.attribute(element, "label")
        if name not in labels:
            log.warning(
                "%s, line %s: the label %s is not defined, and is ignored", path, element.sourceline, name
            )
        return name if name in labels else None

    forbid = []
    for rule in entries("forbid", "label-sequence"):
        pair = [named(item) for item in xml.children(rule, "label-item")]
        if len(pair) != 2:
            raise xml.fault(rule, f"a forbidden sequence has two labels, and this has {len(pair)}")
        if pair[0] and pair[1]:
            forbid.append((pair[0], pair[1]))
    for rule in entries("enforce-rules", "enforce-after"):
        allowed = {
            named(i) for group in xml.children(rule, "label-set") for i in xml.children(group, "label-item")
        }
        if first := named(rule):
            forbid += [(first, name) for name in labels if name not in allowed]

    def rules(section: str, entry: str) -> list[str]:
        return [f"<{xml.attribute(rule, 'tags').replace('.', '><')}>" for rule in entries(section, entry)]

    return PatternTagset(
        labels, forbid, rules("preferences", "prefer"), rules("discard-on-ambiguity", "discard")
    )


def _item(xml: XmlFile, element: Element) -> Item:
    return element.get("lemma", ""), xml.attribute(element, "tags") or "*"


def _sequences(xml: XmlFile, sequence: Element, labels: dict[str, list[list[Item]]]) -> list[list[Item]]:
    """A `label-item` stands for any pattern of that label."""
    alternatives = []
    for element in xml.children(sequence, "tags-item", "label-item"):
        if element.tag == "tags-item":
            alternatives.append([[_item(xml, element)]])
        elif (name := xml.attribute(element, "label")) in labels:
            alternatives.append(labels[name])
        else:
            raise xml.fault(element, f"the label {name} is not defined before this", "Define it further up.")
    length = sum(max(map(len, patterns), default=0) for patterns in alternatives)
    if not alternatives or prod(map(len, alternatives)) > _MAX_SEQUENCES or length > 100:
        raise xml.fault(
            sequence, f"a sequence needs 1 to 100 parts, and at most {_MAX_SEQUENCES:,} combinations"
        )
    return [[item for pattern in chosen for item in pattern] for chosen in product(*alternatives)]
