"""Matches corpus words to regular forms by a weighted Levenshtein distance whose costs are learned."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from math import exp, log

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein, Postfix, Prefix

import mtpos
from mtpos_bootstrap.inflection import Analysis, Lexeme

Edit = tuple[str, str]
_ROUNDS = 3
_MAX_COST = 3.0
_MIN_STEM = 3


def _first_cost(old: str, new: str) -> float:
    """Before anything is learned, only a change of accent is cheap."""
    bare = {unicodedata.normalize("NFD", letter)[:1] for letter in (old, new)}
    return 1.0 if len(bare) == 1 else 4.0


def weighted_distance(old: str, new: str, costs: dict[Edit, float]) -> tuple[float, tuple[Edit, ...]]:
    """The cheapest edits from `old` to `new`. An edit changes a letter or none into none, one or two."""

    @cache
    def rest(i: int, j: int) -> tuple[float, tuple[Edit, ...]]:
        options = []
        for a, b in ((1, 1), (1, 0), (0, 1), (1, 2)):
            if i + a <= len(old) and j + b <= len(new):
                edit, (cost, edits) = (old[i : i + a], new[j : j + b]), rest(i + a, j + b)
                own = 0.0 if edit[0] == edit[1] else costs.get(edit) or _first_cost(*edit) + (b == 2) * 3.5
                options.append((cost + own, (edit, *edits) if own else edits))
        return min(options, default=(0.0, ()))

    return rest(0, 0)


def _difference(old: str, new: str) -> Edit:
    start = Prefix.similarity(old, new)
    end = Postfix.similarity(old[start:], new[start:])
    return old[start : len(old) - end], new[start : len(new) - end]


def irregular_forms(
    words: Collection[str],
    regular: Collection[str],
    lexemes: dict[Lexeme, float],
    paradigms: dict[tuple[str, str], list[mtpos.Rule]],
) -> Iterator[tuple[str, Analysis]]:
    """Forms that differ from a regular one in the stem alone, and share its first letter.

    A changed stem also gives the forms that the text lacks, where other words show that change with that ending.
    """
    by_ending = defaultdict(set)
    for key, rules in paradigms.items():
        # Only rich paradigms show enough forms of one stem to tell a change from a different word.
        for rule in rules if len(rules) > 8 else ():
            by_ending[rule.inflected].add(key)
    stems: dict[tuple[object, str], dict[str, Lexeme]] = defaultdict(dict)
    for lexeme in lexemes:
        stems[(lexeme.upos, lexeme.root), lexeme.stem[0]][lexeme.stem] = lexeme
    seen: dict[tuple[tuple[str, str], str], set[str]] = defaultdict(set)
    for word in words:
        for cut in range(_MIN_STEM, len(word) + 1):
            for key in by_ending.get(word[cut:], ()):
                seen[key, word[:cut]].add(word[cut:])

    names = {group: list(listed) for group, listed in stems.items()}
    pairs = [
        (stems[key, stem[0]][known], stem, _difference(known, stem), sorted(endings))
        for (key, stem), endings in sorted(seen.items())
        if (key, stem[0]) in names and (unexplained := sum(stem + e not in regular for e in endings))
        for known, edits, _ in process.extract(
            stem, names[key, stem[0]], scorer=Levenshtein.distance, score_cutoff=2, limit=20
        )
        if edits and unexplained and max(map(len, _difference(known, stem))) <= 2
    ]
    costs: dict[Edit, float] = {}
    for _ in range(_ROUNDS):
        found = {change: weighted_distance(*change, costs) for change in {pair[2] for pair in pairs}}
        # An edit is cheap if, where it could apply, it often gives a stem with several forms unexplained.
        hits: dict[tuple[str, str], float] = defaultdict(float)
        tries: Counter = Counter()
        for _, stem, change, endings in pairs:
            if len(found[change][1]) == 1 or (change[0] and len(change[1]) == 2):
                support = sum(stem + ending not in regular for ending in endings)
                tries[change] += 1
                hits[change] += (support > 1) * (0.5 + 0.5 * exp(-found[change][0] / 4))
        costs = {
            edit: max(0.5, min(8.0, _learned_cost(hits[edit], tries[edit])))
            for edit in tries
            if hits[edit] > 1.5
        }

    best: dict[tuple[str, str], tuple[float, Lexeme, Edit, list[str]]] = {}
    for lexeme, stem, change, endings in pairs:
        cost = found[change][0]
        if cost < min(_MAX_COST, best.get((stem, lexeme.upos), (_MAX_COST,))[0]):
            best[stem, lexeme.upos] = cost, lexeme, change, endings
    uses = Counter(
        (lexeme.root, change, ending) for _, lexeme, change, endings in best.values() for ending in endings
    )
    for (stem, _), (cost, lexeme, change, endings) in best.items():
        for rule in paradigms[lexeme.upos, lexeme.root]:
            if rule.inflected in endings or uses[lexeme.root, change, rule.inflected] > 1:
                yield (
                    stem + rule.inflected,
                    Analysis(lexeme.lemma, lexeme.upos, rule.tag, lexemes[lexeme] * exp(-cost / 2)),
                )


def _learned_cost(hits: float, tries: float) -> float:
    return -3 * log(hits / (tries + 4)) - 1.5
