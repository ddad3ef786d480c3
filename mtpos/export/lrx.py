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
  Lexical-selection rules for {pair}, learned by mtpos from {words:,} words of text.
  They are meant to run {order}. Those that change most text come first; `mtpos review` goes through them.
  "Better" and "worse" are estimates from the texts. No person has checked a rule unless it says so.
"""
NEXT_LINE, ACCEPTED = "\n       ", " Accepted in review."
_NEXT_ROUND = b"\n  <!-- A later run of mtpos added the rules from here on. -->\n"
_OTHER_ENCODING = re.compile(rb"""(?i)[^>]*encoding\s*=\s*["'](?!utf-?8)""")
ROOT_NAMES = ("rules", "lrx")
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class RuleForm(NamedTuple):
    """What a rule matches, by rising distance from the word that it is for, and the translation that it selects."""

    matches: tuple[tuple[int, LemmaAndTags], ...]
    translation: LemmaAndTags

    @property
    def word(self) -> LemmaAndTags:
        """The match of the word that the rule is for."""
        return dict(self.matches)[0]

    @property
    def has_context(self) -> bool:
        """Whether it asks for a neighbour, or for more of the word's tags than its category."""
        return len(self.matches) > 1 or "." in self.word[1].removesuffix(".*")


def rule_form(word: LemmaAndTags, context: Mapping[int, LemmaAndTags], translation: LemmaAndTags) -> RuleForm:
    """Return the form of a rule for `word`. Tags in the context at distance 0 take the place of the word's."""
    lemma, tags = word
    matches = {**context, 0: (lemma, context.get(0, word)[1] or tags)}
    return RuleForm(tuple(sorted(item for item in matches.items() if any(item[1]))), translation)


class Example(NamedTuple):
    """Some source text, and its translation without a rule and with it."""

    source: str
    before: str
    after: str


class CountedRule(NamedTuple):
    """A rule of lexical selection, with the evidence for it.

    It `changes` so many of the word's `frequency` occurrences, mostly from the translation `replaced`. The dictionary
    also offers the `others`. Of the changes `tried`, some are `better` and some `worse`; if `tried` is None, those two
    are counted in a parallel text.
    """

    form: RuleForm
    weight: float
    is_accepted: bool = False
    replaced: LemmaAndTags | None = None
    others: Sequence[LemmaAndTags] = ()
    changes: int = 0
    frequency: int = 0
    tried: int | None = 0
    better: int = 0
    worse: int = 0
    examples: Sequence[Example] = ()


def to_lrx(rules: Sequence[CountedRule], pair: str, words: int, overrule: bool) -> bytes:
    """Return the .lrx file of these rules, learned from so many `words`."""
    order = "before the pair's own rules, and overrule them" if overrule else "after the pair's own rules"
    root = etree.Element("rules")
    root.append(comment(_OPENING.format(pair=pair, words=words, order=order)))
    for rule in rules:
        root.append(comment(explanation(rule)))
        root.append(_element(rule))
    etree.indent(root)
    for element in root.findall("rule")[:-1]:
        element.tail = "\n\n  "
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def explanation(rule: CountedRule) -> str:
    """Return the text of the comment that stands above a rule: what it chooses, its counts, and its examples."""
    (new, new_tags), lines = rule.form.translation, []
    opening = f"{rule.form.word[0]}: {new}"
    if rule.replaced:
        old, old_tags = rule.replaced
        opening += f" for {old}" if new != old else f" as {new_tags} for {old_tags}"
        place = "in the parallel text" if rule.tried is None else f"of {rule.tried:,} tried"
        opening += f". Changes {rule.changes:,} of {rule.frequency:,};"
        opening += f" {place}, {rule.better:,} better and {rule.worse:,} worse"
    if rule.others:
        lines.append("others: " + "; ".join(f"{lemma} ({tags})" for lemma, tags in rule.others))
    for example in rule.examples:
        lines += [f"{label + ':':<8}{text}" for label, text in example._asdict().items()]
    return NEXT_LINE.join([f" {opening}.{ACCEPTED * rule.is_accepted}", *lines]) + " "


def comment(text: str) -> etree._Element:
    """Return an XML comment with this text, with a space for each character that XML forbids, and inside `--`."""
    return etree.Comment(re.sub("-(?=-)", "- ", _NOT_XML.sub(" ", text)))


def _element(rule: CountedRule) -> etree._Element:
    """Return the <rule> element, with a <match> for each word from the first of its context to the last.

    The word's own <match> holds the <select>. A gap in the context gets an empty <match>, which fits any word.
    """
    element = etree.Element("rule", weight=str(rule.weight))
    patterns = dict(rule.form.matches)
    for distance in range(min(patterns), max(patterns) + 1):
        match = etree.SubElement(element, "match", attributes(patterns.get(distance, ("", ""))))
        if distance == 0:
            etree.SubElement(match, "select", attributes(rule.form.translation))
    return element


def attributes(words: LemmaAndTags) -> dict[str, str]:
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
