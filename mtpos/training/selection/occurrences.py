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

# Rules see this many words on each side, and as many are translated.
RULE_REACH = 2
# A rule can name only these forms.
# lrx-comp takes `*` for a wildcard and a dot for the end of a tag, and cannot select an escape.
_NAMEABLE = re.compile(r"([^\\<*\x00-\x1f]+)((?:<[^<>\\.*+\s]+>)+)")


class _LexicalForm(NamedTuple):
    """A lower-case lemma with its tags."""

    lemma: str
    tags: tuple[str, ...]

    def pattern(self, length: int | None = 1) -> Pattern:
        """Return the form as a rule names it: its lemma and its first `length` tags, or all its tags for None.

        `.*` is added only if tags were cut off, since `n.*` does not match a bare `n`.
        """
        shown = self.tags[:length]
        return Pattern(self.lemma, ".".join(shown) + ".*" * (len(shown) < len(self.tags)))


def _read_form(field: str) -> _LexicalForm | None:
    """Return the lower-case lemma and the tags of one field of a unit, or None if no rule could name it.

    That is so if it has no tags, or has an escape or a `*`.
    """
    if not (found := _NAMEABLE.fullmatch(field)):
        return None
    # lrx-proc changes case a letter at a time, and a capital in a rule matches only itself.
    lemma = simple_lower(found[1])
    return _LexicalForm(lemma, tuple(found[2][1:-1].split("><")))


# A source word, and the lemma and category of each of its translations that a rule could name.
Entry = tuple[Pattern, tuple[tuple[str, str], ...]]


class _BilingualUnit(NamedTuple):
    """A word with its translations.

    `first` is the unit as transfer takes it, and `options` has it with each translation that a rule can select.
    """

    source: _LexicalForm | None
    first: str
    options: dict[Pattern, str]
    entry: Entry


@lru_cache(maxsize=100_000)
def _read_unit(text: str) -> _BilingualUnit:
    """Parse `source/target/target`. The result has no options unless a rule could choose between two.

    Translations that no rule could name are left out, and there are no options if the first is such.
    """
    source, *targets = split_fields(text)
    first = f"^{'/'.join([source, *targets[:1]])}$"
    forms = list(map(_read_form, targets)) if len(targets) > 1 else [None]
    options: dict[Pattern, str] = {}
    if forms[0]:
        named = list(filter(None, forms))
        for form, target in zip(forms, targets, strict=True):
            if form and (pattern := _telling_pattern(form, named)):
                options.setdefault(pattern, f"^{source}/{target}$")
    word = _read_form(source)
    nameable = (found for target in targets if (found := _NAMEABLE.fullmatch(target)) and target[0] != "@")
    # A lemma keeps its case for the generator, unless it only mirrors the capital of the source word.
    entries = tuple(
        (found[1] if found[2].startswith("<np>") else simple_lower(found[1]), found[2][1:].partition(">")[0])
        for found in nameable
    )
    entry = word.pattern() if word else Pattern(), entries
    return _BilingualUnit(word, first, options if len(options) > 1 else {}, entry)


def _telling_pattern(form: _LexicalForm, rivals: Sequence[_LexicalForm]) -> Pattern:
    """Return the shortest pattern that matches `form` and none of the other translations.

    It has the lemma and at least one tag, or all the tags if no fewer will do.
    """
    others = [rival.tags for rival in rivals if rival.lemma == form.lemma and rival != form]
    lengths = range(1, len(form.tags))
    return form.pattern(next((n for n in lengths if all(tags[:n] != form.tags[:n] for tags in others)), None))


class Passage(NamedTuple):
    """A passage of a bilingual stream: its `units`, the blank after each, and its `number` in the text."""

    units: list[_BilingualUnit]
    blanks: list[str]
    number: int

    def entries(self) -> list[Entry]:
        """Return the source word and the translations of each unit."""
        return [unit.entry for unit in self.units]

    def stream(self) -> str:
        """Return the passage as transfer takes it, with the translations that the pair takes now."""
        return "".join(unit.first + blank for unit, blank in zip(self.units, self.blanks, strict=True))


class Occurrence(NamedTuple):
    """One token that has several translations. `present` is the one that the pair takes now."""

    passage: Passage
    place: int
    present: Pattern

    @property
    def options(self) -> dict[Pattern, str]:
        """The word's unit with each of its translations."""
        return self.passage.units[self.place].options

    def _window(self) -> range:
        """Return the places of this word and of up to `RULE_REACH` on each side, inside its sentence."""
        units, begin, end = self.passage.units, self.place, self.place + 1
        while begin > max(0, self.place - RULE_REACH) and not _ends_sentence(units[begin - 1]):
            begin -= 1
        while end <= min(len(units) - 1, self.place + RULE_REACH) and not _ends_sentence(units[end - 1]):
            end += 1
        return range(begin, end)

    @property
    def starts_sentence(self) -> bool:
        """Whether the words that are translated with this one begin a sentence."""
        begin = self._window().start
        return not begin or _ends_sentence(self.passage.units[begin - 1])

    def streams(self, places: range | None = None) -> dict[Pattern, str]:
        """Return, for each translation, the stream for transfer that has it among the words around this one.

        Those are the words at `places`, or else of `_window`. They each have only the translation that the pair takes.
        """
        (units, blanks, _), window = self.passage, places or self._window()
        before = "".join(units[i].first + blanks[i] for i in range(window.start, self.place))
        after = "".join(blanks[i - 1] + units[i].first for i in range(self.place + 1, window.stop))
        return {translation: before + unit + after for translation, unit in units[self.place].options.items()}

    def context(self) -> dict[int, Pattern]:
        """Return this word and the source words within `RULE_REACH` of it, by their distance, as in `Trials.contexts`.

        This word has all its tags, and the others only their category. Each side stops before a word that no rule can
        name, or at the end of the passage.
        """
        units, context = self.passage.units, {}
        for step in (-1, 1):
            for place in range(self.place, self.place + step * (RULE_REACH + 1), step):
                if not (0 <= place < len(units) and (form := units[place].source)):
                    break
                context[place - self.place] = form.pattern(None if place == self.place else 1)
        return context


def _ends_sentence(unit: _BilingualUnit) -> bool:
    """Return whether the unit's source word has the tag `sent`."""
    return unit.source is not None and "sent" in unit.source.tags


def read_passages(streams: Sequence[str], settled: Sequence[str] | None = None) -> list[Passage]:
    """Return the passages of bilingual streams.

    The pair takes the first translation: in `settled` if that is given, the same streams after its own rules. A passage
    is skipped if those change its number of units.
    """
    passages = []
    for number, (stream, after_rules) in enumerate(zip(streams, settled or streams, strict=True)):
        pieces = split_text(stream)[0]
        units = list(map(_read_unit, pieces[UNITS]))
        if settled:
            taken = list(map(_read_unit, split_text(after_rules)[0][UNITS]))
            if len(taken) != len(units):
                continue
            units = [unit._replace(first=decided.first) for unit, decided in zip(units, taken, strict=True)]
        passages.append(Passage(units, [" " if blank else "" for blank in pieces[BLANKS][1:]], number))
    return passages


def find_occurrences(passages: Sequence[Passage]) -> dict[Pattern, list[Occurrence]]:
    """Return the tokens that have several translations, by source word and in the order of the text.

    A token is skipped if no rule could name it or its present translation. A source word is a lemma with a category.
    """
    found = defaultdict(list)
    for passage in passages:
        for place, unit in enumerate(passage.units):
            if unit.options and unit.source:
                present = next((option for option, text in unit.options.items() if text == unit.first), None)
                if present:
                    found[unit.source.pattern()].append(Occurrence(passage, place, present))
    return found
