"""Finds a pair's agreement features in its tags and its text.

Symbols that take each other's place in tag strings, and do not stand together, are the values of one feature. So
`loc` is a case where it alternates with `gen`, and not where it alternates with `ant`. A feature with no standard
symbol in it counts if neighbouring words of different categories tend to share its value.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from mtpos.base.arrays import number
from mtpos.models.hmm.inflection import CASE, Inflection
from mtpos.models.hmm.symbols import STANDARD_FEATURES
from mtpos.models.hmm.vocabulary import Vocabulary

# Two groups of symbols are one feature if this share of the rarer one's tag strings have a twin in the other.
_MIN_TWINS = 0.3
# Two values may stand together this often for each twin, since a possessor's value can stand beside a noun's.
_MAX_TOGETHER = 0.1
_MIN_AGREEMENT = 0.4
# This many pairs of words are added to the denominator of kappa, so that a few pairs prove little.
_AGREEMENT_PRIOR = 20
_DISTANCES = (1, 2)
# A value is left out if one side has it this much less than the other: it then means "either".
_MIN_BALANCE = 0.1
# In a pair with no standard cases, the largest other feature is taken for case if it has this many values.
_MIN_CASES = 4


def find_inflection(vocabulary: Vocabulary, tokens: np.ndarray) -> Inflection:
    """Return the pair's agreement features, found in the text `tokens` (numbers of the vocabulary's words).

    These are the standard features that occur, with the symbols that alternate with theirs, and any other group of
    alternating symbols in which nearby words agree. If there is no standard case, the largest such group is taken for
    case, provided that it has `_MIN_CASES` values.
    """
    tag_strings = {form.tags for form in vocabulary.forms if not form.tags.startswith("*")}
    groups = _alternating_symbols(sorted(tag_strings))
    features: dict[str, frozenset[str]] = {}
    for name, standard in STANDARD_FEATURES.items():
        if symbols := frozenset[str]().union(*(group for group in groups if not group.isdisjoint(standard))):
            features[name] = symbols.union(standard)
    named = set().union(*features.values())
    nonstandard = [
        group
        for group in groups
        if len(group) > 1
        and group.isdisjoint(named)
        and _agreement(group, vocabulary, tokens) >= _MIN_AGREEMENT
    ]
    for group in sorted(nonstandard, key=len, reverse=True):
        is_case = CASE not in features and len(group) >= _MIN_CASES
        features[CASE if is_case else "/".join(sorted(group))] = group
    return Inflection(features)


def _alternating_symbols(tag_strings: Iterable[str]) -> list[frozenset[str]]:
    """Return all symbols but the categories, in groups whose members take each other's place in tag strings.

    The evidence is *twins*: tag strings that differ in one symbol only. The symbols of each standard feature start as
    one group, and two such groups never merge. Nor do groups whose symbols often stand together.
    """
    in_frame: dict[tuple[tuple[str, ...], ...], list[str]] = defaultdict(list)
    together: Counter[tuple[str, str]] = Counter()
    for tags in tag_strings:
        symbols = tuple(tags.split("."))
        for place in range(1, len(symbols)):
            in_frame[symbols[:place], symbols[place + 1 :]].append(symbols[place])
        together.update(combinations(sorted(set(symbols[1:])), 2))
    uses = Counter(symbol for symbols in in_frame.values() for symbol in symbols)
    twins = Counter(pair for symbols in in_frame.values() for pair in combinations(sorted(symbols), 2))

    def between(counts: Counter[tuple[str, str]], one: frozenset[str], other: frozenset[str]) -> int:
        return sum(counts[min(a, b), max(a, b)] for a in one for b in other)

    group_of = {symbol: frozenset([symbol]) for symbol in uses}
    seeds = [frozenset(uses.keys() & symbols) for symbols in STANDARD_FEATURES.values()]
    group_of |= {symbol: seed for seed in seeds for symbol in seed}
    standard = frozenset().union(*seeds)
    for (a, b), _ in twins.most_common():
        one, other = group_of[a], group_of[b]
        if one == other or (one & standard and other & standard):
            continue
        shared = between(twins, one, other)
        rarer = min(sum(uses[symbol] for symbol in group) for group in (one, other))
        if shared >= max(2, _MIN_TWINS * rarer) and between(together, one, other) <= _MAX_TOGETHER * shared:
            group_of |= dict.fromkeys(one | other, one | other)
    return list(dict.fromkeys(group_of.values()))


def _agreement(symbols: frozenset[str], vocabulary: Vocabulary, tokens: np.ndarray) -> float:
    """Return how strongly nearby words share their value among `symbols`: 0 for chance, and near 1 for always.

    This is the highest `_kappa` of any two categories at a short distance, among words whose value is sure.
    """
    values, size = sorted(symbols), len(symbols)
    tags_of_form, tag_strings = number(form.tags for form in vocabulary.forms)
    split = [tags.split(".") for tags in tag_strings]
    value_of_tags = [next((values.index(t) for t in tags[1:] if t in symbols), -1) for tags in split]
    category_of_tags, categories = number(tags[0] for tags in split)
    form_values, form_categories = np.array(value_of_tags)[tags_of_form], category_of_tags[tags_of_form]
    # A word's value is that of the first part of its readings, or -1 where these differ or have no value.
    first_forms = vocabulary.form_of_part[vocabulary.first_parts()]
    lowest, highest = (
        extreme.reduceat(form_values[first_forms], vocabulary.first[:-1])
        for extreme in (np.minimum, np.maximum)
    )
    value = np.where(lowest == highest, lowest, -1)[tokens]
    category = form_categories[first_forms[vocabulary.first[:-1]]][tokens]
    best = 0.0
    for distance in _DISTANCES:
        before = np.flatnonzero(value[:-distance] >= 0)
        before = before[(value[before + distance] >= 0) & (category[before] != category[before + distance])]
        after = before + distance
        pairs, pair = np.unique(category[before] * len(categories) + category[after], return_inverse=True)
        cells = (pair * size + value[before]) * size + value[after]
        tables = np.bincount(cells, minlength=len(pairs) * size**2).reshape(-1, size, size)
        best = max([best, *map(_kappa, tables)])
    return best


def _kappa(table: np.ndarray) -> float:
    """Return Cohen's kappa for (values, values) counts of two words: (agreeing − by chance) / (all − by chance).

    Values that one of the words has far less often than the other are left out. `_AGREEMENT_PRIOR` is added to the
    denominator, so that few counts give a result near 0.
    """
    before, after = table.sum(1), table.sum(0)
    kept = np.minimum(before, after) > _MIN_BALANCE * np.maximum(before, after)
    table = table[np.ix_(kept, kept)]
    by_chance = table.sum(0) @ table.sum(1) / max(1, table.sum())
    return float((np.trace(table) - by_chance) / (table.sum() - by_chance + _AGREEMENT_PRIOR))
