"""Finds forms with a changed stem, such as `cuentan` for the regular `*contan`.

As in Cucerzan and Yarowsky (2002, section 3), words of the text are matched to generated forms by a weighted
Levenshtein distance whose costs are re-estimated. The ending must match exactly and so must the start, which
here is the first letter. The formula for the costs is ours.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from math import exp, log
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from mtpos_bootstrap.edit_distance import Alignment, Edit, difference, weighted_distance
from mtpos_bootstrap.inflection import Analysis, Lexeme, ParadigmName, Paradigms

# Only rich paradigms show enough forms of one stem to tell a change from a different word.
_MIN_PARADIGM_RULES = 9
_MIN_STEM_LETTERS = 3
# A stem is compared with so many of the nearest lexemes, which must be within so many plain edits of it.
_MAX_NEAR_LEXEMES = 20
_MAX_PLAIN_EDITS = 2
_MAX_CHANGED_LETTERS = 2

# The constants of the formula in `_estimate_costs`, and how often it is applied.
_COST_ROUNDS = 2
_MIN_UNEXPLAINED_FORMS = 2
_HIT_DECAY = 4
_MIN_HITS = 1.5
_PRIOR_MISSES = 4
_COST_SCALE, _COST_OFFSET = 3, 1.5
_MIN_EDIT_COST, _MAX_EDIT_COST = 0.5, 8.0

# A match must cost less than this. Its prior is that of its lexeme, times exp(-cost / _PRIOR_DECAY).
_MAX_MATCH_COST = 3.0
_PRIOR_DECAY = 2
# A change is extended to an ending that its stem lacks in the text, if so many stems show it with that ending.
_MIN_STEMS_TO_EXTEND = 2


class _Match(NamedTuple):
    """A stem in the text that may be a changed stem of a lexeme.

    Attributes:
        lexeme: The lexeme, such as the verb `contar`.
        stem: The stem in the text, such as `cuent`.
        change: What turns the lexeme's regular stem into it.
        endings: Those of the lexeme's paradigm that the text has with this stem.
        unexplained: How many of those forms have no other analysis.
    """

    lexeme: Lexeme
    stem: str
    change: Edit
    endings: set[str]
    unexplained: int


def irregular_forms(
    words: Iterable[str], explained: Collection[str], lexemes: dict[Lexeme, float], paradigms: Paradigms
) -> Iterator[tuple[str, Analysis]]:
    """Yield the forms that differ from a regular one in the stem alone, each with an analysis.

    Each stem of the text goes to the lexeme that the cheapest change leads from, and a dearer change lowers the prior.
    Forms that the text lacks are yielded too, if other stems show the same change with their ending.

    Args:
        words: The words of the text.
        explained: The forms that have an analysis already.
        lexemes: The probability of each lexeme.
        paradigms: The paradigms of the lexemes.
    """
    matches = list(_possible_matches(words, explained, lexemes, paradigms))
    alignments = _align_changes(matches, costs={})
    for _ in range(_COST_ROUNDS):
        alignments = _align_changes(matches, _estimate_costs(matches, alignments))
    chosen = _cheapest_matches(matches, alignments)

    stems_with = Counter((m.lexeme.root, m.change, ending) for m in chosen for ending in m.endings)
    for match in chosen:
        lexeme = match.lexeme
        prior = lexemes[lexeme] * exp(-alignments[match.change].cost / _PRIOR_DECAY)
        for rule in paradigms[lexeme.paradigm]:
            is_usual = stems_with[lexeme.root, match.change, rule.inflected] >= _MIN_STEMS_TO_EXTEND
            if rule.inflected in match.endings or is_usual:
                yield match.stem + rule.inflected, Analysis(lexeme.lemma, lexeme.upos, rule.tag, prior)


def _endings_by_stem(words: Iterable[str], paradigms: Paradigms) -> dict[tuple[ParadigmName, str], set[str]]:
    """Return the endings that `words` show for each paradigm and stem.

    Each word is cut in every way into a stem and an ending of a paradigm that has many rules. A stem has at least
    `_MIN_STEM_LETTERS` letters.
    """
    paradigms_with_ending = defaultdict(set)
    for name, rules in paradigms.items():
        if len(rules) >= _MIN_PARADIGM_RULES:
            for rule in rules:
                paradigms_with_ending[rule.inflected].add(name)
    endings = defaultdict(set)
    for word in words:
        for cut in range(_MIN_STEM_LETTERS, len(word) + 1):
            stem, ending = word[:cut], word[cut:]
            for name in paradigms_with_ending.get(ending, ()):
                endings[name, stem].add(ending)
    return endings


def _possible_matches(
    words: Iterable[str], explained: Collection[str], lexemes: Iterable[Lexeme], paradigms: Paradigms
) -> Iterator[_Match]:
    """Yield a match between each stem that has an unexplained form and each lexeme whose stem is near it.

    The two stems must share their paradigm and first letter, and differ in one run of at most two letters.
    """
    stems_by_initial: dict[tuple[ParadigmName, str], list[str]] = defaultdict(list)
    for lexeme in lexemes:
        stems_by_initial[lexeme.paradigm, lexeme.stem[0]].append(lexeme.stem)

    for (paradigm, stem), endings in sorted(_endings_by_stem(words, paradigms).items()):
        unexplained = sum(stem + ending not in explained for ending in endings)
        if not unexplained:
            continue
        upos, root = paradigm
        for regular_stem in _near_stems(stem, stems_by_initial.get((paradigm, stem[0]), [])):
            change = difference(regular_stem, stem)
            if max(len(change.old), len(change.new)) <= _MAX_CHANGED_LETTERS:
                yield _Match(Lexeme(regular_stem + root, upos, root), stem, change, endings, unexplained)


def _near_stems(stem: str, others: list[str]) -> list[str]:
    """Return those of `others` that are within a few edits of `stem`, nearest first, without the stem itself.

    Only the `_MAX_NEAR_LEXEMES` nearest are considered.
    """
    found = process.extract(
        stem, others, scorer=Levenshtein.distance, score_cutoff=_MAX_PLAIN_EDITS, limit=_MAX_NEAR_LEXEMES
    )
    return [other for other, _, _ in found if other != stem]


def _align_changes(matches: list[_Match], costs: dict[Edit, float]) -> dict[Edit, Alignment]:
    """Return the cheapest edits under `costs` for each distinct change of stem among the matches."""
    changes = {match.change for match in matches}
    return {change: weighted_distance(change.old, change.new, costs) for change in changes}


def _estimate_costs(matches: list[_Match], alignments: dict[Edit, Alignment]) -> dict[Edit, float]:
    """Return a new cost for each edit that the matches support often enough.

    An edit is cheap if, where it could apply, it often gives a stem with several unexplained forms.

        cost = -3 log(hits / (tries + 4)) - 1.5

    Each match that could be this one edit is a try. If it has several such forms it is also a hit: a whole one while
    the edit is free, and nearer to a half the more it costs. Costs are kept within fixed bounds.
    """
    tries: Counter[Edit] = Counter()
    hits: dict[Edit, float] = defaultdict(float)
    for match in matches:
        change, alignment = match.change, alignments[match.change]
        # A change into two letters starts out cheaper as two edits, and needs the chance to become one.
        if len(alignment.edits) == 1 or (change.old and len(change.new) == 2):
            tries[change] += 1
            if match.unexplained >= _MIN_UNEXPLAINED_FORMS:
                hits[change] += (1 + exp(-alignment.cost / _HIT_DECAY)) / 2
    return {edit: _edit_cost(hits[edit], tries[edit]) for edit in hits if hits[edit] > _MIN_HITS}


def _edit_cost(hits: float, tries: int) -> float:
    """Return an edit's cost, which falls as its share of hits rises, and is kept within fixed bounds."""
    cost = -_COST_SCALE * log(hits / (tries + _PRIOR_MISSES)) - _COST_OFFSET
    return max(_MIN_EDIT_COST, min(_MAX_EDIT_COST, cost))


def _cheapest_matches(matches: list[_Match], alignments: dict[Edit, Alignment]) -> list[_Match]:
    """Return the cheapest match for each stem and part of speech, if it costs less than `_MAX_MATCH_COST`."""
    cheapest: dict[tuple[str, str], _Match] = {}
    for match in matches:
        key = match.stem, match.lexeme.upos
        to_beat = alignments[cheapest[key].change].cost if key in cheapest else _MAX_MATCH_COST
        if alignments[match.change].cost < to_beat:
            cheapest[key] = match
    return list(cheapest.values())
