"""Writes a model's tagset as a TSX file."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from itertools import takewhile
from typing import Any

from lxml import etree

from mtpos.models.hmm.model import Model
from mtpos.models.hmm.pattern_tagset import BUILT_IN, Item
from mtpos.models.hmm.vocabulary import ALWAYS_PRESENT, Vocabulary
from mtpos.text.words import Part

# A label is open to unknown words if it has this share of the lemmas of the label that has most.
_OPEN_SHARE = 0.05
_WITH_LEMMA, _TAGS_ALONE, _JOIN = range(3)
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def _derived_labels(fine: list[str], groups: list[int]) -> dict[str, list[list[Item]]]:
    """Return the patterns of each TSX label, by name, for the fine tags `fine` in the states `groups`.

    The first label that matches wins, so a state's lemmas go in a separate label, before the rest. Joins get a separate
    label too, after the rest. Built-in tags, and those that TSX cannot express, are left out.
    """
    members: dict[tuple[int, int], list[list[Item]]] = defaultdict(list)
    for name, group in zip(fine, groups, strict=True):
        tags, _, lemma = name.partition(" ")
        expressible = all(tags.split("+")) and not re.search(r"[#*\\]", lemma) and not _NOT_XML.search(name)
        if expressible and tags not in (*BUILT_IN.values(), *ALWAYS_PRESENT):
            rank = _WITH_LEMMA if lemma else _JOIN if "+" in tags else _TAGS_ALONE
            members[rank, group].append([(lemma, part) for part in tags.split("+")])

    def order(key: tuple[int, int]) -> tuple[int, str]:
        (rank, _), (_, first_tags) = key, members[key][0][0]
        return rank, first_tags

    labels: dict[str, list[list[Item]]] = {}
    for patterns in map(members.__getitem__, sorted(members, key=order)):
        stem = name = _label_name(patterns)
        for number in range(2, len(members) + 3):
            if name not in labels and name not in BUILT_IN:
                break
            name = f"{stem}_{number}"
        labels[name] = patterns
    return labels


def _label_name(patterns: list[list[Item]]) -> str:
    """Return an upper-case name for a label: the tags that all its patterns start with, or else the first's and ETC.

    The first pattern's lemma, if any, goes in front. Several patterns must share two tags or more to do without ETC.
    """
    split = [[tag for _, tags in pattern for tag in tags.split(".")] for pattern in patterns]
    shared = [tags[0] for tags in takewhile(lambda tags: len(set(tags)) == 1, zip(*split, strict=False))]
    words = shared if len(shared) > 1 or len(patterns) == 1 else [*split[0], "etc"]
    lemma, _ = patterns[0][0]
    return re.sub(r"\W+", "_", "_".join([lemma, *words] if lemma else words)).upper()


def to_tsx(model: Model, vocabulary: Vocabulary) -> bytes:
    """Return the model's tagset as the bytes of a TSX file.

    A hand-written tagset keeps its labels and rules; otherwise labels are made from the states. `vocabulary` decides
    which labels are open to unknown words.
    """
    stored: dict[str, Any] = model.tagset.as_json()
    labels = stored.get("labels") or _derived_labels(stored["fine"], stored["groups"])
    labels = {name: patterns for name, patterns in labels.items() if patterns and name not in BUILT_IN}
    root = etree.Element("tagger", name=_NOT_XML.sub("", model.pair) or "mtpos")
    _add_labels(etree.SubElement(root, "tagset"), labels, _open_labels(labels, model, vocabulary))
    _add_rules(root, stored)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _open_labels(labels: dict[str, list[list[Item]]], model: Model, vocabulary: Vocabulary) -> set[str]:
    """Return the names of the labels that have so many lemmas that an unknown word may belong to them.

    That is `_OPEN_SHARE` of the most that any has. A label for a particular lemma, or for a join, is never open.
    """
    lemmas_in_state = Counter(model.tagset.states([form])[0] for form in vocabulary.forms if form.lemma)
    sizes = {}
    for name, (first_pattern, *_) in labels.items():
        lemma, tags = first_pattern[0]
        if len(first_pattern) == 1 and not lemma:
            sizes[name] = lemmas_in_state[model.tagset.states([Part("", tags)])[0]]
    least = _OPEN_SHARE * max(sizes.values(), default=0)
    return {name for name, size in sizes.items() if size >= least}


def _is_join(patterns: list[list[Item]]) -> bool:
    """Return whether some pattern has several parts, so that the label must be a `def-mult`."""
    return max(map(len, patterns)) > 1


def _add_labels(tagset: etree._Element, labels: dict[str, list[list[Item]]], open_labels: set[str]) -> None:
    """Add a `def-label` or `def-mult` to the element `tagset` for each label, closed unless in `open_labels`."""
    for name in sorted(labels, key=lambda name: _is_join(labels[name])):
        is_join = _is_join(labels[name])
        label = etree.SubElement(tagset, "def-mult" if is_join else "def-label", name=name)
        if name not in open_labels:
            label.set("closed", "true")
        for pattern in labels[name]:
            parent = etree.SubElement(label, "sequence") if is_join else label
            for lemma, tags in pattern:
                etree.SubElement(parent, "tags-item", ({"lemma": lemma} if lemma else {}) | {"tags": tags})


def _add_rules(root: etree._Element, stored: dict[str, Any]) -> None:
    """Add to `root` the sections for the stored tagset's `forbid`, `prefer` and `discard` rules, if it has any.

    A forbidden pair with kEOF or kUNDEF in it is left out.
    """
    if stored.get("forbid"):
        forbid = etree.SubElement(root, "forbid")
        for pair in stored["forbid"]:
            if not {"kEOF", "kUNDEF"} & set(pair):
                sequence = etree.SubElement(forbid, "label-sequence")
                sequence.extend(etree.Element("label-item", label=name) for name in pair)
    for section, key in [("preferences", "prefer"), ("discard-on-ambiguity", "discard")]:
        if rules := stored.get(key):
            dotted = (rule[1:-1].replace("><", ".") for rule in rules)
            etree.SubElement(root, section).extend(etree.Element(key, tags=tags) for tags in dotted)
