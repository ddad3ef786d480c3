"""Applies transfer rules from left to right, the longest pattern first."""

from __future__ import annotations

import re
from functools import lru_cache, partial
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs.from_source.stage import Step
from mtpos.pairs.from_source.t1x.definitions import CategoryItem
from mtpos.pairs.from_source.t1x.rule_match import BOUND, NO_WORD, TARGET, Rejected, RuleMatch, Variables
from mtpos.pairs.from_source.t1x.rules import RuleFile, TransferRule
from mtpos.pairs.from_source.word_bound import split_off_bound
from mtpos.text.letters import simple_lower
from mtpos.text.stream import BLANKS, UNITS, split_fields, split_text

_LEXICAL_FORM = re.compile(r"(?P<lemma>(?:[^\\<]|\\.)*)(?:<(?P<tags>[^>]*(?:><[^>]*)*)>)?", re.DOTALL)
_MAX_REMEMBERED_UNITS = 100_000
_MAX_REMEMBERED_TAGS = 10_000


class _LookedUpWord(NamedTuple):
    """A unit after bilingual look-up: its three sides, and the categories that it is in."""

    sides: list[str]
    categories: frozenset[str]


class _RuleTree(dict[str, "_RuleTree"]):
    """A prefix tree of categories. `rules` are those whose pattern ends here."""

    def __init__(self) -> None:
        self.rules: list[TransferRule] = []


class Transfer:
    """The stage that applies a file of transfer rules to the output of bilingual look-up."""

    def __init__(self, rule_file: RuleFile) -> None:
        self._rule_file = rule_file
        self._patterns = _RuleTree()
        for rule in rule_file.rules:
            node = self._patterns
            for category in rule.pattern:
                node = node.setdefault(category, _RuleTree())
            node.rules.append(rule)
        self._items_with_tags = lru_cache(maxsize=_MAX_REMEMBERED_TAGS)(self._find_items_with_tags)
        self._word = lru_cache(maxsize=_MAX_REMEMBERED_UNITS)(self._read_word)

    def make_step(self) -> Step:
        """Return a step function for one segment, with fresh variables at their initial values."""
        return partial(self._step, Variables(dict(self._rule_file.variables), {}))

    def _step(self, variables: Variables, text: str, finish: bool) -> tuple[str, int]:
        """Apply the rules to as much of `text` as is settled.

        Return the output, and the number of characters used.
        """
        pieces, used = split_text(text)
        # Word i stands between the blanks i and i + 1.
        words = list(map(self._word, pieces[UNITS]))
        blanks, bounds = map(list, zip(*map(split_off_bound, pieces[BLANKS]), strict=True))
        output, start = [], 0
        while start < len(words):
            rules, needs_more = self._matching_rules(words, start)
            if needs_more and not finish:
                break
            end = start + max((len(rule.pattern) for rule in rules), default=1)
            fields = [
                [*word.sides, bound] for word, bound in zip(words[start:end], bounds[start:end], strict=True)
            ]
            written, taken = _apply_first(rules, fields, blanks[start + 1 : end], variables)
            output += [blanks[start], written]
            start += taken
        if finish:
            return "".join(output) + pieces[-1], used
        # The last blank waits too, since it may be bound to a word that is yet to come.
        return "".join(output), sum(map(len, pieces[: 2 * start])) + start * len("^$")

    def _matching_rules(self, words: list[_LookedUpWord], start: int) -> tuple[list[TransferRule], bool]:
        """Return the rules that match from `start` on, best first, and whether the words ran out in a pattern."""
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
        """Split a unit into its source, target and reference sides, and find the categories of its source."""
        # The third side is the second translation, where apertium-anaphora has not put one there.
        sides = [*split_fields(unit), *NO_WORD][:BOUND]
        return _LookedUpWord(sides, self._categories_of(sides[0]))

    def _categories_of(self, lexical_form: str) -> frozenset[str]:
        """Return the names of the categories (<def-cat>) that a lexical form is in."""
        form = _LEXICAL_FORM.fullmatch(lexical_form)
        if not form:
            return frozenset()
        lemma, dotted_tags = simple_lower(form["lemma"]), (form["tags"] or "").replace("><", ".")
        return frozenset(
            item.category for item in self._items_with_tags(dotted_tags) if item.lemma.match(lemma)
        )

    def _find_items_with_tags(self, dotted_tags: str) -> list[CategoryItem]:
        """Return the category items whose pattern of tags matches, whatever their lemma."""
        return [item for item in self._rule_file.category_items if item.tags.match(dotted_tags)]


def _longest_then_earliest(rule: TransferRule) -> tuple[int, int]:
    """Return a sort key that puts the longest pattern first, and among equals the earliest rule."""
    return -len(rule.pattern), rule.number


def _apply_first(
    rules: list[TransferRule], words: list[list[str]], blanks: list[str], variables: Variables
) -> tuple[str, int]:
    """Apply the first of the `rules` that does not reject the words. Return its output, and how many it takes.

    Without such a rule, one word is replaced by its translation. What a rule writes before it rejects stays. A rule
    that rejects with shifting drops one word. Formatting that a rule does not place follows its output.
    """
    output: list[str] = []
    for rule in rules:
        size = len(rule.pattern)
        match = RuleMatch([word.copy() for word in words[:size]], blanks[: size - 1], variables)
        match.output = output
        try:
            rule.action(match)
        except Rejected as rejection:
            if rejection.is_shifting:
                return "".join(output), 1
            continue
        except RecursionError:
            cure = "Look for a macro that calls itself."
            raise UserError(f"rule {rule.number} nests too deeply", cure) from None
        # Formatting that the rule did not place is not lost.
        unplaced = [blank for blank in match.blanks if blank != " "]
        return "".join(output + unplaced), size
    target, bound = words[0][TARGET], words[0][BOUND]
    return "".join(output) + (f"{bound}^{target}$" if target else ""), 1
