"""Finds the words that still have several translations in a bilingual stream, `^source/target/target$`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from mtpos.text.letters import simple_lower
from mtpos.text.stream import BLANKS, UNITS, split_fields, split_text
from mtpos.training.selection.trials import Pattern

# Rules see this many words on each side, and this many are translated.
RULE_REACH, _TRANSLATED_REACH = 2, 3
# What a rule can name: lrx-comp takes `*` for a wildcard and a dot for the end of a tag, and cannot select an escape.
_NAMEABLE = re.compile(r"([^\\<*\x00-\x1f]+)((?:<[^<>\\.*+\s]+>)+)")


class _Form(NamedTuple):
    lemma: str
    tags: tuple[str, ...]

    def pattern(self, length: int | None = 1) -> Pattern:
        """With this many of its tags. In a rule, `n.*` does not match a bare `n`."""
        shown = self.tags[:length]
        return Pattern(self.lemma, ".".join(shown) + ".*" * (len(shown) < len(self.tags)))


def _form(field: str) -> _Form | None:
    if not (found := _NAMEABLE.fullmatch(field)):
        return None
    # lrx-proc changes case a letter at a time, and a capital in a rule matches only itself.
    lemma = simple_lower(found[1])
    return _Form(lemma, tuple(found[2][1:-1].split("><")))


class _Unit(NamedTuple):
    """`first` is the unit as transfer takes it, and `options` has it with each translation that a rule can select."""

    source: _Form | None
    first: str
    options: dict[Pattern, str]


@lru_cache(maxsize=100_000)
def _read_unit(text: str) -> _Unit:
    source, *targets = split_fields(text)
    first = f"^{'/'.join([source, *targets[:1]])}$"
    forms = list(map(_form, targets)) if len(targets) > 1 else [None]
    options: dict[Pattern, str] = {}
    if forms[0]:
        named = list(filter(None, forms))
        for form, target in zip(forms, targets, strict=True):
            if form and (pattern := _telling_pattern(form, named)):
                options.setdefault(pattern, f"^{source}/{target}$")
    return _Unit(_form(source), first, options if len(options) > 1 else {})


def _telling_pattern(form: _Form, rivals: Sequence[_Form]) -> Pattern:
    """The shortest that matches none of the other translations."""
    others = [rival.tags for rival in rivals if rival.lemma == form.lemma and rival != form]
    lengths = range(1, len(form.tags))
    return form.pattern(next((n for n in lengths if all(tags[:n] != form.tags[:n] for tags in others)), None))


class _Passage(NamedTuple):
    """`blanks` has the one after each unit."""

    units: list[_Unit]
    blanks: list[str]


class Occurrence(NamedTuple):
    """`present` is the translation that the pair takes now."""

    passage: _Passage
    place: int
    present: Pattern

    def _window(self) -> range:
        """It stays inside the sentence."""
        units, begin, end = self.passage.units, self.place, self.place + 1
        while begin > max(0, self.place - _TRANSLATED_REACH) and not _ends_sentence(units[begin - 1]):
            begin -= 1
        while end <= min(len(units) - 1, self.place + _TRANSLATED_REACH) and not _ends_sentence(
            units[end - 1]
        ):
            end += 1
        return range(begin, end)

    @property
    def starts_sentence(self) -> bool:
        begin = self._window().start
        return not begin or _ends_sentence(self.passage.units[begin - 1])

    def streams(self) -> dict[Pattern, str]:
        """For each translation, the words around it as transfer takes them."""
        (units, blanks), window = self.passage, self._window()
        before = "".join(units[i].first + blanks[i] for i in range(window.start, self.place))
        after = "".join(blanks[i - 1] + units[i].first for i in range(self.place + 1, window.stop))
        return {translation: before + unit + after for translation, unit in units[self.place].options.items()}

    def context(self) -> dict[int, Pattern]:
        """As in `Trials.contexts`."""
        units, context = self.passage.units, {}
        for step in (-1, 1):
            for place in range(self.place, self.place + step * (RULE_REACH + 1), step):
                if not (0 <= place < len(units) and (form := units[place].source)):
                    break
                context[place - self.place] = form.pattern(None if place == self.place else 1)
        return context


def _ends_sentence(unit: _Unit) -> bool:
    return unit.source is not None and "sent" in unit.source.tags


def find_occurrences(
    streams: Sequence[str], settled: Sequence[str] | None
) -> dict[Pattern, list[Occurrence]]:
    """By source word, in the order of the text.

    The pair takes the first translation: in `settled` if that is given, the same streams after its own rules.
    """
    found = defaultdict(list)
    for stream, after_rules in zip(streams, settled or streams, strict=True):
        pieces = split_text(stream)[0]
        blanks = [" " if blank else "" for blank in pieces[BLANKS][1:]]
        passage = _Passage(list(map(_read_unit, pieces[UNITS])), blanks)
        taken = list(map(_read_unit, split_text(after_rules)[0][UNITS])) if settled else passage.units
        if len(taken) != len(passage.units):
            continue
        if settled:
            passage.units[:] = [
                unit._replace(first=own.first) for unit, own in zip(passage.units, taken, strict=True)
            ]
        for place, unit in enumerate(passage.units):
            if unit.options and unit.source:
                present = next((option for option, text in unit.options.items() if text == unit.first), None)
                if present:
                    found[unit.source.pattern()].append(Occurrence(passage, place, present))
    return found
