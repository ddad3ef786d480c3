"""Writes lexical-selection rules for lrx-comp, and for a person to review."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from mtpos.files.xml_files import XmlFile, read_xml_bytes

# Either of the two may be empty.
LemmaAndTags = tuple[str, str]

_OPENING = """
  Lexical-selection rules for {pair}, learned by mtpos from {words:,} words of raw text. No person has checked them.
  They are meant to run {order}. Those that change most text come first; delete any that you disagree with.
  "Better" and "worse" are by the model of the target language, in the occurrences that were tried.
"""
_NEXT_ROUND = b"\n  <!-- A later run of mtpos added the rules from here on. -->\n"
_OTHER_ENCODING = re.compile(rb"""(?i)[^>]*encoding\s*=\s*["'](?!utf-?8)""")
ROOT_NAMES = ("rules", "lrx")
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class CountedRule(NamedTuple):
    """A rule of lexical selection, with the evidence for it.

    It `changes` so many of the word's `frequency` occurrences. Of those `tried`, the target's models scored some
    `better` and some `worse`. `before` and `after` are an example.
    """

    word: LemmaAndTags
    translation: LemmaAndTags
    replaced: LemmaAndTags
    context: Mapping[int, LemmaAndTags]
    weight: float
    changes: int
    frequency: int
    tried: int
    better: int
    worse: int
    before: str
    after: str


def to_lrx(
    rules: Sequence[CountedRule], pair: str, words: int, overrule: bool, examples: bool = True
) -> bytes:
    """Return the .lrx file of these rules, learned from so many `words`. Those that change most come first."""
    order = "before the pair's own rules, and overrule them" if overrule else "after the pair's own rules"
    root = etree.Element("rules")
    root.append(_comment(_OPENING.format(pair=pair, words=words, order=order)))
    for rule in sorted(rules, key=lambda rule: (-rule.changes, rule.word)):
        root.append(_comment(_explanation(rule, examples)))
        root.append(_element(rule))
    etree.indent(root)
    for element in root.findall("rule")[:-1]:
        element.tail = "\n\n  "
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _explanation(rule: CountedRule, examples: bool) -> str:
    """Return the text of the comment that stands above a rule: what it chooses, its counts, and any example."""
    (new, new_tags), (old, old_tags) = rule.translation, rule.replaced
    choice = f"{new} for {old}" if new != old else f"{new} as {new_tags} for {old_tags}"
    example = f"\n       before: {rule.before}\n       after:  {rule.after}" if examples else ""
    return (
        f" {rule.word[0]}: {choice}. Changes {rule.changes:,} of {rule.frequency:,};"
        f" of {rule.tried:,} tried, {rule.better:,} better and {rule.worse:,} worse.{example} "
    )


def _comment(text: str) -> etree._Element:
    """Return an XML comment with this text, with a space for each character that XML forbids, and inside `--`."""
    return etree.Comment(re.sub("-(?=-)", "- ", _NOT_XML.sub(" ", text)))


def _element(rule: CountedRule) -> etree._Element:
    """Return the <rule> element, with a <match> for each word from the first of its context to the last.

    The word's own <match> holds the <select>. A gap in the context gets an empty <match>, which fits any word.
    """
    element = etree.Element("rule", weight=str(rule.weight))
    lemma, tags = rule.word
    patterns = {**rule.context, 0: (lemma, rule.context.get(0, rule.word)[1] or tags)}
    for distance in range(min(patterns), max(patterns) + 1):
        match = etree.SubElement(element, "match", _attributes(patterns.get(distance, ("", ""))))
        if distance == 0:
            etree.SubElement(match, "select", _attributes(rule.translation))
    return element


def _attributes(words: LemmaAndTags) -> dict[str, str]:
    """Return the XML attributes `lemma` and `tags`, leaving out an empty one. What XML forbids becomes U+FFFD."""
    return {
        name: _NOT_XML.sub("\ufffd", value)
        for name, value in zip(("lemma", "tags"), words, strict=True)
        if value
    }


def extend_lrx(earlier: Path, added: bytes) -> bytes:
    """Return the `earlier` file's text, with those rules of the .lrx text `added` that it lacks at its end."""
    old = read_xml_bytes(earlier, ROOT_NAMES)
    known = set(map(_content, XmlFile(earlier, ROOT_NAMES).root.iter("rule")))
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    pieces = []
    for rule in etree.fromstring(added, parser).iter("rule"):
        if _content(rule) not in known:
            above = rule.getprevious()
            for node in [above, rule] if isinstance(above, etree._Comment) else [rule]:
                pieces.append(b"  %b\n" % etree.tostring(node, encoding="UTF-8", with_tail=False))
            pieces.append(b"\n")
    # A file in plain UTF-8 keeps its every byte, so that a diff shows only what is new.
    stored = earlier.read_bytes()
    text = stored if stored.endswith(old.lstrip()) and not _OTHER_ENCODING.match(stored) else old
    if not pieces:
        return text
    text = re.sub(rb"<rules\s*/>", b"<rules>\n</rules>", text)
    end = text.rindex(b"</rules")
    return b"".join([text[:end], _NEXT_ROUND, *pieces[:-1], text[end:]])


def _content(rule: etree._Element) -> tuple[object, ...]:
    """Return what a <rule> matches and selects, in a form that can be compared. Its weight is left out."""
    return tuple((node.tag, *sorted(node.attrib.items())) for node in rule.iterdescendants(etree.Element))
