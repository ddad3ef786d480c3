"""Applies transfer rules from left to right, the longest pattern first."""

from __future__ import annotations

import re
from functools import lru_cache, partial
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.from_source.stage import Step
from mtpos.pairs.from_source.t1x.definitions import CategoryItem
from mtpos.pairs.from_source.t1x.rule_match import Rejected, RuleMatch
from mtpos.pairs.from_source.t1x.rules import RuleFile, TransferRule
from mtpos.pairs.from_source.units import BLANKS, UNITS
from mtpos.text.stream import split_fields, split_text

_LEXICAL_FORM = re.compile(r"(?P<lemma>(?:[^\\<]|\\.)*)(?:<(?P<tags>.*)>)?", re.DOTALL)
_MAX_REMEMBERED_UNITS = 100_000
_MAX_REMEMBERED_TAGS = 10_000


class _LookedUpWord(NamedTuple):
    """A unit after bilingual look-up: its source form, its first translation, and the categories it is in."""

    unit: str
    source: str
    target: str
    categories: frozenset[str]


class _PatternTree(dict[str, "_PatternTree"]):
    """A prefix tree of categories. `rules` are those whose pattern ends here."""

    def __init__(self) -> None:
        self.rules: list[TransferRule] = []


class Transfer:
    def __init__(self, rule_file: RuleFile) -> None:
        self._rule_file = rule_file
        self._patterns = _PatternTree()
        for rule in rule_file.rules:
            node = self._patterns
            for category in rule.pattern:
                node = node.setdefault(category, _PatternTree())
            node.rules.append(rule)
        self._items_with_tags = lru_cache(maxsize=_MAX_REMEMBERED_TAGS)(self._find_items_with_tags)
        self._word = lru_cache(maxsize=_MAX_REMEMBERED_UNITS)(self._read_word)

    def make_step(self) -> Step:
        """A step with its own variables, at their initial values."""
        return partial(self._step, dict(self._rule_file.variables))

    def _step(self, variables: dict[str, str], text: str, finish: bool) -> tuple[str, int]:
        pieces, used = split_text(text)
        # Word i stands between the blanks i and i + 1.
        words, blanks = list(map(self._word, pieces[UNITS])), pieces[BLANKS]
        output = [blanks[0]]
        start = 0
        while start < len(words):
            rules, needs_more = self._matching_rules(words, start)
            if needs_more and not finish:
                used -= sum(len(f"^{word.unit}$") for word in words[start:])
                used -= sum(map(len, blanks[start + 1 :]))
                break
            written, start = _apply_first(rules, words, blanks, start, variables)
            output += [written, blanks[start]]
        return "".join(output), used

    def _matching_rules(self, words: list[_LookedUpWord], start: int) -> tuple[list[TransferRule], bool]:
        """The rules that match from `start` on, best first; and whether the words ran out in a pattern."""
        rules: list[TransferRule] = []
        nodes = [self._patterns]
        for position in range(start, len(words)):
            categories = words[position].categories
            nodes = [node[category] for node in nodes for category in categories if category in node]
            if not nodes:
                break
            for node in nodes:
                rules += node.rules
        if len(rules) > 1:
            rules.sort(key=_longest_then_earliest)
        return rules, bool(nodes)

    def _read_word(self, unit: str) -> _LookedUpWord:
        source, *translations = split_fields(unit)
        return _LookedUpWord(
            unit, source, translations[0] if translations else "", self._categories_of(source)
        )

    def _categories_of(self, lexical_form: str) -> frozenset[str]:
        form = _LEXICAL_FORM.fullmatch(lexical_form)
        if not form:
            return frozenset()
        lemma, dotted_tags = form["lemma"].lower(), (form["tags"] or "").replace("><", ".")
        return frozenset(
            item.category for item in self._items_with_tags(dotted_tags) if item.lemma.match(lemma)
        )

    def _find_items_with_tags(self, dotted_tags: str) -> list[CategoryItem]:
        return [item for item in self._rule_file.category_items if item.tags.match(dotted_tags)]


def _longest_then_earliest(rule: TransferRule) -> tuple[int, int]:
    return -len(rule.pattern), rule.number


def _apply_first(
    rules: list[TransferRule],
    words: list[_LookedUpWord],
    blanks: list[str],
    start: int,
    variables: dict[str, str],
) -> tuple[str, int]:
    """What the first rule that does not reject its words writes, and the position after those words.

    Without such a rule, one word is replaced by its translation.
    """
    for rule in rules:
        end = start + len(rule.pattern)
        forms = [[word.source, word.target] for word in words[start:end]]
        match = RuleMatch(forms, blanks[start + 1 : end], variables)
        try:
            rule.action(match)
        except Rejected:
            continue
        except RecursionError:
            cure = "Look for a macro that calls itself."
            raise UserError(f"rule {rule.number} nests too deeply", cure) from None
        # Formatting that the rule did not place is not lost.
        unplaced = [blank for blank in match.blanks if blank != " "]
        return "".join(match.output + unplaced), end
    target = words[start].target
    return f"^{target}$" if target else "", start + 1
