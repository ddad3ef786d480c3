"""Reads a TSX tagset. Stock trains from many files that break its DTD; they mean here what they mean there."""

from __future__ import annotations

from collections.abc import Iterator
from unicodedata import normalize

from lxml import etree

from mtpos.base.messages import log
from mtpos.files.inputs import FilePath
from mtpos.files.xml_files import Element, XmlFile
from mtpos.models.hmm.pattern_tagset import BUILT_IN, Item, PatternTagset
from mtpos.models.hmm.tagset import MAX_STATES

# A pattern has an item for each joined part of an analysis.
LabelPattern = list[Item]

# Each `label-item` multiplies the patterns of its sequence, so a short file could fill the memory.
_MAX_ITEMS = 2_000_000
_SECTIONS = ("tagset", "forbid", "enforce-rules", "preferences", "discard-on-ambiguity")
_CONTENTS = {"def-label": "tags-item", "def-mult": "sequence"}


def read_tsx(path: FilePath, encoding: str | None = None) -> PatternTagset:
    """Return the tagset in the TSX file at `path`, with its forbid, enforce, prefer and discard rules.

    Faults that stock tolerates give a warning, and others raise `UserError`.
    """
    reader = _TsxReader(XmlFile(path, ["tagger"], encoding, keep_entities=True))
    return PatternTagset(
        reader.labels,
        [*reader.forbidden(), *reader.not_enforced()],
        reader.tag_rules("preferences", "prefer"),
        reader.tag_rules("discard-on-ambiguity", "discard"),
    )


class _TsxReader:
    """A reader of one TSX file. Making it reads the `labels`, and its methods read the rules."""

    def __init__(self, xml: XmlFile) -> None:
        self._xml = xml
        self._sections = self._find_sections()
        self._item_count = 0
        self.labels: dict[str, list[LabelPattern]] = {
            name: [[("", tags)]] if tags else [] for name, tags in BUILT_IN.items()
        }
        for element in self._entries("tagset", *_CONTENTS):
            self._define(element)
        if len(self.labels) == len(BUILT_IN):
            self._warn(xml.root, "the tagset defines no label, so all words are alike")

    def _warn(self, element: Element, message: str) -> None:
        """Log a warning that names the file and the line of `element`."""
        log.warning("%s, line %s: %s", self._xml.path, element.sourceline, message)

    def _attribute(self, element: Element, name: str) -> str:
        """Return the element's attribute `name`. If it is missing, warn and return ""."""
        if name not in element.attrib:
            self._warn(element, f"<{element.tag}> lacks the attribute {name}, which is taken as empty")
        return element.get(name, "")

    def _find_sections(self) -> list[Element]:
        """Return the top-level elements that stock reads.

        After the tagset, stock stops at the first element that is unknown, repeated or too late. That gives a warning.
        Raise `UserError` if there is no <tagset>.
        """
        root = self._xml.root
        tagset = root.find("tagset")
        if tagset is None:
            raise self._xml.fault(root, "there is no <tagset>", "Add one, with <def-label> elements.")
        sections = self._xml.children(root, *_SECTIONS)
        found = [next(sections) for _ in range(root.index(tagset) + 1)]
        for element in tagset.itersiblings():
            if element.tag not in _SECTIONS[_SECTIONS.index(found[-1].tag) + 1 :]:
                order = ", ".join(_SECTIONS)
                self._warn(element, f"the rest is ignored, as in stock; the sections go in the order {order}")
                break
            found.append(element)
        return found

    def _entries(self, section: str, *allowed: str) -> Iterator[Element]:
        """Yield the children of the section with this name, and refuse any whose tag is not `allowed`."""
        for element in self._sections:
            if element.tag == section:
                yield from self._xml.children(element, *allowed)

    def _define(self, definition: Element) -> None:
        """Add the label of a `def-label` or `def-mult` to `labels`, with its patterns.

        Raise `UserError` if the label is defined already, or if there are too many labels.
        """
        name = self._attribute(definition, "name")
        if name in self.labels or len(self.labels) >= MAX_STATES - 10:
            problem = "is defined twice" if name in self.labels else "is one too many"
            raise self._xml.fault(definition, f"the label {name} {problem}")
        self.labels[name] = []
        self._add_patterns(self.labels[name], definition)

    def _add_patterns(self, patterns: list[LabelPattern], definition: Element) -> None:
        """Append the patterns of a label's definition to `patterns`.

        As in stock, a definition inside another loses its name and ends the outer one; any after it stand alone.
        """
        is_open = True
        for child in self._xml.children(definition, _CONTENTS[definition.tag], *_CONTENTS):
            if child.tag == "sequence":
                patterns += self._expand(child)
            elif child.tag == "tags-item":
                patterns += [[self._item(item)] for item in child.iter("tags-item")]
            elif is_open:
                self._warn(child, f"this <{child.tag}> is inside another, and counts as part of that one")
                self._add_patterns(patterns, child)
                is_open = False
            else:
                self._define(child)

    def _item(self, element: Element) -> Item:
        """Return the lemma and the tags of a `tags-item`. Empty tags become `*`."""
        return normalize("NFC", element.get("lemma", "")), self._attribute(element, "tags") or "*"

    def _expand(self, sequence: Element) -> list[LabelPattern]:
        """Return the patterns of a `sequence`: every combination of the patterns of its parts.

        As in stock, the sequence starts afresh after a part that has no patterns. Stray markup is ignored with a
        warning. Raise `UserError` if the file's patterns grow past `_MAX_ITEMS` parts.
        """
        patterns: list[LabelPattern] = []
        for part in sequence.iterdescendants():
            if part.tag not in ("tags-item", "label-item"):
                self._warn(part, "a sequence holds <tags-item> and <label-item>; other markup is ignored")
                continue
            starts = patterns or [[]]
            endings = [[self._item(part)]] if part.tag == "tags-item" else self._patterns_of(part)
            size = len(endings) * sum(map(len, starts)) + len(starts) * sum(map(len, endings))
            if self._item_count + size > _MAX_ITEMS:
                cause = f"the combinations of the sequences have more than {_MAX_ITEMS:,} parts in all"
                raise self._xml.fault(sequence, cause, "Use a <tags-item> with `*` in place of a long label.")
            patterns = [start + ending for start in starts for ending in endings]
        self._item_count += sum(map(len, patterns))
        return patterns

    def _patterns_of(self, label_item: Element) -> list[LabelPattern]:
        """Return the patterns of the label that a `label-item` names, and warn if it has none.

        A built-in label counts as having none, as does one that is not yet defined.
        """
        name = self._attribute(label_item, "label")
        # Stock gives the built-in labels their patterns only after it has read the file.
        patterns = [] if name in BUILT_IN else self.labels.get(name, [])
        if not patterns:
            problem = "is empty or built in" if name in self.labels else "is not defined before this"
            self._warn(label_item, f"the label {name} {problem}, so the sequence is ignored up to here")
        return patterns

    def _label(self, element: Element) -> str | None:
        """Return the label that the element names. If it is not defined, warn and return None."""
        name = self._attribute(element, "label")
        if name not in self.labels:
            self._warn(element, f"the label {name} is not defined, and is ignored")
            return None
        return name

    def forbidden(self) -> Iterator[tuple[str, str]]:
        """Yield the pairs of labels that the `forbid` section says may not follow each other.

        A lone label is paired with itself, and a rule with an undefined label is skipped; both give a warning. Raise
        `UserError` for a rule with no label or more than two.
        """
        for rule in self._entries("forbid", "label-sequence"):
            items = self._xml.children(rule, "label-item")
            names = [self._label(item) for child in items for item in child.iter("label-item")]
            if len(names) not in (1, 2):
                raise self._xml.fault(rule, f"a forbidden sequence has two labels, and this has {len(names)}")
            if len(names) == 1:
                # Stock takes the end tag of a lone <label-item> for the second item.
                self._warn(rule, "this sequence has one label, which is taken to be the second too")
            first, second = names[0], names[-1]
            if first is not None and second is not None:
                yield first, second

    def not_enforced(self) -> Iterator[tuple[str, str]]:
        """Yield the pairs of labels that `enforce-after` rules out. A rule allows each item since the rule before.

        The pairs are the rule's label with each label that it does not allow. A rule that is empty, or whose label is
        not defined, is skipped with a warning.
        """
        tags = ("enforce-after", "label-set", "label-item")
        allowed: set[str | None] = set()
        for entry in self._entries("enforce-rules", *tags):
            for _, element in etree.iterwalk(entry, events=("end",), tag=tags):
                contents = list(self._xml.children(element, *tags))
                if element.tag == "label-item":
                    allowed.add(self._label(element))
                elif element.tag == "enforce-after" and not contents:
                    self._warn(element, "this rule is empty, and is ignored")
                elif element.tag == "enforce-after":
                    if (first := self._label(element)) is not None:
                        yield from [(first, name) for name in self.labels if name not in allowed]
                    allowed = set()

    def tag_rules(self, section: str, tag: str) -> list[str]:
        """Return the tags of each `prefer` or `discard` rule in `section`, as stock stores them: `<vblex><*><sg>`."""
        rules = [rule for entry in self._entries(section, tag) for rule in entry.iter(tag)]
        return [f"<{self._attribute(rule, 'tags').replace('.', '><')}>" for rule in rules]
